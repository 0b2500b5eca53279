"""The school, the infection and the tests that a strategy is tried against."""

import math
from dataclasses import dataclass, field

from schoolspread.errors import InputError, require_choice, require_range
from schoolspread.screening.profiles import (
    LEVELS,
    Level,
    Positivity,
    checked_profile,
    infectiousness_profile,
    onset_profile,
)

# Days count from 1, a Monday. The first week is spent at home.
FIRST_DAY_OF_TERM = 8

MAX_PUPILS = 50_000
_WHOLE_NUMBERS = {
    "year_groups": (1, 50),
    "year_group_size": (1, 10_000),
    "term_weeks": (1, 52),
    "index_cases": (0, MAX_PUPILS),
    "pcr_delay": (0, 14),
    "isolation_days": (0, 28),
}
_SHARES = (
    "external_rate",
    "year_group_mixing",
    "initial_prevalence",
    "initial_immunity",
    "home_risk",
)
_MAY_BE_DRAWN = {"K": 50, "asymptomatic_infectiousness": 1, "symptomatic_fraction": 1}


def is_weekend(day: int) -> bool:
    """Whether `day` is a Saturday or a Sunday."""
    return (day - 1) % 7 >= 5


def is_school_day(day: int) -> bool:
    """Whether `day` is a weekday in term."""
    return day >= FIRST_DAY_OF_TERM and not is_weekend(day)


@dataclass(frozen=True, kw_only=True)
class Setting:
    """A school, an infection and two tests. The defaults are the midpoint of Leng et al. (2021).

    - `K`: pupils whom a symptomatic case would infect if all were susceptible and school were
      open every day (up to 50). What falls on days at home is lost.
    - `asymptomatic_infectiousness`: an asymptomatic case's transmission relative to that.
    - `symptomatic_fraction`: share of each year group that shows symptoms if infected. This and
      the two above may be a pair `(low, high)`, drawn uniformly once a replicate.
    - `external_rate`: daily chance of infection outside school, for a pupil not isolating.
    - `home_risk`: the share of that chance which remains for a pupil isolating at home. The paper
      takes it to be 0.
    - `year_group_mixing`: contact with a pupil of another year group relative to one's own.
    - `initial_prevalence`, `initial_immunity`: each pupil's chance of being infected, or immune,
      a week before term.
    - `index_cases`: further pupils, picked at random, infected on the Sunday before term.
    - `year_groups` (up to 50), `year_group_size` (up to 10,000; 50,000 pupils in all) and
      `term_weeks` (up to 52), which follow one week at home.
    - `infectiousness`, `onset`: shares that add up to 1, by infection age from 1 day. A pupil
      counts as infected for as many days as `infectiousness` has values.
    - `lft_curve`, `pcr_curve`: `"low"`, `"baseline"`, `"high"` or a `Positivity`.
    - `false_positive_rate`: the least chance of a positive lateral-flow test (up to 0.2).
    - `pcr_delay`: days until a PCR result, which the pupil spends at home.
    - `isolation_days`: days at home after the day of a positive PCR or a confirmed test.
    - `certain_confirmation`: whether PCR always confirms the lateral-flow positive of a pupil who
      is still infected, as in the authors' program. If not, `pcr_curve` decides.
    """

    K: float | tuple[float, float] = 2.5
    asymptomatic_infectiousness: float | tuple[float, float] = 0.5
    symptomatic_fraction: float | tuple[float, float] = 0.215
    external_rate: float = 0.0013133
    home_risk: float = 0.0
    year_group_mixing: float = 0.0
    initial_prevalence: float = 0.02
    initial_immunity: float = 0.2
    index_cases: int = 0
    year_groups: int = 5
    year_group_size: int = 200
    term_weeks: int = 7
    infectiousness: tuple[float, ...] = field(default=infectiousness_profile(), repr=False)
    onset: tuple[float, ...] = field(default=onset_profile(), repr=False)
    lft_curve: Level | Positivity = "baseline"
    pcr_curve: Level | Positivity = "baseline"
    false_positive_rate: float = 0.003
    pcr_delay: int = 2
    isolation_days: int = 10
    certain_confirmation: bool = True

    def __post_init__(self) -> None:
        for name, (low, high) in _WHOLE_NUMBERS.items():
            require_range(name, getattr(self, name), low, high, whole=True)
            object.__setattr__(self, name, int(getattr(self, name)))
        require_range("year_groups × year_group_size", self.pupils, 1, MAX_PUPILS)
        require_range("index_cases", self.index_cases, 0, self.pupils)
        for name in _SHARES:
            require_range(name, getattr(self, name), 0, 1)
        require_range("false_positive_rate", self.false_positive_rate, 0, 0.2)
        if self.initial_prevalence + self.initial_immunity > 1 + 1e-12:
            raise InputError(
                f"initial_prevalence ({self.initial_prevalence}) and initial_immunity "
                f"({self.initial_immunity}) add up to more than 1. Lower one of them."
            )
        for name, most in _MAY_BE_DRAWN.items():
            _check_number_or_pair(name, getattr(self, name), most)
        for name in ("lft_curve", "pcr_curve"):
            if not isinstance(getattr(self, name), Positivity):
                require_choice(name, getattr(self, name), LEVELS)
        for name in ("infectiousness", "onset"):
            shares = checked_profile(name, getattr(self, name))
            if not math.isclose(sum(shares), 1, abs_tol=1e-6):
                raise InputError(f"{name} adds up to {sum(shares):g}. Scale it to add up to 1.")
            object.__setattr__(self, name, shares)

    @property
    def pupils(self) -> int:
        """Pupils in the school."""
        return self.year_groups * self.year_group_size

    @property
    def days(self) -> int:
        """Days simulated: the week at home and the term, to its last Sunday."""
        return 7 * (self.term_weeks + 1)


def _check_number_or_pair(name: str, value: float | tuple[float, float], most: float) -> None:
    if not isinstance(value, tuple):
        require_range(name, value, 0, most)
        return
    if len(value) != 2:
        raise InputError(f"{name} must be a number or a pair (low, high), not {value!r}.")
    require_range(f"The low end of {name}", value[0], 0, most)
    require_range(f"The high end of {name}", value[1], value[0], most)


MAIN_ANALYSIS = Setting(
    K=(1, 4), asymptomatic_infectiousness=(0.3, 0.7), symptomatic_fraction=(0.12, 0.31)
)
"""The paper's main analysis, which draws its three most uncertain parameters for each replicate."""
