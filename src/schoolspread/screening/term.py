"""One strategy in a batch of schools, day by day.

Only recent cases, isolating pupils and whole year groups are visited, so a day costs in proportion
to the infections in it, not to the size of the school.
"""

import numpy as np
from numpy.typing import NDArray

from schoolspread.screening.cases import Cases
from schoolspread.screening.draws import IMMUNE, SUSCEPTIBLE, Draws, Indices, Kind
from schoolspread.screening.profiles import MAX_AGE, positivity_by_age
from schoolspread.screening.setting import FIRST_DAY_OF_TERM, is_school_day, is_weekend
from schoolspread.screening.strategies import Strategy

COUNTS = (
    "final_size",
    "peak_infected",
    "infected_in_school_at_end",
    "school_days_missed",
    "weekend_days_isolated",
    "asymptomatic",
    "asymptomatic_identified",
    "negative_tests",
    "positive_tests",
    "term_infections",
    "school_infections",
)
GROUP_COUNTS = (
    "school_days_missed",
    "weekend_days_isolated",
    "negative_tests",
    "positive_tests",
    "school_infections",
)


class Term:
    """The state of every school in `draws` under `strategy`. Call `advance` for each day.

    Arrays are by pupil or by year group, both numbered through the batch. Only `infected` and
    `counts`, which is complete after the last day, are by school.
    """

    def __init__(self, strategy: Strategy, draws: Draws) -> None:
        self.draws, self.setting, self.response = draws, draws.setting, strategy.response
        setting, schools = draws.setting, draws.replicates
        self.groups = schools * setting.year_groups
        self.day = 0
        self.counts = {name: np.zeros(schools, dtype=np.int64) for name in COUNTS}

        self.pcr = positivity_by_age("pcr", setting.pcr_curve)
        # Everyone runs the risk of a false positive; this is the chance of a positive beyond it.
        floor = setting.false_positive_rate
        self.lft = np.maximum(positivity_by_age("lft", setting.lft_curve) - floor, 0) / (1 - floor)
        self.oldest_detectable = int(np.flatnonzero(self.lft.any(axis=1)).max(initial=0))
        self.infectiousness = np.array([0, *setting.infectiousness])
        self.duration = len(setting.infectiousness)

        self.cases = Cases(draws)
        self.infected_on = draws.infected_on.copy()
        self.isolated_until = np.zeros_like(self.infected_on)
        self.isolating: Indices = np.empty(0, dtype=np.intp)
        self.confirmed = np.zeros(self.infected_on.size, dtype=bool)
        self.tested_positive = np.zeros_like(self.confirmed)
        self.agrees = draws.reluctance < strategy.uptake
        self.volunteers = (
            np.full(self.groups, setting.year_group_size)
            if strategy.uptake == 1
            else self.agrees.reshape(self.groups, -1).sum(axis=1)
        )

        self.scheduled = np.tile(strategy.schedule.calendar(setting), schools)
        self.group_isolation = np.zeros((setting.days + 1, self.groups), dtype=bool)
        self.group_testing = np.zeros_like(self.group_isolation)
        self.at_home = np.zeros(self.groups, dtype=bool)
        self.due = np.zeros_like(self.at_home)
        self.infected = self.per_school(draws.infected_at_start)
        self.absent = np.zeros(self.groups, dtype=np.int64)
        self.group_counts = {name: np.zeros_like(self.absent) for name in GROUP_COUNTS}
        self._isolate_those_already_ill()

    def advance(self) -> None:
        """Run the next day: symptoms, lateral-flow tests, weekend isolation, then infection."""
        self.day += 1
        day, cases = self.day, self.cases
        self.isolating = self.isolating.compress(self.isolated_until.take(self.isolating) >= day)
        self.at_home = self.group_isolation[day]
        self.due = (self.scheduled[day - 1] | self.group_testing[day]) & ~self.at_home
        if is_weekend(day):
            self.due[:] = False
            if self.response.weekends_at_home:
                self.at_home = self.at_home | self.group_testing[day]
        current = cases.aged_up_to(self.duration, day)
        if day > 1:
            self.infected += cases.new_by_day[day - 1] - cases.new_by_day[day - 1 - self.duration]

        self._test_for_symptoms()
        if self.due.any():
            self._test_year_groups()
        self._count_day(current)
        self._infect(self._risk(current))
        if day == self.setting.days:
            self._count_term()

    def per_school(self, pupils: Indices) -> NDArray[np.int64]:
        """How many of `pupils` are in each school."""
        return np.bincount(pupils // self.setting.pupils, minlength=self.draws.replicates)

    def total_by_school(self, by_group: NDArray[np.generic]) -> NDArray[np.int64]:
        """Add up a count over the year groups of each school."""
        return by_group.reshape(self.draws.replicates, -1).sum(axis=1)

    def _per_group(self, pupils: Indices) -> NDArray[np.int64]:
        return np.bincount(pupils // self.setting.year_group_size, minlength=self.groups)

    def _chance(self, table: NDArray[np.float64], pupils: Indices) -> NDArray[np.float64]:
        """A test's chance of being positive today. Clipping sends the uninfected to a zero."""
        ages = self.day - self.infected_on.take(pupils)
        return table.take(2 * ages + self.draws.symptomatic.take(pupils), mode="clip")

    def _isolate(self, pupils: Indices, last_day: NDArray[np.int64] | int) -> None:
        before = self.isolated_until[pupils]
        self.isolating = np.concatenate([self.isolating, pupils[before < max(self.day, 1)]])
        self.isolated_until[pupils] = np.maximum(before, last_day)

    def _isolate_those_already_ill(self) -> None:
        """The authors' rule for cases whose symptoms began before day 1."""
        start = self.cases.before(1)
        onset_on = self.cases.onset_on[start]
        ill = np.flatnonzero((onset_on < 1) & (onset_on != IMMUNE))
        pupils = self.cases.pupil[ill]
        chance = self.pcr[onset_on[ill] - self.cases.infected_on[ill] - 1, 0]
        found = self.draws.uniform(Kind.PCR, 0, pupils) < chance
        self._isolate(pupils[found], self.setting.isolation_days - 1)

    def _await_pcr(self, pupils: Indices, positive: NDArray[np.bool_]) -> None:
        delay = self.setting.pcr_delay
        days = np.where(positive, max(self.setting.isolation_days, delay), delay)
        self._isolate(pupils, self.day + days)

    def _respond(self, pupils: Indices, wait: int = 0, at_most: int = MAX_AGE) -> None:
        if self.day < FIRST_DAY_OF_TERM:
            return
        for calendar, days in (
            (self.group_isolation, self.response.isolate_days),
            (self.group_testing, self.response.test_days),
        ):
            if days:
                period = slice(self.day + wait + 1, self.day + min(days, at_most) + 1)
                calendar[period, pupils // self.setting.year_group_size] = True

    def _test_for_symptoms(self) -> None:
        recent = self.cases.aged_up_to(len(self.setting.onset), self.day)
        ill = self.cases.pupil[recent].compress(self.cases.onset_on[recent] == self.day)
        ill = ill[~self.confirmed[ill]]
        positive = self.draws.uniform(Kind.PCR, self.day, ill) < self._chance(self.pcr, ill)
        self._await_pcr(ill, positive)
        self._respond(ill[positive], wait=self.setting.pcr_delay * self.response.wait_for_pcr)

    def _test_year_groups(self) -> None:
        day, draws, setting = self.day, self.draws, self.setting
        recent = self.cases.aged_up_to(self.oldest_detectable, day)
        cases = self.cases.pupil[recent].compress(self.due.take(self.cases.group[recent]))
        cases = cases.compress(draws.uniform(Kind.LFT, day, cases) < self._chance(self.lft, cases))
        alarms = draws.false_positives[day]
        alarms = alarms.compress(self.due.take(alarms // setting.year_group_size))
        pupils = np.sort(np.concatenate([cases, alarms]))
        taken = self.agrees[pupils] & (self.isolated_until[pupils] < day)
        taken[1:] &= pupils[1:] != pupils[:-1]
        pupils = pupils[taken]

        confirmed = draws.uniform(Kind.CONFIRMATION, day, pupils) < self._chance(self.pcr, pupils)
        if setting.certain_confirmation:
            ages = day - self.infected_on[pupils]
            confirmed |= (ages >= 1) & (ages <= self.duration)
        self.tested_positive[pupils] = True
        self.confirmed[pupils[confirmed]] = True
        self._await_pcr(pupils, confirmed)
        self._respond(pupils[confirmed])
        self._respond(pupils[~confirmed], at_most=setting.pcr_delay)

        # Today's positives are isolating by now, so the volunteers who remain tested negative.
        away = self._per_group(self.isolating[self.agrees[self.isolating]])
        self.group_counts["negative_tests"] += (self.volunteers - away) * self.due
        self.group_counts["positive_tests"] += self._per_group(pupils)

    def _count_day(self, current: slice) -> None:
        day, counts, cases, setting = self.day, self.counts, self.cases, self.setting
        np.maximum(counts["peak_infected"], self.infected, out=counts["peak_infected"])
        if day >= FIRST_DAY_OF_TERM:
            self.absent = self._per_group(self.isolating)
            self.absent[self.at_home] = setting.year_group_size
            name = "weekend_days_isolated" if is_weekend(day) else "school_days_missed"
            self.group_counts[name] += self.absent
        if day == setting.days - 2:
            pupils = cases.pupil[current]
            present = (self.isolated_until[pupils] < day) & ~self.at_home[cases.group[current]]
            counts["infected_in_school_at_end"] = self.per_school(pupils[present])

    def _count_term(self) -> None:
        counts, cases = self.counts, self.cases
        pupils = cases.pupil[cases.before(self.day)]
        silent = pupils.compress(~self.draws.symptomatic.take(pupils))
        found = silent.compress(self.tested_positive.take(silent))
        counts["final_size"] = self.per_school(pupils)
        counts["asymptomatic"] = self.per_school(silent)
        counts["asymptomatic_identified"] = self.per_school(found)
        for day in range(FIRST_DAY_OF_TERM, self.day + 1):
            counts["term_infections"] += cases.new_by_day[day]
        for name, by_group in self.group_counts.items():
            counts[name] = self.total_by_school(by_group)

    def _risk(self, current: slice) -> NDArray[np.float64]:
        """Today's chance of infection for a susceptible pupil of each year group."""
        day, cases, setting = self.day, self.cases, self.setting
        mixing, size = setting.year_group_mixing, setting.year_group_size
        contacts = size - 1 + mixing * (setting.pupils - size)
        if not is_school_day(day) or contacts == 0:
            return setting.external_rate * ~self.at_home
        output = self.infectiousness.take(day - cases.infected_on[current])
        output *= cases.transmission[current]
        output *= self.isolated_until.take(cases.pupil[current]) < day
        load = np.bincount(cases.group[current], output, self.groups) * ~self.at_home
        if mixing:
            whole_school = load.reshape(-1, setting.year_groups).sum(axis=1)
            load = load + mixing * (whole_school.repeat(setting.year_groups) - load)
        return (setting.external_rate + load / contacts) * ~self.at_home

    def _infect(self, risk: NDArray[np.float64]) -> None:
        day = self.day
        pupils, numbers = self.draws.exposed(day, risk)
        open_to_it = self.infected_on.take(pupils) == SUSCEPTIBLE
        open_to_it &= self.isolated_until.take(pupils) < day
        pupils, numbers = pupils.compress(open_to_it), numbers.compress(open_to_it)
        self.infected_on[pupils] = day
        if day >= FIRST_DAY_OF_TERM:
            in_school = numbers >= self.setting.external_rate
            self.group_counts["school_infections"] += self._per_group(pupils.compress(in_school))
        if day == FIRST_DAY_OF_TERM - 1:
            pupils = np.concatenate([pupils, self.draws.index_cases])
        self.cases.add(pupils, day)
