"""A strategy is data: a schedule of lateral-flow tests and a response to a case."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schoolspread.errors import InputError, require_choice, require_range
from schoolspread.screening.setting import Setting

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri")


@dataclass(frozen=True)
class Schedule:
    """When year groups take lateral-flow tests, whether or not there is a case.

    - `weekdays`: test days in term, from `"Mon"` to `"Fri"`.
    - `staggered`: the first year group keeps those days, and each later one is tested one school
      day after the one before, wrapping round from Friday to Monday of the same week.
    - `before_term`: days of the week before term on which everyone is tested.
    - `every_weeks`: 1 tests in every week of term, 2 in the first, third and so on.
    """

    weekdays: tuple[str, ...] = ()
    staggered: bool = False
    before_term: tuple[str, ...] = ()
    every_weeks: int = 1

    def __post_init__(self) -> None:
        for name in ("weekdays", "before_term"):
            days = getattr(self, name)
            if not isinstance(days, tuple | list):
                raise InputError(f'{name} must be a list such as ["Mon", "Thu"], not {days!r}.')
            for day in days:
                require_choice(f"Each of {name}", day, WEEKDAYS)
            if len(set(days)) < len(days):
                raise InputError(f"{name} names a day twice. A pupil takes at most one test a day.")
            object.__setattr__(self, name, tuple(days))
        require_range("every_weeks", self.every_weeks, 1, 52, whole=True)

    def calendar(self, setting: Setting) -> NDArray[np.bool_]:
        """Whether a test is due, as `[day - 1, year group]`; day 1 is a week before term."""
        due = np.zeros((setting.term_weeks + 1, 7, setting.year_groups), dtype=bool)
        groups = np.arange(setting.year_groups)
        for day in self.before_term:
            due[0, WEEKDAYS.index(day)] = True
        for day in self.weekdays:
            weekday = (WEEKDAYS.index(day) + groups * self.staggered) % len(WEEKDAYS)
            due[1 :: int(self.every_weeks), weekday, groups] = True
        return due.reshape(setting.days, setting.year_groups)


@dataclass(frozen=True, kw_only=True)
class Response:
    """What a year group does when one of its pupils tests positive in term.

    Periods end a number of days after the case's test. They start the day after a lateral-flow
    positive, or the day after the result of a PCR taken for symptoms, and stop early if PCR does
    not confirm the lateral-flow positive.

    - `isolate_days`: the year group stays at home until this many days after the test.
    - `test_days`: it takes a lateral-flow test each school day until this many days after.
    - `weekends_at_home`: it isolates on the weekend days of that testing period.
    - `wait_for_pcr`: if false, the response to a positive PCR starts the day after the swab.
    """

    isolate_days: int = 0
    test_days: int = 0
    weekends_at_home: bool = True
    wait_for_pcr: bool = True

    def __post_init__(self) -> None:
        for name in ("isolate_days", "test_days"):
            require_range(name, getattr(self, name), 0, 28, whole=True)
            object.__setattr__(self, name, int(getattr(self, name)))


@dataclass(frozen=True)
class Strategy:
    """A named `Schedule` and `Response`. Pupils with symptoms take a PCR under every strategy.

    `uptake` is each pupil's chance of agreeing to lateral-flow tests, decided once for the term.
    The others take none, but attend and isolate with their year group.
    """

    name: str
    schedule: Schedule = Schedule()
    response: Response = Response()
    uptake: float = 1.0

    def __post_init__(self) -> None:
        for name, kind in (("name", str), ("schedule", Schedule), ("response", Response)):
            value = getattr(self, name)
            if not isinstance(value, kind):
                raise InputError(f"A strategy's {name} must be a {kind.__name__}, not {value!r}.")
        require_range("uptake", self.uptake, 0, 1)

    @property
    def uses_tests(self) -> bool:
        """Whether the strategy ever calls for a lateral-flow test."""
        return bool(self.schedule.weekdays or self.schedule.before_term or self.response.test_days)


BEFORE_TERM = ("Mon", "Thu")
_WEEKLY = Schedule(("Mon",), staggered=True, before_term=BEFORE_TERM)
_SERIAL = Response(test_days=7)

STRATEGIES = {
    strategy.name: strategy
    for strategy in (
        Strategy("isolation", response=Response(isolate_days=10)),
        Strategy("serial", Schedule(before_term=BEFORE_TERM), _SERIAL),
        Strategy("weekly", _WEEKLY),
        Strategy("combined", _WEEKLY, _SERIAL),
        Strategy("none"),
    )
}
"""Strategies (i) to (v) of Leng et al. (2021), Text S3, by name."""
