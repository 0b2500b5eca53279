"""The simulator: many outbreaks at once, at a cost that follows cases and not pupils.

Eq. 3 infects a pupil with probability 1 - exp(-force), which is the chance of at least one
contact when contacts are Poisson. So each new case draws its contacts and files them under the
days on which they fall, and a day's work is to deliver that day's file. Classmates are
exchangeable, so a class is only a count of susceptible pupils, who sit in its first seats.
Finished outbreaks and quiet classes cost nothing.

Classes are numbered through a whole batch: `replicate * school.classes + class in the school`.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schoolspread.classroom.scenario import (
    SCHOOL_WEEK,
    Scenario,
    contacts_by_level,
    is_school_day,
    profile_in_school,
)
from schoolspread.errors import require_range

MAX_REPLICATES = 5_000_000
# Bounds the memory of a batch even if every pupil in it is infected, and keeps seats in 32 bits.
CONTACTS_PER_BATCH = 20_000_000
REPLICATES_PER_BATCH = 50_000

Classes = NDArray[np.int32]
NOBODY: Classes = np.empty(0, np.int32)


@dataclass(frozen=True)
class Batch:
    """Every case of some outbreaks, in order of infection. Each starts in its school's class 0."""

    replicate: NDArray[np.int32]
    school_class: NDArray[np.int32]
    day: NDArray[np.int32]
    class_days_lost: NDArray[np.int64]

    @property
    def replicates(self) -> int:
        """Outbreaks in the batch."""
        return self.class_days_lost.size


