import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import lambertw

from schoolspread.errors import InputError
from schoolspread.network import final_size, pair_probability
from tests.network.examples import quickly


@quickly
@given(st.floats(1.01, 500))
def test_final_size_agrees_with_lamberts_w(R):
    assert final_size(R) == pytest.approx(1 + lambertw(-R * math.exp(-R)).real / R, rel=1e-9)


@pytest.mark.parametrize("excess", [1e-4, 1e-8, 1e-12])
def test_final_size_is_twice_the_excess_just_above_the_threshold(excess):
    assert final_size(1 + excess) / excess == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("R", [0, 0.5, 1])
def test_nothing_spreads_up_to_the_threshold(R):
    assert final_size(R) == pair_probability(R, 0.5) == 0


@pytest.mark.parametrize(
    ("R", "exact", "authors"),
    [(1.1, 0.00240182923, 0.00237620079), (1.5, 0.02914058219, 0.02906268958)],
)
def test_pair_probability(R, exact, authors):
    assert pair_probability(R, 0.15) == pytest.approx(exact, abs=1e-11)
    assert pair_probability(R, 0.15, authors_final_size=True) == pytest.approx(authors, abs=1e-11)


@pytest.mark.parametrize(("R", "q"), [(-1, 0.1), (math.nan, 0.1), (2, 1.5), ("2", 0.1)])
def test_impossible_values_are_refused(R, q):
    with pytest.raises(InputError):
        pair_probability(R, q)
