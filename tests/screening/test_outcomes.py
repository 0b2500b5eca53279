import numpy as np
import pandas as pd
import pytest

from schoolspread.errors import InputError
from schoolspread.screening import (
    STRATEGIES,
    Setting,
    Terms,
    calibrate_external_rate,
    compare,
    estimate,
    simulate,
    summarise,
)
from schoolspread.screening.term import COUNTS


@pytest.fixture
def terms():
    counts = dict.fromkeys(COUNTS, 0) | {
        "final_size": [10, 30, 20, 30],
        "school_days_missed": [100, 300, 10, 30],
        "asymptomatic": [10, 30, 10, 30],
        "asymptomatic_identified": [0, 0, 10, 0],
    }
    outcomes = pd.DataFrame({"strategy": pd.Categorical(list("aabb")), **counts})
    return Terms(Setting(year_groups=2, year_group_size=50), outcomes)


def test_the_summary_holds_means_and_ratios_of_totals(terms):
    summary = summarise(terms).set_index(["strategy", "quantity"])
    assert summary.loc["a", "pct_infected"].tolist() == pytest.approx([20, 10])
    assert summary.loc["a", "days_missed"]["value"] == 2
    assert summary.loc["b", "pct_asymptomatics_identified"]["value"] == 25
    assert np.isnan(summary.loc["b", "pct_caught_in_school"]["value"])


def test_comparisons_are_paired_and_a_tie_is_not_more(terms):
    against = compare(terms, "a").set_index("quantity")
    assert against.loc["pct_more_cases", "value"] == 50
    assert against.loc["pct_more_infections", "value"] == 25
    assert against.loc["pct_fewer_days_missed", ["value", "se"]].tolist() == [90, 0]


def test_unknown_names_are_refused(terms):
    with pytest.raises(InputError, match="baseline must be one of a, b"):
        compare(terms)
    with pytest.raises(InputError, match="Did you mean pct_infected"):
        estimate(terms, "a", "infected")


def test_a_term_with_no_infection_has_no_shares():
    setting = Setting(external_rate=0, initial_prevalence=0)
    terms = simulate(STRATEGIES, setting, replicates=2, rng=np.random.default_rng(1))
    assert np.isnan(estimate(terms, "weekly", "pct_asymptomatics_identified").value)
    assert compare(terms).query("quantity == 'pct_more_infections'")["value"].isna().all()


@pytest.mark.parametrize("replicates", [150, 2000])
def test_calibration_recovers_the_closed_form_and_its_error(replicates):
    none = STRATEGIES["none"]
    rate = calibrate_external_rate(Setting(K=0), 10, none, replicates=replicates, rng=1)
    exact = 1 - (1 - 0.08 / 0.78) ** (1 / 55)
    slope = 0.78 * 55 * (1 - exact) ** 54
    assert rate.se == pytest.approx(np.sqrt(0.1 * 0.9 / 1000 / replicates) / slope, rel=0.15)
    assert abs(rate.value - exact) < 3 * rate.se


@pytest.mark.parametrize(("target", "message"), [(1, "no external infection"), (95, "No more")])
def test_a_target_out_of_reach_is_refused(target, message):
    with pytest.raises(InputError, match=message):
        calibrate_external_rate(
            Setting(year_group_size=20), target, replicates=20, rng=np.random.default_rng(1)
        )
