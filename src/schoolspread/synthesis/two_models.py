"""The classroom and screening models in one school, with their differences removed in turn."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from schoolspread.classroom import (
    FittedMixing,
    Measures,
    Pathogen,
    Scenario,
    School,
    covid,
    simulate_outbreaks,
)
from schoolspread.screening import (
    Positivity,
    Schedule,
    Setting,
    Strategy,
    infectiousness_profile,
    positivity,
    simulate,
)
from schoolspread.synthesis.policies import without_classes
from schoolspread.synthesis.schools import NO_MEASURES
from schoolspread.uncertainty import Estimate, mean_estimate

SCHOOL = School(grades=5, classes_per_grade=5, class_size=40)
WEEKS = 26
WEEKLY = Strategy("weekly", Schedule(("Mon",), staggered=True))
DAILY = Strategy("daily", Schedule(("Mon", "Tue", "Wed", "Thu", "Fri")))

Model = Scenario | tuple[Strategy, Setting]


def mean_sensitivity() -> float:
    """The chance of a positive lateral-flow test without symptoms, weighted by infectiousness."""
    profile = infectiousness_profile()
    return float(positivity("lft", np.arange(1, len(profile) + 1), symptomatic=False) @ profile)


def steps(mixing: FittedMixing, R: float) -> dict[str, Model]:
    """Weekly testing as the classroom model has it, changed step by step into Warwick's.

    `R` is before weekends, and so is also Warwick's K. Nobody has symptoms or immunity.
    """
    sensitivity = mean_sensitivity()
    rate, own_mixing = sensitivity / 7, FittedMixing(mixing.draws, reference=SCHOOL)
    classroom = Scenario(covid(), own_mixing, R, SCHOOL, Measures(0, rate), days=7 * WEEKS)
    year_groups = without_classes(classroom)
    same_profile = replace(year_groups, pathogen=_warwick_pathogen())

    size, outside = year_groups.school.class_size, own_mixing.shares(SCHOOL).within_school
    warwick = Setting(
        K=R,
        asymptomatic_infectiousness=1,
        symptomatic_fraction=0,
        external_rate=0,
        year_group_mixing=outside / (1 - outside) * (size - 1) / (SCHOOL.pupils - size),
        initial_prevalence=0,
        initial_immunity=0,
        index_cases=1,
        year_groups=SCHOOL.grades,
        year_group_size=size,
        term_weeks=WEEKS,
        false_positive_rate=0,
    )
    stays_home = replace(warwick, isolation_days=len(warwick.infectiousness))
    return {
        "Classroom model": classroom,
        "No classes": year_groups,
        "Warwick's infectiousness": same_profile,
        # One more day's chance of having been found, at every age of infection.
        "Home on the test day": replace(same_profile, R=R * (1 - rate)),
        "Other program": (DAILY, replace(stays_home, lft_curve=_flat(sensitivity / 5))),
        "A fixed test day": (WEEKLY, replace(stays_home, lft_curve=_flat(sensitivity))),
        "Sensitivity by stage": (WEEKLY, stays_home),
        "Warwick model": (WEEKLY, warwick),
    }


def walk(mixing: FittedMixing, R: float, replicates: int, rng: np.random.Generator) -> pd.DataFrame:
    """For each `step`, the mean pupils `infected` and the `change` from the step before.

    Both are `Estimate`s, and the steps' runs are independent.
    """
    models = steps(mixing, R)
    infected = [_mean_size(model, replicates, rng) for model in models.values()]
    change = [Estimate(math.nan), *map(difference, infected[1:], infected)]
    return pd.DataFrame({"step": list(models), "infected": infected, "change": change})


def untested(
    mixing: FittedMixing, R: float, replicates: int, rng: np.random.Generator
) -> dict[str, Estimate]:
    """Mean pupils infected with no tests, in the first and last of the `steps`."""
    names, models = zip(*steps(mixing, R).items(), strict=True)
    ends = {
        names[0]: replace(models[0], measures=NO_MEASURES),
        names[-1]: (Strategy("none"), models[-1][1]),
    }
    return {name: _mean_size(model, replicates, rng) for name, model in ends.items()}


def difference(first: Estimate, second: Estimate) -> Estimate:
    """One independent estimate less another."""
    return Estimate(first.value - second.value, math.hypot(first.se, second.se))


def _mean_size(model: Model, replicates: int, rng: np.random.Generator) -> Estimate:
    if isinstance(model, Scenario):
        sizes = simulate_outbreaks(model, replicates, rng)["final_size"]
    else:
        sizes = simulate(*model, replicates=replicates, rng=rng).outcomes["final_size"]
    return mean_estimate(sizes)


def _warwick_pathogen() -> Pathogen:
    profile = infectiousness_profile()
    return Pathogen(profile, onset=(0.0,) * len(profile))


def _flat(sensitivity: float) -> Positivity:
    chances = (sensitivity,) * len(infectiousness_profile())
    return Positivity(chances, chances)
