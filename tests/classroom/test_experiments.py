"""What the study derives from simulated outbreaks."""

import math
from dataclasses import replace

import numpy as np
import pytest

from schoolspread.classroom import (
    Measures,
    Mixing,
    Scenario,
    School,
    covid,
    detection,
    experiments,
    outbreak_risk,
    patterns,
    risks,
)
from schoolspread.classroom.readings import AverageFirstCase
from schoolspread.classroom.spread import Batch
from schoolspread.uncertainty import mean_estimate

SCENARIO = Scenario(covid(), Mixing(0.7, 0.1, 0.2), R=2)
SCHOOL = School(grades=3, classes_per_grade=2, class_size=10)


def batch_of(cases, copies=1):
    """Copies of one outbreak, given as (day, class) in order of day."""
    day, school_class = np.repeat(np.array(cases, np.int32), copies, axis=0).T
    replicate = np.tile(np.arange(copies, dtype=np.int32), len(cases))
    return Batch(replicate, school_class, day, np.zeros(copies, int))


def test_classes_are_ordered_by_grade_and_then_by_first_case():
    batch = batch_of([(1, 0), (3, 5), (3, 5), (4, 3), (6, 1), (8, 4)])
    first = patterns.first_case_days(batch, SCHOOL)
    cases = patterns.cases_in_order_reached(batch, first, SCHOOL, days=9)
    assert np.argwhere(cases).tolist() == [[1, 0], [3, 2], [4, 4], [6, 1], [8, 3]]
    assert cases[3, 2] == 2
    assert patterns.days_to_most_classes(first).tolist() == [5]


def test_half_the_classes_are_not_most():
    first = patterns.first_case_days(batch_of([(0, 0), (1, 1), (2, 2)]), SCHOOL)
    assert patterns.days_to_most_classes(first).tolist() == [math.inf]


@pytest.mark.parametrize(
    ("undetected", "in_all", "elsewhere"), [([1, 1, 0], 2, 1), ([1, 0, 0], 1, 0), ([1, 1, 1], 3, 2)]
)
def test_unseen_cases_are_counted_through_the_day_of_detection(undetected, in_all, elsewhere, rng):
    batch = batch_of([(0, 0), (1, 0), (2, 3), (3, 4)])
    unseen = detection.unseen_cases(batch, np.array(undetected, float), rng)
    assert (unseen["undetected"][0], unseen["spillover"][0]) == (in_all, elsewhere)


def test_spillover_is_measured_from_the_class_of_the_case_found(rng):
    # Half are found at once. The first case is missed and a later one found 3 times in 8.
    batch = batch_of([(0, 0), (1, 2), (1, 2)], copies=20_000)
    spillover = detection.unseen_cases(batch, np.array([0.5]), rng)["spillover"]
    assert np.bincount(spillover) / 20_000 == pytest.approx([1 / 2, 3 / 8, 1 / 8], abs=0.015)


def test_first_detection_bins_every_outbreak_and_tests_bring_it_forward(rng):
    found = detection.first_detection(SCENARIO, (2.0,), 1500, rng)
    totals = found.groupby(["watch", "symptomatic_share", "quantity"])["value"].sum()
    assert totals.tolist() == pytest.approx([1] * 18)
    tested = detection.chance_of_any(found, "undetected", 2.0, "With tests")
    assert tested < detection.chance_of_any(found, "undetected", 2.0) - 0.1


def test_the_heat_map_holds_every_case(fitted, rng):
    baseline = replace(SCENARIO, mixing=fitted)
    comparison = experiments.compare(baseline, experiments.STRUCTURES, 300, rng, [1.5])
    table = experiments.incidence_table(comparison, experiments.STRUCTURES, weeks=28)
    for (name, _), result in comparison.items():
        school = result.scenario.school
        assert result.incidence.sum() * school.class_size == pytest.approx(result.mean().value)
        assert result.mean("share_infected").value * school.pupils == pytest.approx(
            result.mean().value
        )
        drawn = table.loc[table["intervention"] == name, "incidence"].sum()
        assert drawn == pytest.approx(1000 * result.incidence[:196].sum())


def test_upper_bounds_are_the_papers_quantiles():
    summary = experiments.summarise(np.arange(1001))
    assert (summary["value"], summary["upper_95"], summary["upper_99"]) == (500, 975, 995)


def test_closure_strategies_all_watch_for_symptoms():
    strategies = experiments.closures(5)
    assert [strategies[name].measures for name in experiments.WITHOUT_CLOSURE] == [
        Measures(0.5, closure_days=5),
        Measures(0.5, 0.1, closure_days=5),
        Measures(0.5, outside_class_factor=0.5, closure_days=5),
    ]


def test_stopping_large_outbreaks_leaves_their_risks(rng):
    whole = risks.final_sizes(SCENARIO, 20_000, rng)
    stopped = risks.final_sizes(SCENARIO, 20_000, rng, risks.StopWhenLarge)
    assert stopped.mean() < whole.mean() / 2
    for over in risks.THRESHOLDS:
        one, other = outbreak_risk(whole, over), outbreak_risk(stopped, over)
        assert abs(one.value - other.value) < 4 * math.hypot(one.se, other.se)


def test_an_average_first_case_has_poisson_offspring(rng):
    scenario = Scenario(
        covid(), Mixing(1, 0, 0), 0.7, School(1, 1, 1000), dispersion=0.2, weekends=False
    )
    sizes = risks.final_sizes(scenario, 20_000, rng, AverageFirstCase)
    for size, chance in ((1, math.exp(-0.7)), (2, 0.7 * math.exp(-0.7) * 4.5**-0.2)):
        share = mean_estimate(sizes == size)
        assert abs(share.value - chance) < 4 * share.se


def test_risk_rises_with_R_and_falls_with_measures(rng):
    grid = risks.risk_grid(SCENARIO, 1, 1000, rng).query("introductions == 3")
    risk = grid.set_index(["symptomatic_share", "daily_test_rate", "R"])["value"]
    assert 0 == risk[0, 0, 0] < risk[0, 0, 1] < risk[0, 0, 2] < risk[0, 0, 3]
    assert risk[1, 0.2, 3] < min(risk[1, 0, 3], risk[0, 0.2, 3]) < risk[0, 0, 3]


def test_size_tails_count_outbreaks_of_each_size_or_more():
    tails = risks.size_tails({"some": [1, 1, 2, 4], "stuck": [1, 1]})
    assert tails["size"].tolist() == [1, 2, 3, 4, 1]
    assert tails["value"].tolist() == [1, 0.5, 0.25, 0.25, 1]
