from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schoolspread.classroom import (
    Measures,
    Mixing,
    Scenario,
    School,
    covid,
    outbreak_risk,
    simulate_days,
    simulate_outbreaks,
    spread,
)
from schoolspread.errors import InputError

SCENARIO = Scenario(covid(), Mixing(0.7, 0.1, 0.2), R=2)


def test_days_add_up_to_the_same_outbreaks(monkeypatch):
    monkeypatch.setattr(spread, "REPLICATES_PER_BATCH", 40)
    days = simulate_days(SCENARIO, 100, np.random.default_rng(3))
    outbreaks = simulate_outbreaks(SCENARIO, 100, np.random.default_rng(3))
    weeks = days.groupby(["replicate", days["day"] // 7])["infections"].sum()
    assert weeks.groupby("replicate").sum().tolist() == outbreaks["final_size"].tolist()
    assert weeks.groupby("replicate").max().tolist() == outbreaks["peak_week_cases"].tolist()
    assert days.groupby("replicate")["day"].max().tolist() == outbreaks["last_day"].tolist()


@pytest.mark.parametrize(("weekends", "weekdays"), [(True, 5), (False, 7)])
def test_infections_fall_on_school_days(weekends, weekdays, rng):
    days = simulate_days(replace(SCENARIO, weekends=weekends), 50, rng)
    assert set(days["day"] % 7) == set(range(weekdays))


@given(st.lists(st.integers(1, 9), min_size=1, max_size=6), st.integers(0, 12), st.integers(1, 3))
def test_risk_is_that_of_every_combination_of_outbreaks(sizes, over, introductions):
    totals = [sum(chosen) - introductions for chosen in product(sizes, repeat=introductions)]
    expected = np.mean(np.array(totals) > over)
    assert outbreak_risk(sizes, over, introductions).value == pytest.approx(expected, abs=1e-12)


def test_the_standard_error_of_a_risk_is_its_spread_over_samples(rng):
    risks = np.array([outbreak_risk(rng.geometric(0.4, 500), 10, 6) for _ in range(400)])
    assert risks[:, 1].mean() == pytest.approx(risks[:, 0].std(), rel=0.12)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: School(class_size=0), "class_size"),
        (lambda: School(class_size=2.5), "whole number"),
        (lambda: School(30, 100, 40), "at most 50,000"),
        (lambda: Measures(daily_test_rate=10), "daily_test_rate"),
        (lambda: Measures(closure_days=-1), "closure_days"),
        (lambda: replace(SCENARIO, R=float("nan")), "finite"),
        (lambda: replace(SCENARIO, dispersion=0), "dispersion"),
        (lambda: replace(SCENARIO, days=4000), "days"),
        (lambda: replace(SCENARIO, pathogen="covid"), "must be a Pathogen"),
        (lambda: replace(SCENARIO, weekends="no"), "must be a bool"),
        (lambda: simulate_outbreaks(SCENARIO, 0, np.random.default_rng(1)), "replicates"),
        (lambda: simulate_outbreaks(SCENARIO, 10**7, np.random.default_rng(1)), "replicates"),
        (lambda: simulate_days(SCENARIO, 10**6, np.random.default_rng(1)), "replicates"),
        (lambda: outbreak_risk([]), "final_size"),
        (lambda: outbreak_risk([0, 3]), "final_size"),
        (lambda: outbreak_risk([1.5]), "final_size"),
        (lambda: outbreak_risk([2], introductions=0), "introductions"),
    ],
)
def test_bad_input_is_refused(attempt, words):
    with pytest.raises(InputError, match=words):
        attempt()
