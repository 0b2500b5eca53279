"""What is due to happen on each day to come: a case's contacts, and its detection."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from schoolspread.classroom.absences import Cases, Flags

NOBODY: Cases = np.empty(0, np.intp)
Rates = NDArray[np.float64]


class Diary:
    """Cases filed under the day on which something is due to happen to them."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.due: defaultdict[int, list[Cases]] = defaultdict(list)

    def scatter(self, cases: Cases, first_day: int, chances: Rates) -> None:
        """File each entry under a random day from `first_day`, or with the chance left, none."""
        self.rng.shuffle(cases)
        counts = self.rng.multinomial(cases.size, np.append(chances, 0))[:-1]
        start = 0
        for day, count in enumerate(counts.tolist(), first_day):
            if count:
                self.due[day].append(cases[start : start + count])
                start += count

    def expect(self, cases: Cases, means: Rates, first_day: int, chances: Rates) -> None:
        """Scatter a Poisson number of entries for each case."""
        self.scatter(cases.repeat(self.rng.poisson(means)), first_day, chances)

    def take(self, day: int) -> Cases:
        """The entries under this day, which leave the diary."""
        return np.concatenate(self.due.pop(day, [NOBODY]))


class LateDiary:
    """Contacts that are drawn only on their day, and only for the cases that still `matter`.

    The distribution is the same. This is for cases with so many contacts that their school is
    wholly infected long before most are due.
    """

    def __init__(self, rng: np.random.Generator, matter: Callable[[Cases], Flags]) -> None:
        self.rng, self.matter = rng, matter
        self.due: defaultdict[int, list[tuple[Cases, Rates, float]]] = defaultdict(list)

    def expect(self, cases: Cases, means: Rates, first_day: int, chances: Rates) -> None:
        """Note each case's mean number of contacts, and their share on each day."""
        for lag in np.flatnonzero(chances).tolist():
            self.due[first_day + lag].append((cases, means, chances[lag]))

    def take(self, day: int) -> Cases:
        """A case for each of this day's contacts."""
        noted = self.due.pop(day)
        cases = np.concatenate([cases for cases, _, _ in noted])
        means = np.concatenate([means * chance for _, means, chance in noted])
        wanted = self.matter(cases)
        return cases[wanted].repeat(self.rng.poisson(means[wanted]))
