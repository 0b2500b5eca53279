"""The paper's interventions, simulated side by side (its Figs. 2 to 5)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from schoolspread.classroom import patterns
from schoolspread.classroom.outbreaks import outcomes
from schoolspread.classroom.scenario import (
    BASELINE_SCHOOL,
    NO_MEASURES,
    Scenario,
    effective_R,
    is_school_day,
)
from schoolspread.classroom.school import Measures, School
from schoolspread.classroom.spread import simulate_batches
from schoolspread.uncertainty import Estimate, mean_estimate

# Delta-like, Alpha-like, and like the original virus or influenza.
R_VALUES = (2.0, 1.5, 0.8)


class Intervention(NamedTuple):
    """A row of the paper's Tables 1 and 2."""

    kind: str
    measures: Measures = NO_MEASURES
    school: School = BASELINE_SCHOOL


NONE, SYMPTOMS, TESTS, COHORTS = "No measures", "Symptom screening", "Screening + tests", "Cohorts"
SPLIT, HALF_CLASSES, WHOLE_CLASSES = (
    "Split classes",
    "Shifts, half classes",
    "Shifts, whole classes",
)
CLOSURE, CLOSURE_TESTS, CLOSURE_COHORTS = "Closure", "Closure + tests", "Closure + cohorts"

_BASELINE = {NONE: Intervention("None")}
STRUCTURES = _BASELINE | {
    SPLIT: Intervention("Structure", school=School(class_size=20, classes_per_grade=4)),
    HALF_CLASSES: Intervention("Structure", school=School(class_size=20)),
    WHOLE_CLASSES: Intervention("Structure", school=School(classes_per_grade=1)),
}
SCREENINGS = _BASELINE | {
    SYMPTOMS: Intervention("Screening", Measures(symptomatic_share=0.5)),
    TESTS: Intervention("Screening", Measures(symptomatic_share=0.5, daily_test_rate=0.1)),
}
COHORTINGS = {
    name: Intervention(
        "Cohorts", Measures(outside_class_factor=outside, inside_class_factor=inside)
    )
    for name, outside, inside in (
        (COHORTS, 0.5, 1.0),
        ("Cohorts, offset", 0.5, 1.2),
        ("Strict cohorts", 0.1, 1.0),
        ("Strict cohorts, offset", 0.1, 1.4),
    )
}
ROUTINE = STRUCTURES | SCREENINGS | COHORTINGS
# Each closure strategy, and what the authors set beside it.
WITHOUT_CLOSURE = {CLOSURE: NONE, CLOSURE_TESTS: TESTS, CLOSURE_COHORTS: COHORTS}
CLOSURE_PAIRS = [name for pair in WITHOUT_CLOSURE.items() for name in reversed(pair)]


def closures(days: int) -> dict[str, Intervention]:
    """The three closure strategies of Fig. 4B, and the three routines that they are added to."""
    routines = {name: ROUTINE[name] for name in WITHOUT_CLOSURE.values()}
    return routines | {
        name: Intervention(
            "Closure", replace(ROUTINE[routine].measures, symptomatic_share=0.5, closure_days=days)
        )
        for name, routine in WITHOUT_CLOSURE.items()
    }


@dataclass(frozen=True)
class Result:
    """What is kept of one scenario's outbreaks.

    `incidence` is the mean share of a class infected, by calendar day and by class in the order
    reached.
    """

    kind: str
    scenario: Scenario
    final_size: NDArray[np.int32]
    summary: dict[str, dict[str, float]]
    incidence: NDArray[np.float64]
    days_to_most_classes: NDArray[np.float32]

    def mean(self, quantity: str = "final_size") -> Estimate:
        """Mean `final_size`, `share_infected`, `peak_week_cases` or `class_days_lost`."""
        return Estimate(self.summary[quantity]["value"], self.summary[quantity]["se"])


# Results by the name of the intervention and by R.
Comparison = dict[tuple[str, float], Result]


