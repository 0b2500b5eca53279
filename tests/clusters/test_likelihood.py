import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from schoolspread import InputError
from schoolspread.clusters import Ascertainment, size_probability
from tests.clusters.plain import found_chance, true_chances

means, dispersions, chances = st.floats(0.05, 3), st.floats(0.2, 20), st.floats(0.05, 1)


@given(means, dispersions, chances, chances)
def test_closed_form_equals_the_papers_sums(Rc, k, individual, cluster):
    true = true_chances(Rc, k, 600)
    sizes = np.arange(1, 400)
    found = np.array([found_chance(size, true, individual) for size in sizes])
    reported = found * (1 - (1 - cluster) ** sizes)
    ours = size_probability(sizes[:20], Rc, k, Ascertainment(individual, cluster))
    assert ours == pytest.approx(reported[:20] / reported.sum(), rel=1e-7)


def test_with_nothing_missed_size_is_one_more_than_a_negative_binomial():
    sizes = np.arange(1, 40)
    expected = stats.nbinom.pmf(sizes - 1, 0.3, 0.3 / 2.3)
    assert size_probability(sizes, 2, 0.3, Ascertainment()) == pytest.approx(expected)


def test_without_spread_every_cluster_is_one_case():
    assert size_probability([1, 2], 0, 0.4) == pytest.approx([1, 0])


def test_a_model_by_name_leaves_the_other_complete():
    assert Ascertainment.of("cluster", 0.3) == Ascertainment(individual=1, cluster=0.3)
    assert Ascertainment.of("individual", 0.3) == Ascertainment(individual=0.3, cluster=1)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: Ascertainment(0), "individual ascertainment"),
        (lambda: Ascertainment(cluster=1.2), "cluster ascertainment"),
        (lambda: Ascertainment.of("clustre", 0.5), "Did you mean cluster"),
        (lambda: size_probability([0], 1, 1), "sizes"),
        (lambda: size_probability([1.5], 1, 1), "1.5"),
        (lambda: size_probability(["many"], 1, 1), "not numbers"),
        (lambda: size_probability([1], -1, 1), "Rc"),
        (lambda: size_probability([1], 1, 0), "k must"),
    ],
)
def test_bad_arguments_are_named(call, named):
    with pytest.raises(InputError, match=named):
        call()
