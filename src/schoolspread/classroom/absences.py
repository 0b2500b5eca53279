"""Who is sent home when a case is found, and the school days that this costs."""

import numpy as np
from numpy.typing import NDArray

from schoolspread.classroom.immunity import Start
from schoolspread.classroom.school import Measures
from schoolspread.classroom.seating import Classes, Seating, distinct

Cases = NDArray[np.integer]
"""Cases, each known by whatever number its rule of absence gave it."""
Flags = NDArray[np.bool_]


class Absences:
    """The rule under which nobody is sent home. A case is known only by its class."""

    def __init__(
        self, measures: Measures, seating: Seating, start: Start, attending: Flags
    ) -> None:
        self.measures, self.seating = measures, seating
        self.school_days_before = np.append(0, attending.cumsum())
        replicates = start.susceptible.size // seating.classes
        self.class_days, self.pupil_days, self.quarantine_days = np.zeros((3, replicates), np.int64)

    def register(self, infected: Classes, exempt: Flags) -> Cases:
        """Number a day's new cases."""
        return infected

    def classes(self, cases: Cases) -> Classes:
        """The class of each case."""
        return cases

    def meet(self, cases: Cases, targets: Classes, exempt: Flags, day: int) -> Flags:
        """Whether each case, and the susceptible pupil whom it would infect, are both in school."""
        return np.ones(cases.size, bool)

    def found(self, cases: Cases, day: int) -> None:
        """Act, from tomorrow, on the cases found today."""

    def _school_days(self, day: int, until: int | NDArray[np.integer]) -> NDArray[np.int64]:
        """School days after `day` and before `until`."""
        before = self.school_days_before
        return before[np.maximum(until, day + 1)] - before[day + 1]


class Closures(Absences):
    """A found case closes its class, unless that is closed already."""

    def __init__(
        self, measures: Measures, seating: Seating, start: Start, attending: Flags
    ) -> None:
        super().__init__(measures, seating, start, attending)
        self.reopens = np.zeros(start.susceptible.size, np.int16)

    def meet(self, cases: Cases, targets: Classes, exempt: Flags, day: int) -> Flags:
        return (self.reopens.take(cases) <= day) & (self.reopens.take(targets) <= day)

    def found(self, cases: Cases, day: int) -> None:
        closing = distinct(cases[self.reopens[cases] <= day])
        self.reopens[closing] = reopens = day + 1 + self.measures.closure_days
        replicate, school_class = np.divmod(closing, self.seating.classes)
        lost = self._school_days(day, reopens)
        np.add.at(self.class_days, replicate, lost)
        np.add.at(self.pupil_days, replicate, lost * self.seating.sizes[school_class])


class Exclusions(Absences):
    """A found case goes home, and sends the unvaccinated of its class, grade or school home too.

    The `exempt` stay, as `Start` explains. A found case is no longer quarantined: it misses the
    days of its own exclusion, and comes back immune.
    """

    def __init__(
        self, measures: Measures, seating: Seating, start: Start, attending: Flags
    ) -> None:
        super().__init__(measures, seating, start, attending)
        # A unit is what is quarantined together, and has the number of its first class.
        first_class = {
            "class": np.arange(seating.classes),
            "grade": np.searchsorted(seating.grades, seating.grades),
            "school": np.zeros(seating.classes, np.intp),
        }[measures.quarantine]
        classes = start.susceptible.size
        self.unit = (np.arange(0, classes, seating.classes)[:, None] + first_class).ravel()
        self.returns = np.zeros(classes, np.int16)
        self.liable = np.bincount(self.unit, start.susceptible - start.exempt, classes)
        self.liable = self.liable.astype(np.int64)
        np.add.at(self.liable, self.unit[start.first_classes[~start.first_exempt]], 1)

        most = int(start.susceptible.sum()) + start.first_classes.size
        self.case_class = np.empty(most, np.intp)
        self.exempt, self.excluded = np.zeros((2, most), bool)
        self.registered = 0

    def register(self, infected: Classes, exempt: Flags) -> Cases:
        new = slice(self.registered, self.registered + infected.size)
        self.case_class[new], self.exempt[new], self.registered = infected, exempt, new.stop
        return np.arange(new.start, new.stop)

    def classes(self, cases: Cases) -> Classes:
        return self.case_class.take(cases)

    def meet(self, cases: Cases, targets: Classes, exempt: Flags, day: int) -> Flags:
        meet = ~self.excluded.take(cases)
        if self.measures.quarantine_days:
            meet &= self.exempt.take(cases) | self._free(self.classes(cases), day)
            meet &= exempt | self._free(targets, day)
        return meet

    def found(self, cases: Cases, day: int) -> None:
        self.excluded[cases] = True
        units, classes = self.unit.take(self.classes(cases)), self.seating.classes
        excluded_for = self._school_days(day, day + 1 + self.measures.exclusion_days)
        np.add.at(self.pupil_days, units // classes, excluded_for)
        if not self.measures.quarantine_days:
            return
        # Days are charged when a quarantine is set. Cancel what is left of any that is running,
        # take out today's cases, and charge the new one to those who remain.
        hit, returns = distinct(units), day + 1 + self.measures.quarantine_days
        cancelled = self.liable[hit] * self._school_days(day, self.returns[hit])
        np.subtract.at(self.liable, units[~self.exempt.take(cases)], 1)
        charged = self.liable[hit] * self._school_days(day, returns)
        np.add.at(self.quarantine_days, hit // classes, charged - cancelled)
        self.returns[hit] = returns

    def _free(self, classes: Classes, day: int) -> Flags:
        return self.returns.take(self.unit.take(classes)) <= day


def rule_of_absence(measures: Measures) -> type[Absences]:
    """The rule that carries out these measures."""
    if measures.closure_days:
        return Closures
    return Exclusions if measures.excludes else Absences
