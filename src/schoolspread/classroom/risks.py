"""The risk of a large outbreak, across introductions and across routine measures."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from schoolspread.classroom.experiments import SCREENINGS, SYMPTOMS, Comparison
from schoolspread.classroom.outbreaks import outbreak_risk
from schoolspread.classroom.scenario import Scenario, effective_R, retained_share
from schoolspread.classroom.school import Measures
from schoolspread.classroom.spread import Classes, Schools, simulate_batches
from schoolspread.uncertainty import mean_estimate

THRESHOLDS = (10, 30)
INTRODUCTIONS = range(1, 11)


class CountingSchools(Schools):
    """Schools that keep the size of each outbreak as it grows."""

    def __init__(
        self, scenario: Scenario, contacts: NDArray[np.float64], rng: np.random.Generator
    ) -> None:
        super().__init__(scenario, contacts, rng)
        self.size = np.zeros(self.replicates, np.int64)

    def count(self, infected: Classes) -> NDArray[np.int64]:
        """Add a day's cases, and give the size that the outbreak of each has reached."""
        replicate = infected // self.school.classes
        np.add.at(self.size, replicate, 1)
        return self.size[replicate]


class StopWhenLarge(CountingSchools):
    """Stops an outbreak once it is past every threshold, which leaves its risks as they are."""

    def infectiousness(self, infected: Classes) -> NDArray[np.float64]:
        large = self.count(infected) > max(THRESHOLDS) + 1
        return np.where(large, 0.0, super().infectiousness(infected))


def final_sizes(
    scenario: Scenario, replicates: int, rng: np.random.Generator, rules: type[Schools] = Schools
) -> NDArray[np.int64]:
    """The size of each simulated outbreak."""
    batches = simulate_batches(scenario, replicates, rng, rules)
    return np.concatenate([np.bincount(batch.replicate) for batch in batches])


def risk_curve(
    final_size: ArrayLike,
    thresholds: Iterable[int] = THRESHOLDS,
    introductions: Iterable[int] = INTRODUCTIONS,
) -> pd.DataFrame:
    """The chance (`value`, `se`) of more than `over` secondary cases, by `introductions`."""
    return pd.DataFrame(
        [(*pair, *outbreak_risk(final_size, *pair)) for pair in product(thresholds, introductions)],
        columns=["over", "introductions", "value", "se"],
    )


def screening_risks(comparison: Comparison) -> pd.DataFrame:
    """`risk_curve` for each kind of screening and each R (Fig. 2C)."""
    curves = [
        risk_curve(result.final_size).assign(
            intervention=name, R=R, effective_R=effective_R(result.scenario)
        )
        for (name, R), result in comparison.items()
        if name in SCREENINGS
    ]
    return pd.concat(curves, ignore_index=True)


def sizes_at_target(
    baseline: Scenario, targets: Iterable[float], replicates: int, rng: np.random.Generator
) -> dict[float, NDArray[np.int64]]:
    """Sizes, exact up to the thresholds, when symptom screening and weekends bring R to a target.

    The target is R times `retained_share`, which is how the paper colours its Fig. 2C.
    """
    measures = SCREENINGS[SYMPTOMS].measures
    share = retained_share(baseline.pathogen, measures)
    return {
        target: final_sizes(
            replace(baseline, R=target / share, measures=measures), replicates, rng, StopWhenLarge
        )
        for target in targets
    }


def risk_grid(
    baseline: Scenario, steps: int, replicates: int, rng: np.random.Generator
) -> pd.DataFrame:
    """The risk of over 10 secondary cases, for R up to 3, φ up to 1 and σ up to 0.2.

    `steps` is the number of steps in each of φ and σ; R takes three times as many.
    """
    rows = []
    for R, share, rate in product(
        np.linspace(0, 3, 3 * steps + 1),
        np.linspace(0, 1, steps + 1).round(4),
        np.linspace(0, 0.2, steps + 1).round(4),
    ):
        scenario = replace(baseline, R=R, measures=Measures(share, rate))
        sizes = final_sizes(scenario, replicates, rng, StopWhenLarge)
        rows += [(R, share, rate, count, *outbreak_risk(sizes, 10, count)) for count in (1, 3, 10)]
    columns = ["R", "symptomatic_share", "daily_test_rate", "introductions", "value", "se"]
    return pd.DataFrame(rows, columns=columns)


def size_tails(samples: Mapping[str, ArrayLike], points: int = 80) -> pd.DataFrame:
    """The chance (`value`, `se`) of a `size` or more, at up to `points` sizes in each `group`."""
    rows = []
    for group, values in samples.items():
        sizes = np.asarray(values)
        grid = np.geomspace(sizes.min(), sizes.max(), points)
        if sizes.dtype.kind in "iu":
            grid = np.unique(grid.round())
        rows += [(group, size, *mean_estimate(sizes >= size)) for size in grid]
    return pd.DataFrame(rows, columns=["group", "size", "value", "se"])


def risks_by_group(samples: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """`risk_curve` for over 10 secondary cases, in each `group` of final sizes."""
    curves = [risk_curve(sizes, (10,)).assign(group=group) for group, sizes in samples.items()]
    return pd.concat(curves, ignore_index=True)
