"""Everything that defines an outbreak, and the reproduction numbers that follow from it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schoolspread.classroom.mixing import FittedMixing, Mixing
from schoolspread.classroom.pathogens import Pathogen
from schoolspread.classroom.roll import Roll
from schoolspread.classroom.school import MAX_PUPILS, Measures, School
from schoolspread.errors import InputError, require_range, require_type

SCHOOL_WEEK = 5
NO_MEASURES = Measures()
BASELINE_SCHOOL = School()


@dataclass(frozen=True)
class Scenario:
    """Infection brought into a school, on a random day of the first week.

    - `R`: the within-school reproduction number, before weekends and measures; up to 50.
    - `school`: a `School` of equal classes with nobody immune, or a `Roll`.
    - `dispersion`: k of the gamma-distributed infectiousness of cases, the first included.
      `None` makes all cases alike; 1 gives geometric offspring.
    - `weekends`: whether Saturdays and Sundays are free of transmission. Day 0 is a Monday.
    - `days`: the horizon, in calendar days; from 7 to 3,650.
    - `vaccine_effectiveness`: the chance that a vaccinated pupil is wholly immune. The others are
      as susceptible as the unvaccinated, and nobody knows who they are.
    - `first_cases`: pupils infected outside school, all on that first day. They are drawn from the
      unvaccinated, and from vaccine failures only if those are too few.
    - `community_rate`: the daily hazard of infection outside school, for each susceptible pupil,
      on every day and at home too.
    - `R_in_school`: if true, `R` is instead the infections that one case causes in this school,
      weekends counted, with nobody immune and no measures.
    """

    pathogen: Pathogen
    mixing: Mixing | FittedMixing
    R: float
    school: School = BASELINE_SCHOOL
    measures: Measures = NO_MEASURES
    dispersion: float | None = None
    weekends: bool = True
    days: int = 200
    vaccine_effectiveness: float = 1.0
    first_cases: int = 1
    community_rate: float = 0.0
    R_in_school: bool = False

    def __post_init__(self) -> None:
        if hasattr(self.school, "table") or hasattr(self.school, "columns"):
            object.__setattr__(self, "school", Roll.from_table(self.school))
        for name, kinds in (
            ("pathogen", (Pathogen,)),
            ("mixing", (Mixing, FittedMixing)),
            ("school", (School,)),
            ("measures", (Measures,)),
            ("weekends", (bool,)),
            ("R_in_school", (bool,)),
        ):
            if not isinstance(given := getattr(self, name), kinds):
                wanted = " or ".join(kind.__name__ for kind in kinds)
                raise InputError(f"{name} must be a {wanted}, not a {type(given).__name__}.")
        require_range("R", self.R, 0, 50)
        if self.dispersion is not None:
            require_range("dispersion", self.dispersion, 0.01, 1e6)
        require_range("days", self.days, 7, 3650, whole=True)
        object.__setattr__(self, "days", int(self.days))
        require_range("vaccine_effectiveness", self.vaccine_effectiveness, 0, 1)
        require_range("community_rate", self.community_rate, 0, 1)
        require_range("first_cases", self.first_cases, 0, MAX_PUPILS, whole=True)
        object.__setattr__(self, "first_cases", int(self.first_cases))
        self._require_cases()

    @property
    def susceptible(self) -> float:
        """The mean number of pupils who can be infected, the first cases included."""
        vaccinated = sum(self.school.vaccinated) if isinstance(self.school, Roll) else 0
        return self.school.pupils - self.vaccine_effectiveness * vaccinated

    def _require_cases(self) -> None:
        if not (self.first_cases or self.community_rate):
            raise InputError("Nobody is ever infected: set first_cases or community_rate above 0.")
        most = math.ceil(round(self.susceptible, 6))
        if not most:
            raise InputError(
                "Every pupil is immune, so there can be no case and no outbreak. To allow one, "
                "lower vaccine_effectiveness or the number vaccinated."
            )
        if self.first_cases > most:
            raise InputError(
                f"first_cases is {self.first_cases:,}, but only {most:,} of the school's "
                f"{self.school.pupils:,} pupils can be expected to be susceptible."
            )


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
    require_type("pathogen", pathogen, Pathogen, "Use covid(), say, or named_pathogen(name).")
    require_type("measures", measures, Measures)
    profile = profile_in_school(pathogen, measures)
    days = np.arange(SCHOOL_WEEK)[:, None] + np.arange(1, profile.size + 1)
    return float(is_school_day(days, weekends).mean(axis=0) @ profile)


def effective_R(scenario: Scenario) -> float:
    """Mean infectious contacts of the first case, after cohorting, screening and weekends.

    This is `school_R` times `retained_share`. It leaves out immunity, and what happens once an
    outbreak is under way: contacts wasted on pupils already infected, closures and quarantine.
    """
    require_type("scenario", scenario, Scenario)
    share = retained_share(scenario.pathogen, scenario.measures, weekends=scenario.weekends)
    return school_R(scenario) * share


def R_after_immunity(scenario: Scenario) -> float:
    """`effective_R` times the share of the school that is susceptible.

    This is an average over the school: a poorly vaccinated class can sustain more.
    """
    return effective_R(scenario) * scenario.susceptible / scenario.school.pupils


def threshold_coverage(scenario: Scenario) -> float:
    """The share vaccinated at which `R_after_immunity` is 1: (1 - 1/R) / vaccine effectiveness.

    It is 0 if `effective_R` is at most 1 already, and NaN if vaccinating everyone is not enough.
    """
    R = effective_R(scenario)
    if R <= 1:
        return 0.0
    immune = 1 - 1 / R
    effectiveness = scenario.vaccine_effectiveness
    return immune / effectiveness if immune <= effectiveness else math.nan


def contacts_by_level(scenario: Scenario) -> NDArray[np.float64]:
    """Mean infectious contacts of a case: a row a draw, by class, grade and school."""
    require_type("scenario", scenario, Scenario)
    contacts, school = stated_contacts(scenario), scenario.school
    if isinstance(school, Roll):
        contacts = contacts @ np.average(school.reach, axis=0, weights=school.sizes)
    return contacts * cohort_factors(scenario.measures)


def stated_contacts(scenario: Scenario) -> NDArray[np.float64]:
    """The same before cohorting, and before a roll's `reach` shares them among its classes."""
    contacts = scenario.mixing.contacts(scenario.school)
    if scenario.R_in_school:
        on_school_days = retained_share(scenario.pathogen, weekends=scenario.weekends)
        contacts = contacts / contacts.sum(axis=1, keepdims=True) / on_school_days
    return scenario.R * contacts


def cohort_factors(measures: Measures) -> tuple[float, float, float]:
    """What cohorting multiplies contacts by, in the class, the grade and the school."""
    return measures.inside_class_factor, *(measures.outside_class_factor,) * 2


def profile_in_school(pathogen: Pathogen, measures: Measures) -> NDArray[np.float64]:
    """The mean infectiousness that reaches the school on days 1, 2, ... after infection."""
    # A closure already sends the case home: screening it as well would count that twice.
    return pathogen.screened(NO_MEASURES if measures.closure_days else measures)


def is_school_day(days: NDArray[np.integer], weekends: bool = True) -> NDArray[np.bool_]:
    """Whether pupils attend on each calendar day."""
    return days % 7 < (SCHOOL_WEEK if weekends else 7)
