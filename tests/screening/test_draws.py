import numpy as np
import pytest
from scipy import stats

from schoolspread.screening import MAIN_ANALYSIS, Setting, onset_profile
from schoolspread.screening.draws import Draws, Kind, rare_events


@pytest.fixture(scope="module")
def draws():
    return Draws(MAIN_ANALYSIS, 200, np.random.default_rng(1))


def test_hashed_numbers_are_uniform_and_unrelated(draws):
    pupils = np.arange(100_000)
    numbers = [
        draws.uniform(Kind.LFT, 9, pupils),
        draws.uniform(Kind.LFT, 9, pupils + 1),
        draws.uniform(Kind.LFT, 10, pupils),
        draws.uniform(Kind.PCR, 9, pupils),
    ]
    assert stats.kstest(numbers[0], "uniform").pvalue > 0.01
    assert np.abs(np.corrcoef(numbers) - np.eye(4)).max() < 0.012


@pytest.mark.parametrize("risk", [0.005, 0.02, 0.3, 1.5])
def test_exposure_has_the_stated_chance_on_both_sides_of_the_cutoff(draws, risk):
    pupils, numbers = draws.exposed(9, np.full(1000, risk))
    chance = min(risk, 1)
    assert np.unique(pupils).size == pupils.size
    assert stats.binomtest(pupils.size, 200_000, chance).pvalue > 0.001
    assert stats.kstest(numbers / chance, "uniform").pvalue > 0.001


def test_a_higher_risk_exposes_the_same_pupils_and_more(draws):
    lower, higher = (set(draws.exposed(9, np.full(1000, risk))[0]) for risk in (0.01, 0.05))
    assert lower < higher


def test_rare_events_are_independent_trials():
    rng = np.random.default_rng(1)
    patterns = [np.sum(2 ** rare_events(3, 0.2, rng)) for _ in range(4000)]
    successes = np.bitwise_count(np.arange(8))
    expected = 4000 * 0.2**successes * 0.8 ** (3 - successes)
    assert stats.chisquare(np.bincount(patterns, minlength=8), expected).pvalue > 0.001
    assert rare_events(1000, 1e-300, rng).size == 0


def test_onset_ages_follow_the_profile(draws):
    shares = np.bincount(draws.onset_ages(np.arange(200_000)))[1:] / 200_000
    np.testing.assert_allclose(shares, onset_profile(), atol=0.003)


def test_each_year_group_has_exactly_its_share_of_symptomatic_pupils():
    draws = Draws(Setting(), 4, np.random.default_rng(1))
    assert set(draws.symptomatic(np.arange(4000)).reshape(20, 200).sum(axis=1)) == {43}
