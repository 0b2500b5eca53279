"""The study's closure rules, and network against map at equal cost."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schoolspread.network import SchoolNetwork, Transmission
from schoolspread.synthesis.closure_rules import ClosureRule, closure_rule
from schoolspread.synthesis.closures import simulate_closures
from schoolspread.uncertainty import Estimate, mean_estimate, ratio_estimate

NO_CLOSURE, SCHOOL, ALL_LINKED = "No closure", "The school", "All linked"
WHOLE_RULES = {
    NO_CLOSURE: "none",
    SCHOOL: "school",
    ALL_LINKED: "linked",
    "Its region": "region",
    "All secondaries": "secondaries",
}
RINGS = {"Linked": "linked", "Nearest": "nearest", "Near secondaries": "nearest_secondaries"}
RING_PUPILS = (2000, 5000, 10_000, 20_000)
RESAMPLES = 200


def study_rules(network: SchoolNetwork) -> dict[str, ClosureRule]:
    """The five plain rules, and each kind of ring at each size, named as "Linked: 2,000"."""
    return {name: closure_rule(network, target) for name, target in WHOLE_RULES.items()} | {
        f"{name}: {pupils:,}": closure_rule(network, target, pupils)
        for name, target in RINGS.items()
        for pupils in RING_PUPILS
    }


def run_settings(
    transmission: Transmission,
    rules: Mapping[str, ClosureRule],
    settings: Iterable[tuple[float, float]],
    replicates: int,
    rng: np.random.Generator,
) -> dict[str, pd.DataFrame]:
    """`simulate_closures` for each pair of detection and head start, under a name in words."""
    return {
        f"{detection:.0%} found, head start {head_start:.0%}": simulate_closures(
            transmission,
            rules,
            detection=detection,
            head_start=head_start,
            replicates=replicates,
            rng=rng,
        )
        for detection, head_start in settings
    }


def by_generation(courses: pd.DataFrame) -> pd.DataFrame:
    """`Estimate`s of the `schools` reached, for each plain `rule` and `generation`."""
    plain = courses[courses["rule"].isin(WHOLE_RULES)].groupby(["rule", "generation"], sort=False)
    rows = [(*key, mean_estimate(table["schools"])) for key, table in plain]
    return pd.DataFrame(rows, columns=["rule", "generation", "schools"])


def outcomes(courses: pd.DataFrame) -> pd.DataFrame:
    """By rule, at the end: `schools`, `pupil_days`, and schools `spared` against no closure.

    `days_per_school` is pupil-days lost for each school spared. All are `Estimate`s, and the last
    two are paired.
    """
    schools, days = _at_end(courses)
    spared = schools.rsub(schools[NO_CLOSURE], axis=0)
    rows = [
        (
            rule,
            *(mean_estimate(table[rule]) for table in (schools, days, spared)),
            ratio_estimate(days[rule], spared[rule]),
        )
        for rule in courses["rule"].unique()
    ]
    columns = ["rule", "schools", "pupil_days", "spared", "days_per_school"]
    return pd.DataFrame(rows, columns=columns)


def at_equal_cost(
    courses: pd.DataFrame, rule: str, rng: np.random.Generator
) -> dict[str, Estimate]:
    """Schools reached under a linked `rule`, and the best with no links that costs no more.

    The rival may be any rule that is not linked, or a lottery between two. `gap` is `network`
    less `map`. Errors are by a paired bootstrap, which chooses the rival afresh each time.
    """
    schools, days = _at_end(courses)
    rivals = ~schools.columns.str.lower().str.contains("linked")
    own, count = schools.columns.get_loc(rule), len(schools)
    weights = np.vstack([np.ones(count), rng.multinomial(count, [1 / count] * count, RESAMPLES)])
    reach, cost = weights @ schools.to_numpy() / count, weights @ days.to_numpy() / count
    best = np.array(
        [
            least_reach(costs[rivals], reaches[rivals], costs[own])
            for costs, reaches in zip(cost, reach, strict=True)
        ]
    )
    found = {
        "pupil_days": cost[:, own],
        "network": reach[:, own],
        "map": best,
        "gap": reach[:, own] - best,
    }
    return {name: Estimate(draws[0], draws[1:].std(ddof=1)) for name, draws in found.items()}


def least_reach(cost: NDArray[np.float64], reach: NDArray[np.float64], budget: float) -> float:
    """The least mean reach of any rule, or lottery between two, whose mean cost is in budget."""
    cheap = cost <= budget
    odds = (budget - cost[cheap, None]) / (cost[~cheap] - cost[cheap, None])
    lotteries = reach[cheap, None] + odds * (reach[~cheap] - reach[cheap, None])
    return float(min(reach[cheap].min(), lotteries.min(initial=np.inf)))


def compare_targeting(
    settings: Mapping[str, pd.DataFrame], rng: np.random.Generator
) -> pd.DataFrame:
    """`at_equal_cost` for each `setting` and linked `rule`."""
    rules = [*(f"Linked: {pupils:,}" for pupils in RING_PUPILS), ALL_LINKED]
    return pd.DataFrame(
        {"setting": setting, "rule": rule, **at_equal_cost(courses, rule, rng)}
        for setting, courses in settings.items()
        for rule in rules
    )


def _at_end(courses: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Schools and pupil-days, each with a row a replicate and a column a rule."""
    last = courses[courses["generation"] == courses["generation"].max()]
    wide = last.pivot(index="replicate", columns="rule")
    return wide["schools"], wide["pupil_days"]
