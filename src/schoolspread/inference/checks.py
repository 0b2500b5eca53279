"""Whether onsets clump more than the model allows, and errors that do not rely on the model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtrc, pdtrik, stdtrit

from schoolspread.inference.likelihood import LEVELS, Floats, Likelihood
from schoolspread.inference.onsets import Onsets

CLUMP = 3
MAX_Z = 3.0
LEAST_CHANCE = 0.001
LARGEST_BIN = 5
JACKKNIFE_SCHOOLS, JACKKNIFE_GROUPS = 10, 30


@dataclass(frozen=True, eq=False)
class Clumping:
    """Onsets in one class on one day, against what the fit expects given the days before.

    `observed` class-days had 3 or more onsets, which is `z` standard deviations above the
    `expected`. The most in one was `largest`, and `largest_chance` is the chance of any so large.
    `table` has the class-days `observed` and `expected` with at least 1 to 5 `onsets`, and the
    95% range of each, `low` to `high`.
    """

    observed: int
    expected: float
    z: float
    largest: int
    largest_chance: float
    table: pd.DataFrame

    @property
    def fails(self) -> bool:
        """Whether onsets clump too much for the intervals to be trusted."""
        return self.z > MAX_Z or self.largest_chance < LEAST_CHANCE


def check_clumping(onsets: Onsets, force: Floats) -> Clumping:
    """Compare the onsets with the fitted `force` on each class and day."""
    at_risk = onsets.at_risk
    exposed = at_risk * force > 0
    counts, at_risk, chance = onsets.counts[exposed], at_risk[exposed], -np.expm1(-force[exposed])

    def at_least(count: int) -> Floats:
        return bdtrc(np.minimum(count - 1, at_risk), at_risk, chance)

    rows = []
    for count in range(1, LARGEST_BIN + 1):
        chances = at_least(count)
        rows.append((count, (counts >= count).sum(), chances.sum(), chances @ (1 - chances)))
    table = pd.DataFrame(rows, columns=["onsets", "observed", "expected", "variance"])
    _, observed, expected, variance = rows[CLUMP - 1]
    low, high = _poisson_range(table["expected"].to_numpy())
    return Clumping(
        observed=int(observed),
        expected=float(expected),
        z=float((observed - expected) / np.sqrt(variance)) if variance > 0 else 0.0,
        largest=int(counts.max()),
        largest_chance=float(1 - np.prod(1 - at_least(counts.max()))),
        table=table.drop(columns="variance").assign(low=low, high=high),
    )


def jackknife(likelihood: Likelihood, best: Floats) -> pd.DataFrame | None:
    """`se`, `low` and `high` of each R from refits that leave schools out; None with too few.

    Beyond 30 schools they are left out in 30 groups, so that the cost stays linear.
    """
    schools = len(likelihood.totals)
    if np.unique(likelihood.school).size < JACKKNIFE_SCHOOLS:
        return None
    count = min(schools, JACKKNIFE_GROUPS)
    # Dealing schools out by their cases keeps the groups alike in size.
    cases = np.bincount(likelihood.school, minlength=schools)
    groups = np.argsort(np.argsort(cases, kind="stable")) % count
    refits = np.array([likelihood.keeping(groups != group).maximum() for group in range(count)])
    se = np.sqrt((count - 1) * with_total(refits).var(axis=0))
    value, reach = with_total(best), stdtrit(count - 1, 0.975) * se
    return pd.DataFrame({"se": se, "low": np.maximum(0, value - reach), "high": value + reach})


def with_total(rates: Floats) -> Floats:
    """The three R of each set of rates, followed by their sum."""
    R = rates[..., : len(LEVELS)]
    return np.concatenate([R, R.sum(axis=-1, keepdims=True)], axis=-1)


def _poisson_range(means: Floats) -> Floats:
    return np.ceil(np.maximum(0, pdtrik([[0.025], [0.975]], means)))
