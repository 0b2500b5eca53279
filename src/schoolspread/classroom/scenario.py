"""Everything that defines an outbreak, and the reproduction numbers that follow from it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schoolspread.classroom.mixing import FittedMixing, Mixing
from schoolspread.classroom.pathogens import Pathogen
from schoolspread.classroom.school import Measures, School
from schoolspread.errors import InputError, require_range

SCHOOL_WEEK = 5
NO_MEASURES = Measures()
BASELINE_SCHOOL = School()


@dataclass(frozen=True)
class Scenario:
    """One case brought into a wholly susceptible school, on a random day of the first week.

    - `R`: the within-school reproduction number, before weekends and measures; up to 50.
    - `dispersion`: k of the gamma-distributed infectiousness of cases, the first included.
      `None` makes all cases alike; 1 gives geometric offspring.
    - `weekends`: whether Saturdays and Sundays are free of transmission. Day 0 is a Monday.
    - `days`: the horizon, in calendar days; from 7 to 3,650.
    """

    pathogen: Pathogen
    mixing: Mixing | FittedMixing
    R: float
    school: School = BASELINE_SCHOOL
    measures: Measures = NO_MEASURES
    dispersion: float | None = None
    weekends: bool = True
    days: int = 200

    def __post_init__(self) -> None:
        for name, kinds in (
            ("pathogen", (Pathogen,)),
            ("mixing", (Mixing, FittedMixing)),
            ("school", (School,)),
            ("measures", (Measures,)),
            ("weekends", (bool,)),
        ):
            if not isinstance(given := getattr(self, name), kinds):
                wanted = " or ".join(kind.__name__ for kind in kinds)
                raise InputError(f"{name} must be a {wanted}, not a {type(given).__name__}.")
        require_range("R", self.R, 0, 50)
        if self.dispersion is not None:
            require_range("dispersion", self.dispersion, 0.01, 1e6)
        require_range("days", self.days, 7, 3650, whole=True)
        object.__setattr__(self, "days", int(self.days))


def school_R(scenario: Scenario) -> float:
    """Mean infectious contacts of a case in this school with its cohorting, before any absence."""
    return float(contacts_by_level(scenario).sum(axis=1).mean())


def retained_share(
    pathogen: Pathogen, measures: Measures = NO_MEASURES, *, weekends: bool = True
) -> float:
    """The share of a case's transmission that screening, testing and weekends leave.

    The case is infected on a random school day. With class closures nobody is isolated singly,
    so only weekends count.
    """
    profile = profile_in_school(pathogen, measures)
    days = np.arange(SCHOOL_WEEK)[:, None] + np.arange(1, profile.size + 1)
    return float(is_school_day(days, weekends).mean(axis=0) @ profile)


def effective_R(scenario: Scenario) -> float:
    """Mean infectious contacts of the first case, after cohorting, screening and weekends.

    This is `school_R` times `retained_share`. It leaves out what happens once an outbreak is
    under way: contacts wasted on pupils already infected, and classes that close.
    """
    share = retained_share(scenario.pathogen, scenario.measures, weekends=scenario.weekends)
    return school_R(scenario) * share


def contacts_by_level(scenario: Scenario) -> NDArray[np.float64]:
    """Mean infectious contacts of a case: a row a draw, by class, grade and school."""
    inside, outside = scenario.measures.inside_class_factor, scenario.measures.outside_class_factor
    return scenario.R * scenario.mixing.contacts(scenario.school) * (inside, outside, outside)


def profile_in_school(pathogen: Pathogen, measures: Measures) -> NDArray[np.float64]:
    """The infectiousness that is simulated on days 1, 2, ... after infection."""
    # A closure already sends the case home: screening it as well would count that twice.
    return pathogen.screened(NO_MEASURES if measures.closure_days else measures)


def is_school_day(days: NDArray[np.integer], weekends: bool = True) -> NDArray[np.bool_]:
    """Whether pupils attend on each calendar day."""
    return days % 7 < (SCHOOL_WEEK if weekends else 7)
