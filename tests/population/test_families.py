import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schoolspread.population.families import (
    copy_first_sibling,
    draw_families,
    draw_homes,
    first_sibling,
    renumber,
    resample_households,
)

households = st.lists(st.integers(0, 12), min_size=1, max_size=40).map(sorted)


@given(households)
def test_first_sibling_and_renumber_agree_with_plain_lists(household):
    assert list(first_sibling(np.array(household))) == [household.index(h) for h in household]
    assert list(renumber(np.array(household))) == [
        sorted(set(household)).index(h) for h in household
    ]


@pytest.mark.parametrize("gap", [2.0, -3.0])
def test_families_have_the_sizes_and_gaps_asked_for(gap):
    rng = np.random.default_rng(1)
    first = rng.uniform(0, 10, 20_000)
    household, age = draw_families(first, [1, 0, 3], lambda n: np.full(n, gap), rng)
    assert np.bincount(np.bincount(household)) / first.size == pytest.approx(
        [0, 0.25, 0, 0.75], abs=0.01
    )
    order = np.arange(household.size) - np.searchsorted(household, household)
    np.testing.assert_allclose(age, first[household] + gap * order)


@given(households, st.integers(1, 30))
def test_resampling_copies_whole_households(household, count):
    household = np.array(household)
    new, row = resample_households(household, count, np.random.default_rng(1))
    assert list(np.unique(new)) == list(range(count))
    for number in range(count):
        rows = row[new == number]
        assert list(rows) == list(np.flatnonzero(household == household[rows[0]]))


def test_homes_follow_places():
    homes = draw_homes(np.array([1.0, 0.0, 3.0]), 40_000, np.random.default_rng(1))
    assert np.bincount(homes) / homes.size == pytest.approx([0.25, 0, 0.75], abs=0.01)


def test_siblings_follow_only_where_they_are_admitted():
    household, school = np.arange(40_000) // 2, np.arange(40_000)
    after = copy_first_sibling(
        household, school, 0.7, np.random.default_rng(1), admits=lambda to: to % 4 == 0
    )
    assert (after[::2] == school[::2]).all()
    assert (after[3::4] == school[3::4]).all()
    assert (after[1::4] == school[::4]).mean() == pytest.approx(0.7, abs=0.02)
