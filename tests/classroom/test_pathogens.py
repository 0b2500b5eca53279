import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schoolspread.classroom import (
    Measures,
    Pathogen,
    covid,
    influenza,
    named_pathogen,
    retained_share,
)
from schoolspread.classroom.pathogens import COVID_INCUBATION, covid_share_after_onset
from schoolspread.errors import InputError

INCUBATION = {"incubation_period": 4, "incubation_sd": 2}


def test_the_covid_profile_is_that_of_sampled_transmissions(rng):
    count = 400_000
    meanlog, sdlog = np.array(COVID_INCUBATION)[rng.integers(7, size=count)].T
    incubation = rng.lognormal(meanlog, sdlog)
    stretch = incubation / 5.42
    start, onset = (1 + np.exp(-(np.array([-5.42, 0]) + 4) / 1.85)) ** -5.85
    before = rng.random(count) < stretch * (onset - start) / (stretch * (onset - start) + 1 - onset)
    quantile = np.where(before, rng.uniform(start, onset, count), rng.uniform(onset, 1, count))
    from_onset = -4 - 1.85 * np.log(quantile ** (-1 / 5.85) - 1)
    day = np.ceil(incubation + from_onset * np.where(before, stretch, 1)).astype(int)

    by_day = np.bincount(day)[1:21]
    assert covid().infectiousness == pytest.approx(by_day / by_day.sum(), abs=0.002)
    assert covid().onset[5] == pytest.approx(np.mean(incubation <= 5), abs=0.003)
    assert covid_share_after_onset(whole_days=False) == pytest.approx(1 - before.mean(), abs=0.003)
    assert covid_share_after_onset(whole_days=True) == pytest.approx(
        np.mean(day > incubation), abs=0.003
    )


def test_influenza_has_the_papers_periods():
    assert influenza().generation_time == pytest.approx(2.2, abs=0.01)
    assert influenza().onset[1] < 0.5 < influenza().onset[2]
    rebuilt = Pathogen.from_periods(generation_time=2.2, generation_sd=1, **INCUBATION)
    assert rebuilt.infectiousness == pytest.approx(influenza().infectiousness)


@given(st.floats(2, 25), st.floats(0.3, 0.55))
def test_the_simulated_generation_time_is_the_one_given(mean, ratio):
    pathogen = Pathogen.from_periods(generation_time=mean, generation_sd=mean * ratio, **INCUBATION)
    assert pathogen.generation_time == pytest.approx(mean, abs=0.03)


@given(st.floats(1.5, 30), st.floats(0.25, 15), st.floats(0.1, 60), st.floats(0.01, 60))
def test_every_period_in_range_gives_a_pathogen(generation, spread, incubation, incubation_sd):
    pathogen = Pathogen.from_periods(
        generation_time=generation,
        generation_sd=spread,
        incubation_period=incubation,
        incubation_sd=incubation_sd,
    )
    assert 0 <= retained_share(pathogen, Measures(1, 0.1)) <= 1


def test_the_incubation_period_has_the_mean_and_sd_given():
    chances = np.diff(
        Pathogen.from_profile(np.ones(200), incubation_period=20, incubation_sd=5).onset
    )
    days = np.arange(chances.size) + 0.5
    assert days @ chances == pytest.approx(20, abs=0.01)
    assert np.sqrt((days - 20) ** 2 @ chances) == pytest.approx(5, abs=0.02)


def test_screening_acts_from_the_day_after_detection():
    pathogen = Pathogen((0.25, 0.25, 0.5), (0, 1, 1))
    assert pathogen.screened(Measures(0.5, 0.1)) == pytest.approx(
        [0.25, 0.25 * 0.5 * 0.9, 0.5 * 0.5 * 0.81]
    )


def test_a_named_pathogen_changes_only_the_periods_given():
    assert named_pathogen("influenza") == influenza()
    faster = named_pathogen("covid", generation_time=3)
    assert faster.generation_time == pytest.approx(3, abs=0.02)
    assert faster.onset == pytest.approx(covid().onset, abs=0.02)
    later = named_pathogen("influenza", incubation_period=6)
    assert later.generation_time == pytest.approx(2.2, abs=0.02)
    assert later.onset[5] < 0.5 < later.onset[6]


@pytest.mark.parametrize("profile", [[], [0, 0], [1, -1], [np.nan], [[1]], "high", np.ones(400)])
def test_a_bad_profile_is_refused(profile):
    with pytest.raises(InputError, match="profile must"):
        Pathogen.from_profile(profile, **INCUBATION)


def test_other_bad_pathogens_are_refused():
    with pytest.raises(InputError, match="Did you mean covid"):
        named_pathogen("Covid19")
    with pytest.raises(InputError, match="sum to 1"):
        Pathogen((1, 1), (0, 1))
    with pytest.raises(InputError, match="cumulative"):
        Pathogen((0.5, 0.5), (0.6, 0.4))