class _Diary:
    """Classes filed under the day on which something is due to happen in them."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.due: defaultdict[int, list[Classes]] = defaultdict(list)

    def scatter(self, classes: Classes, first_day: int, chances: NDArray[np.float64]) -> None:
        """File each entry under a random day from `first_day`, or with the chance left, none."""
        self.rng.shuffle(classes)
        counts = self.rng.multinomial(classes.size, np.append(chances, 0))[:-1]
        start = 0
        for day, count in enumerate(counts.tolist(), first_day):
            if count:
                self.due[day].append(classes[start : start + count])
                start += count

    def take(self, day: int) -> Classes:
        return np.concatenate(self.due.pop(day, [NOBODY]))


class Schools:
    """One batch of schools, stepped through the calendar together."""

    def __init__(
        self, scenario: Scenario, contacts: NDArray[np.float64], rng: np.random.Generator
    ) -> None:
        self.scenario, self.school, self.rng = scenario, scenario.school, rng
        self.replicates = len(contacts)
        self.to_class, self.to_grade, self.to_school = contacts.cumsum(axis=1).T.copy()
        self.profile = profile_in_school(scenario.pathogen, scenario.measures)
        self.detection = -np.diff(scenario.pathogen.undetected(scenario.measures), prepend=1)
        self.closure_days = scenario.measures.closure_days
        calendar = np.arange(scenario.days + max(self.profile.size, self.closure_days) + 1)
        self.attending = is_school_day(calendar, scenario.weekends) & (calendar < scenario.days)

        classes = self.replicates * self.school.classes
        self.susceptible = np.full(classes, self.school.class_size, np.int32)
        self.reopens = np.zeros(classes, np.int16)
        self.class_days_lost = np.zeros(self.replicates, np.int64)
        self.contacts, self.detections = _Diary(rng), _Diary(rng)

    def run(self) -> Batch:
        first_classes = np.arange(self.replicates, dtype=np.int32) * self.school.classes
        first_days = self.rng.integers(SCHOOL_WEEK, size=self.replicates)
        cases = []
        for day in range(self.scenario.days):
            if day < SCHOOL_WEEK:
                infected = np.append(self._deliver(day), first_classes[first_days == day])
            elif self.contacts.due or self.detections.due:
                infected = self._deliver(day)
            else:
                break
            cases.append(infected)
            if infected.size:
                self._infect(infected, day)
            if day in self.detections.due:
                self._close(self.detections.take(day), day)
        replicate, school_class = np.divmod(np.concatenate(cases), self.school.classes)
        days = np.repeat(np.arange(len(cases), dtype=np.int32), [len(new) for new in cases])
        return Batch(replicate, school_class, days, self.class_days_lost)

    def infectiousness(self, infected: Classes) -> NDArray[np.float64] | float:
        """How infectious each of a day's new cases is, relative to the mean."""
        k = self.scenario.dispersion
        return 1.0 if k is None else self.rng.gamma(k, 1 / k, infected.size)

    def _deliver(self, day: int) -> Classes:
        """The class of each pupil whom the day's contacts infect."""
        sources = self.contacts.take(day)
        if not sources.size:
            return NOBODY
        targets = self._targets(sources)
        size = self.school.class_size
        seats = self.rng.integers(size, size=targets.size, dtype=np.int32)
        infects = seats < self.susceptible.take(targets)
        if self.closure_days:
            infects &= (self.reopens.take(sources) <= day) & (self.reopens.take(targets) <= day)
        return distinct((targets * size + seats).compress(infects)) // size

    def _targets(self, sources: Classes) -> Classes:
        """The class in which each contact lands."""
        classes, per_grade = self.school.classes, self.school.classes_per_grade
        replicate = sources // classes
        reach = self.rng.random(sources.size) * self.to_school.take(replicate)
        leaving = np.flatnonzero(reach > self.to_class.take(replicate))
        source, replicate = sources.take(leaving), replicate.take(leaving)
        in_grade = reach.take(leaving) <= self.to_grade.take(replicate)

        # Count on round the grade from the next class, or round the school from the next grade.
        grade_start, school_start = source // per_grade * per_grade, replicate * classes
        pick = self.rng.random(leaving.size)
        next_class = source + 1 + (pick * (per_grade - 1)).astype(np.int32)
        next_grade = grade_start + per_grade + (pick * (classes - per_grade)).astype(np.int32)
        targets = sources.copy()
        targets[leaving] = np.where(
            in_grade, grade_start + next_class % per_grade, school_start + next_grade % classes
        )
        return targets

    def _infect(self, infected: Classes, day: int) -> None:
        """Record new cases, and draw their contacts and their detection."""
        np.subtract.at(self.susceptible, infected, np.int32(1))
        profile = self.profile * self.attending[day + 1 : day + 1 + self.profile.size]
        if retained := profile.sum():
            expected = retained * self.to_school.take(infected // self.school.classes)
            sources = infected.repeat(self.rng.poisson(expected * self.infectiousness(infected)))
            self.contacts.scatter(sources, day + 1, profile / retained)
        if self.closure_days:
            self.detections.scatter(infected.copy(), day, self.detection)

    def _close(self, detected: Classes, day: int) -> None:
        """Close, from tomorrow, the open classes in which a case was found today."""
        closing = distinct(detected[self.reopens[detected] <= day])
        reopens = day + 1 + self.closure_days
        self.reopens[closing] = reopens
        lost = self.attending[day + 1 : reopens].sum()
        np.add.at(self.class_days_lost, closing // self.school.classes, lost)


def simulate_batches(
    scenario: Scenario, replicates: int, rng: np.random.Generator, rules: type[Schools] = Schools
) -> Iterator[Batch]:
    """Simulate `replicates` outbreaks, in batches small enough to hold in memory."""
    require_range("replicates", replicates, 1, MAX_REPLICATES, whole=True)
    contacts = contacts_by_level(scenario)
    worst_case = scenario.school.pupils * max(1.0, contacts.sum(axis=1).mean())
    size = int(np.clip(CONTACTS_PER_BATCH // worst_case, 1, REPLICATES_PER_BATCH))
    for done in range(0, int(replicates), size):
        draws = rng.integers(len(contacts), size=min(size, int(replicates) - done))
        yield rules(scenario, contacts[draws], rng).run()


def distinct(values: NDArray) -> NDArray:
    """The different values, in order; several times quicker than `np.unique` on integers."""
    values = np.sort(values)
    first = np.ones(values.size, bool)
    first[1:] = values[1:] != values[:-1]
    return values.compress(first)
