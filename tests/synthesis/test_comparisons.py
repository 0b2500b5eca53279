import math

import numpy as np
import pandas as pd
import pytest

from schoolspread.classroom import Mixing, Scenario, School, covid, simulate_days
from schoolspread.clusters import Ascertainment
from schoolspread.evidence import synthesis as found
from schoolspread.screening import simulate
from schoolspread.synthesis import reported_clusters, two_models
from schoolspread.synthesis.reporting import read_off
from schoolspread.uncertainty import Estimate


def test_perfect_reporting_returns_the_outbreaks_and_poor_reporting_thins_them():
    scenario = Scenario(covid(), Mixing.even(School()), 1.1)
    days = simulate_days(scenario, 3000, np.random.default_rng(1))
    sizes = days.groupby("replicate")["infections"].sum()
    whole = reported_clusters(scenario, 3000, np.random.default_rng(1), Ascertainment(), 365)
    assert sorted(whole["size"]) == sorted(sizes)
    usual = reported_clusters(scenario, 3000, np.random.default_rng(1))
    assert usual["size"].sum() / sizes.sum() == pytest.approx(0.75, abs=0.015)
    assert usual["school"].duplicated().any()


def test_a_curve_is_read_between_its_points_and_not_beyond():
    curve = pd.DataFrame(
        {"Rc": [Estimate(1, 0), Estimate(3, 0)], "R": [Estimate(0, 0), Estimate(1, 0)]}
    )
    assert read_off(curve, Estimate(2, 0.2), ["R"])["R"] == pytest.approx((0.5, 0.1))
    assert math.isnan(read_off(curve, Estimate(4, 0.2), ["R"])["R"].value)


def test_the_two_models_get_the_same_school_and_agree_once_their_assumptions_do(mixing):
    steps = two_models.steps(mixing, 0.6)
    scenario, (_, setting) = steps["Warwick's infectiousness"], steps["Warwick model"]
    assert scenario.school.pupils == setting.year_groups * setting.year_group_size
    outside = setting.year_group_mixing * (scenario.school.pupils - setting.year_group_size)
    share = outside / (outside + setting.year_group_size - 1)
    assert share == pytest.approx(scenario.mixing.within_school)

    ends = two_models.untested(mixing, 0.6, 4000, np.random.default_rng(1))
    classroom, warwick = ends.values()
    # Only the first case's day of infection, and the profiles' shapes, still differ.
    assert warwick.value == pytest.approx(classroom.value, rel=0.1)
    quiet = simulate(
        *two_models.steps(mixing, 0)["Warwick model"], replicates=5, rng=np.random.default_rng(1)
    )
    assert (quiet.outcomes["final_size"] == 1).all()


def test_a_linked_rule_is_named_only_if_every_setting_agrees():
    rules = ["Linked: 2,000", "Linked: 5,000", "All linked"] * 2
    gaps = [Estimate(gap, 1) for gap in (9, -9, -9, 9, 1, -9)]
    assert found.targeting_words(pd.DataFrame({"rule": rules, "gap": gaps})).endswith(
        "in 3 of 6 comparisons and worse in 2, with no clear difference in 1. "
        "It wins in every setting when it closes all linked schools. "
        "It loses in every setting when it closes rings of 2,000 pupils."
    )


def test_words_follow_the_results_and_report_a_null():
    def words(gap):
        return found.two_models_words({"a": Estimate(100, 3), "b": Estimate(100 + gap, 4)})

    assert "larger" in words(11)
    assert "smaller" in words(-11)
    assert "no clear difference" in words(9)
    steps = pd.DataFrame({"step": ["a", "b"], "change": [Estimate(math.nan), Estimate(1, 1)]})
    assert "No single difference" in found.step_words(steps)
    matches = pd.DataFrame({"region": ["X", "Y"], "k_agrees": [True, False], "tail_agrees": True})
    assert "in X, but none does in Y" in found.agreement_words(matches)
    assert "No variant" in found.agreement_words(matches.assign(k_agrees=False))
    weakest = pd.DataFrame({"R": [1.1, 1.5, 2], "policy": ["A", "A", ""]})
    assert found.weakest_words(weakest) == "“A” at R = 1.1 and 1.5 and none that we tried at R = 2"
