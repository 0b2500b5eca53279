"""Closure rules compared under both bounds, after one school year and at the end."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from schoolspread.classroom import Measures
from schoolspread.network import Transmission
from schoolspread.progress import tracked
from schoolspread.synthesis.closure_rules import ClosureRule
from schoolspread.synthesis.closures import simulate_closures
from schoolspread.synthesis.policies import Assumptions, Experiment, isolation_factor
from schoolspread.uncertainty import Seed, generator, mean_estimate

# Six generations of 30 school days.
YEAR = 6


class Response(NamedTuple):
    """How often and how late outbreaks are found: the chances of `simulate_closures`."""

    detection: float = 0.5
    head_start: float = 0.5


class Closures:
    """Runs that all start from the same seed, and so meet the same luck.

    Every outbreak is followed for `generations`, and a sample of the large ones after that.
    """

    def __init__(self, replicates: int, seeds: int, rng: Seed, generations: int = 1) -> None:
        self.replicates, self.seeds, self.generations = replicates, seeds, generations
        self._seed = int(generator(rng).integers(2**63))

    def run(
        self,
        transmission: Transmission,
        rules: Mapping[str, ClosureRule],
        response: Response,
        closure_stops: float,
    ) -> pd.DataFrame:
        """`simulate_closures`, to the end."""
        return simulate_closures(
            transmission,
            rules,
            detection=response.detection,
            head_start=response.head_start,
            closure_stops=closure_stops,
            generations=self.generations,
            to_end=True,
            replicates=self.replicates,
            seeds=self.seeds,
            rng=self._seed,
        )

    def both_bounds(
        self, transmission: Transmission, rules: Mapping[str, ClosureRule], response: Response
    ) -> pd.DataFrame:
        """`run` under each `bound`, which becomes a column.

        The bounds are the same for a rule that closes no other school, and are called `"either"`.
        """
        wide = {name: rule for name, rule in rules.items() if rule.closes_others}
        alone = {name: rule for name, rule in rules.items() if name not in wide}
        bounds = {"either": (alone, 0), "hopeful": (wide, 1), "sober": (wide, 0)}
        runs = {
            bound: self.run(transmission, chosen, response, stops)
            for bound, (chosen, stops) in bounds.items()
            if chosen
        }
        return pd.concat(runs, names=["bound"]).reset_index("bound")

    def vary(
        self, transmission: Transmission, rule: ClosureRule, settings: Mapping[str, Response]
    ) -> pd.DataFrame:
        """`both_bounds` for one rule, in each `setting`."""
        runs = {
            name: self.both_bounds(transmission, {"": rule}, response)
            for name, response in settings.items()
        }
        return pd.concat(runs, names=["setting"]).reset_index("setting").drop(columns="rule")


def reach_by_R(
    experiment: Experiment,
    assumed: Assumptions,
    isolating: Measures,
    closures: Closures,
    rule: ClosureRule,
    response: Response,
    R_values: Sequence[float],
) -> pd.Series:
    """Mean schools reached in the end, by `action` and `R`, with the same schools for all.

    The actions are `"none"`, sending single cases home by the measures of `"isolating"`, and the
    closure `rule` under the `"hopeful"` and `"sober"` bounds. Sending cases home only scales R, so
    that curve is the first one stretched, and has points of its own within the same span.
    """
    reached, factor = {}, isolation_factor(isolating)
    for R in tracked(R_values, "Comparing responses"):
        transmission = experiment.transmission(R, Measures(), assumed)
        reached["none", R] = experiment.schools_reached(transmission)
        if min(R_values) < R / factor < max(R_values):
            reached["isolating", R / factor] = reached["none", R]
        ends = _at(closures.both_bounds(transmission, {"": rule}, response), None)["schools"]
        reached |= {(bound, R): ends[bound].mean() for bound in ("hopeful", "sober")}
    for R in (min(R_values), max(R_values)):
        transmission = experiment.transmission(R * factor, Measures(), assumed)
        reached["isolating", R] = experiment.schools_reached(transmission)
    return pd.Series(reached).rename_axis(["action", "R"]).sort_index()


def totals(runs: pd.DataFrame, generation: int | None = None) -> pd.DataFrame:
    """`schools` and `pupil_days` as `Estimate`s, at a `generation` or at the end.

    The index is made of the other columns, such as `bound` and `rule`.
    """
    return _means(_at(runs, generation))


def gaps(runs: pd.DataFrame, rivals: Mapping[str, str]) -> pd.DataFrame:
    """The `totals` of each of the `rivals` less those of the rule that it maps to.

    They are compared replicate by replicate, so the luck that they share cancels.
    """
    each = _at(runs, None).reorder_levels(["rule", "bound", "replicate"]).sort_index()
    paired = {rival: each.loc[rival] - each.loc[rule] for rival, rule in rivals.items()}
    return _means(pd.concat(paired, names=["rule"]))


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
