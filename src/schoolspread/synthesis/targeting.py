"""Closure rules compared under both bounds, after one school year and at the end."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from schoolspread.network import SchoolNetwork, Transmission, pair_probability
from schoolspread.synthesis.closure_rules import ClosureRule, closure_rule
from schoolspread.synthesis.closures import simulate_closures
from schoolspread.uncertainty import Seed, generator, mean_estimate

# Six generations of 30 school days.
YEAR = 6
BOUNDS = {"hopeful": 1.0, "sober": 0.0}


class Setting(NamedTuple):
    """Transmission by the England formula, and the chances of `simulate_closures`."""

    R: float = 1.5
    q: float = 0.15
    detection: float = 0.5
    head_start: float = 0.5


class Closures:
    """Runs on one network that all start from the same seed, and so meet the same luck."""

    def __init__(self, network: SchoolNetwork, replicates: int, seeds: int, rng: Seed) -> None:
        self.network, self._seed = network, int(generator(rng).integers(2**63))
        self._size: dict[str, Any] = {"replicates": replicates, "seeds": seeds}

    def run(
        self, rules: Mapping[str, ClosureRule], setting: Setting, closure_stops: float
    ) -> pd.DataFrame:
        """`simulate_closures`, to the end."""
        return simulate_closures(
            Transmission(self.network, pair_probability(setting.R, setting.q)),
            rules,
            detection=setting.detection,
            head_start=setting.head_start,
            closure_stops=closure_stops,
            generations=YEAR,
            to_end=True,
            rng=self._seed,
            **self._size,
        )

    def both_bounds(self, rules: Mapping[str, ClosureRule], setting: Setting) -> pd.DataFrame:
        """`run` under each `bound`, which becomes a column."""
        runs = {bound: self.run(rules, setting, stops) for bound, stops in BOUNDS.items()}
        return pd.concat(runs, names=["bound"]).reset_index("bound")

    def rings(
        self, targets: tuple[str, ...], sizes: tuple[int, ...], setting: Setting
    ) -> pd.DataFrame:
        """`both_bounds` for each kind of ring, as the `rule`, and each size, as `pupils`."""
        rings = {f"{target} {size}": (target, size) for size in sizes for target in targets}
        rules = {name: closure_rule(self.network, *ring) for name, ring in rings.items()}
        runs = self.both_bounds(rules, setting)
        kinds = pd.DataFrame(rings.values(), list(rings), ["rule", "pupils"])
        return runs.assign(**{name: runs["rule"].map(kinds[name]) for name in kinds})

    def vary(self, rule: ClosureRule, settings: Mapping[str, Setting]) -> pd.DataFrame:
        """`both_bounds` for one rule, in each `setting`."""
        runs = {name: self.both_bounds({"": rule}, setting) for name, setting in settings.items()}
        return pd.concat(runs, names=["setting"]).reset_index("setting").drop(columns="rule")


def totals(runs: pd.DataFrame, generation: int | None = None) -> pd.DataFrame:
    """`schools` and `pupil_days` as `Estimate`s, at a `generation` or at the end.

    The index is made of the other columns, such as `bound` and `rule`.
    """
    return _means(_at(runs, generation))


def ring_gaps(rings: pd.DataFrame, rival: str, generation: int | None = None) -> pd.DataFrame:
    """The linked ring's `totals` less those of the `rival` of its size, replicate by replicate."""
    each = _at(rings, generation)
    return _means(each.xs("linked", level="rule") - each.xs(rival, level="rule"))


def values(estimates: pd.DataFrame) -> pd.DataFrame:
    """A table of `Estimate`s without their errors."""
    return estimates.map(lambda estimate: estimate.value)


def courses(runs: pd.DataFrame) -> pd.DataFrame:
    """Mean `schools` reached by each `generation`, with the other columns of `runs`."""
    groups = runs.groupby([*_keys(runs), "generation"], sort=False)
    return groups["schools"].mean().reset_index()


def _means(each: pd.DataFrame) -> pd.DataFrame:
    groups = each.groupby(each.index.names[:-1], sort=False)
    return pd.DataFrame({name: groups[name].apply(mean_estimate) for name in each})


def _keys(runs: pd.DataFrame) -> list[str]:
    return list(runs.columns.drop(["replicate", "generation", "schools", "pupil_days"]))


def _at(runs: pd.DataFrame, generation: int | None) -> pd.DataFrame:
    so_far = runs if generation is None else runs[runs["generation"] <= generation]
    return so_far.groupby([*_keys(runs), "replicate"], sort=False)[["schools", "pupil_days"]].last()
