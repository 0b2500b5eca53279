import numpy as np
import pandas as pd
import pytest
from scipy import stats

from schoolspread import InputError
from schoolspread.clusters import (
    Ascertainment,
    ascertain,
    fit_sizes,
    group_reports,
    simulate_reports,
    simulate_sizes,
    size_probability,
)

MODELS = [Ascertainment(0.6), Ascertainment(cluster=0.3), Ascertainment(0.6, 0.5)]


def follows_the_likelihood(sizes, ascertainment):
    chances = size_probability(np.arange(1, 10), 1.5, 0.4, ascertainment)
    seen = np.bincount(np.minimum(sizes, 10))[1:]
    return stats.chisquare(seen, len(sizes) * np.append(chances, 1 - chances.sum())).pvalue > 0.001


@pytest.mark.parametrize("ascertainment", MODELS)
def test_simulated_sizes_follow_the_likelihood(ascertainment):
    sizes = simulate_sizes(1.5, 0.4, 100_000, np.random.default_rng(1), ascertainment)
    assert follows_the_likelihood(sizes, ascertainment)


@pytest.mark.parametrize("ascertainment", MODELS)
def test_ascertained_outbreaks_follow_the_likelihood(ascertainment):
    rng = np.random.default_rng(2)
    later = rng.negative_binomial(0.4, 0.4 / 1.9, 30_000)
    schools = np.arange(later.size)
    outbreaks = pd.concat(
        pd.DataFrame({"school": schools, "date": day, "cases": cases})
        for day, cases in ((0, 1), (4, later))
    )
    clusters = group_reports(ascertain(outbreaks, rng, ascertainment))
    assert follows_the_likelihood(clusters["size"], ascertainment)


def test_reports_that_seldom_overlap_give_back_their_parameters():
    rng = np.random.default_rng(3)
    reports = simulate_reports(1.5, 0.4, 1_000_000, rng, introductions_per_school=0.01)
    fit = fit_sizes(group_reports(reports)["size"])
    assert abs(fit.Rc.value - 1.5) < 3 * fit.Rc.se
    assert abs(fit.k.value - 0.4) < 3 * fit.k.se


def test_the_same_seed_gives_the_same_reports():
    first, again, other = (simulate_reports(1, 1, 50, np.random.default_rng(s)) for s in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_no_introductions_give_no_reports():
    reports = simulate_reports(1, 1, 50, np.random.default_rng(1), introductions_per_school=0)
    with pytest.raises(InputError, match="no rows"):
        group_reports(reports)


def test_an_enormous_simulation_is_refused():
    with pytest.raises(InputError, match="expected number of cases"):
        simulate_reports(1000, 1, 1_000_000, np.random.default_rng(1))