def compare(
    baseline: Scenario,
    interventions: Mapping[str, Intervention],
    replicates: int,
    rng: np.random.Generator,
    R_values: Iterable[float] = R_VALUES,
) -> Comparison:
    """Simulate each intervention at each R."""
    return {
        (name, R): _result(
            kind, replace(baseline, R=R, measures=measures, school=school), replicates, rng
        )
        for (name, (kind, measures, school)), R in product(interventions.items(), R_values)
    }


def summarise(samples: ArrayLike) -> dict[str, float]:
    """The mean, and the paper's upper 95% and 99% bounds: the 0.975 and 0.995 quantiles."""
    upper_95, upper_99 = np.quantile(np.asarray(samples), [0.975, 0.995]).tolist()
    return mean_estimate(samples)._asdict() | {"upper_95": upper_95, "upper_99": upper_99}


def summary_table(comparison: Comparison, quantity: str, names: Iterable[str]) -> pd.DataFrame:
    """One quantity for the named interventions, in their order, at each R."""
    return pd.DataFrame(
        {"intervention": name, "kind": result.kind, "R": R, **result.summary[quantity]}
        for wanted in names
        for (name, R), result in comparison.items()
        if name == wanted
    )


def side_by_side(comparisons: Mapping[str, Comparison], names: Iterable[str]) -> pd.DataFrame:
    """The share infected under several models or pathogens, which `group` names."""
    names = list(names)
    tables = [
        summary_table(comparison, "share_infected", names).assign(group=group)
        for group, comparison in comparisons.items()
    ]
    return pd.concat(tables, ignore_index=True)


def incidence_table(comparison: Comparison, names: Iterable[str], weeks: int) -> pd.DataFrame:
    """Daily infections per 1,000 pupils on each `school_day`, by `place` in the order reached."""
    tables = []
    for wanted, ((name, R), result) in product(names, comparison.items()):
        if name == wanted:
            incidence = result.incidence[: 7 * weeks][is_school_day(np.arange(7 * weeks))]
            day, place = np.indices(incidence.shape).reshape(2, -1) + 1
            columns = {"school_day": day, "place": place, "incidence": 1000 * incidence.ravel()}
            tables.append(pd.DataFrame({"intervention": name, "R": R, **columns}))
    return pd.concat(tables, ignore_index=True)


def definitions(baseline: Scenario, interventions: Mapping[str, Intervention]) -> pd.DataFrame:
    """The paper's Tables 1 and 2 as the settings of the model, with headings for a reader."""
    return pd.DataFrame(
        {
            "Intervention": name,
            "Classes a grade": f"{school.classes_per_grade} of {school.class_size}",
            "φ": measures.symptomatic_share,
            "σ": measures.daily_test_rate,
            "Outside class": measures.outside_class_factor,
            "Inside class": measures.inside_class_factor,
            "Days closed": measures.closure_days,
            "Effective R": effective_R(replace(baseline, school=school, measures=measures)),
        }
        for name, (_, measures, school) in interventions.items()
    )


def _result(kind: str, scenario: Scenario, replicates: int, rng: np.random.Generator) -> Result:
    school = scenario.school
    tables, waits, cases = [], [], np.zeros((scenario.days, school.classes))
    for batch in simulate_batches(scenario, replicates, rng):
        first_days = patterns.first_case_days(batch, school)
        tables.append(outcomes(batch, school))
        waits.append(patterns.days_to_most_classes(first_days))
        cases += patterns.cases_in_order_reached(batch, first_days, school, scenario.days)
    outbreaks = pd.concat(tables)
    outbreaks["share_infected"] = outbreaks["final_size"] / school.pupils
    quantities = ("final_size", "share_infected", "peak_week_cases", "class_days_lost")
    return Result(
        kind,
        scenario,
        outbreaks["final_size"].to_numpy(np.int32),
        {quantity: summarise(outbreaks[quantity]) for quantity in quantities},
        cases / (replicates * school.class_size),
        np.concatenate(waits, dtype=np.float32),
    )
