"""The chain-binomial likelihood of onsets by class and day, and its maximum.

A pupil at risk falls ill on a day with chance 1 - exp(-force). The force is linear in the rates:
R_class, R_grade and R_school, each times the recent onsets at that level per pupil they reach,
and the community's rate at a few knots in time, each times its tent function. So the likelihood
needs only each case's exposures and their totals over everyone at risk, and it is concave.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import gammainc, gammaincinv

from schoolspread.inference.onsets import Onsets

Floats = NDArray[np.float64]

LEVELS = ("class", "grade", "school")
KNOT_SPACING_DAYS = 14
_NO_EXPOSURE = 1e-9


def serial_weights(mean: float, sd: float) -> Floats:
    """The chance that a gamma serial interval rounds to 1, 2, ... days; under 1 counts as 1."""
    shape, scale = (mean / sd) ** 2, sd**2 / mean
    longest = max(1, math.ceil(gammaincinv(shape, 0.999) * scale))
    passed = gammainc(shape, (np.arange(1, longest + 1) + 0.5) / scale)
    return np.diff(passed, prepend=0) / passed[-1]


def tents(days: int, flexible: bool) -> Floats:
    """Each knot's weight on each day, which sum to 1. A constant rate has one knot."""
    if not flexible or days < 2:
        return np.ones((days, 1))
    gaps = max(1, round((days - 1) / KNOT_SPACING_DAYS))
    return np.maximum(0, 1 - np.abs(np.linspace(0, gaps, days)[:, None] - np.arange(gaps + 1)))


def school_exposures(onsets: Onsets, weights: Floats, is_open: NDArray[np.bool_]) -> Floats:
    """The force on one pupil for R = 1 at each level, by level, class and day."""
    counts, roll = onsets.counts, onsets.roll
    infectious = np.zeros(counts.shape)
    for lag, weight in enumerate(weights[: counts.shape[1] - 1], start=1):
        infectious[:, lag:] += weight * counts[:, :-lag]
    infectious *= is_open
    pupils = roll[["pupils"]].to_numpy(float)
    classes = np.arange(len(roll))
    years = roll.groupby(["school", "year"], sort=False).ngroup().to_numpy()
    schools = pd.factorize(roll["school"])[0]

    def total(values: Floats, groups: NDArray) -> Floats:
        # The roll is sorted, so each group's classes are together.
        return np.add.reduceat(values, np.flatnonzero(np.diff(groups, prepend=-1)))[groups]

    exposures = [infectious / pupils]
    for inner, outer in ((classes, years), (years, schools)):
        reached = total(pupils, outer) - total(pupils, inner)
        sent = infectious / np.where(reached > 0, reached, np.inf)
        exposures.append(np.maximum(0, total(sent, outer) - total(sent, inner)))
    return np.array(exposures)


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The likelihood of the rates: the three of `LEVELS`, then one for each knot.

    `exposures` has a row for each fitted case, whose `school` and `day` are positions. `totals`
    has a row for each school: the exposures of all its pupils at risk, over all days.
    """

    exposures: Floats
    totals: Floats
    school: NDArray[np.intp]
    day: NDArray[np.intp]

    @classmethod
    def of(cls, onsets: Onsets, in_school: Floats, community: Floats) -> "Likelihood":
        """From the results of `school_exposures` and `tents`."""
        at_risk = onsets.at_risk
        rows, days = np.nonzero(onsets.counts * at_risk)
        rows, days = np.repeat([rows, days], onsets.counts[rows, days], axis=1)
        by_class = np.hstack([np.einsum("lkt,kt->kl", in_school, at_risk), at_risk @ community])
        schools = pd.factorize(onsets.roll["school"])[0]
        totals = np.add.reduceat(by_class, np.flatnonzero(np.diff(schools, prepend=-1)))
        exposures = np.hstack([in_school[:, rows, days].T, community[days]])
        return cls(exposures, totals, schools[rows], days)

    @property
    def estimable(self) -> NDArray[np.bool_]:
        """Which rates the data bound: some pupil must have been exposed, and escaped."""
        return self.totals.sum(axis=0) - self.exposures.sum(axis=0) > _NO_EXPOSURE

    def keeping(self, schools: NDArray[np.bool_]) -> "Likelihood":
        """The likelihood of some of the schools."""
        cases = schools[self.school]
        return replace(
            self,
            exposures=self.exposures[cases],
            totals=self.totals * schools[:, None],
            school=self.school[cases],
            day=self.day[cases],
        )

    def with_gradient(self, rates: Floats) -> tuple[float, Floats]:
        """The log-likelihood, without its binomial coefficients, and its gradient."""
        force, totals = self.exposures @ rates, self.totals.sum(axis=0)
        chance = np.maximum(-np.expm1(-force), 1e-100)
        value = (np.log(chance) + force).sum() - rates @ totals
        return float(value), (1 / chance) @ self.exposures - totals

    def maximum(self) -> Floats:
        """The rates of greatest likelihood, with 0 for those that are not `estimable`."""
        free = self.estimable
        # In units of cases caused, all the rates are on one scale.
        scale = free / np.where(free, self.totals.sum(axis=0), 1)

        def loss(caused: Floats) -> tuple[float, Floats]:
            value, gradient = self.with_gradient(caused * scale)
            return -value, -gradient * scale

        caused = np.full(free.size, len(self.exposures) / free.size)
        for _ in range(20):
            caused *= 1 - loss(caused)[1]
        # A floor above 0 keeps the search from leaving a case with no possible source.
        found = minimize(
            loss,
            caused,
            jac=True,
            method="L-BFGS-B",
            bounds=[(1e-9, None)] * free.size,
            options={"ftol": 1e-14, "gtol": 1e-7, "maxls": 50},
        )
        return np.where(found.x > 1e-6, found.x, 0) * scale
