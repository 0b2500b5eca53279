"""The study's experiments. Within each, every scenario meets the same random numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from schoolspread.screening.calibration import calibrate_external_rate
from schoolspread.screening.outcomes import compare, estimate, rows_where, summarise
from schoolspread.screening.setting import MAIN_ANALYSIS, Setting
from schoolspread.screening.simulation import Terms, simulate
from schoolspread.screening.spread import with_quartiles
from schoolspread.screening.strategies import STRATEGIES, Strategy

TESTING = ("serial", "weekly", "combined")
CONTROLS = ("isolation", *TESTING)

_RATE = Setting().external_rate
# Each factor's low and high value (Text S4). Mixing cannot go below its baseline of zero.
FACTORS: dict[str, dict[str, Any]] = {
    "lft_curve": {"low": "low", "high": "high"},
    "pcr_curve": {"low": "low", "high": "high"},
    "K": {"low": 1, "high": 4},
    "initial_immunity": {"low": 0.1, "high": 0.3},
    "symptomatic_fraction": {"low": 0.12, "high": 0.31},
    "asymptomatic_infectiousness": {"low": 0.3, "high": 0.7},
    "external_rate": {"low": _RATE / 2, "high": _RATE * 2},
    "year_group_mixing": {"high": 1},
}


@dataclass(frozen=True)
class Plan:
    """The replicates and grids of a run of the study."""

    main: int
    scenario: int
    grid_point: int
    calibrated_K: tuple[float, ...] = (0, 1, 2, 3, 4)
    K_step: float = 0.1
    explorer_K: tuple[float, ...] = (0, 1, 2, 3, 4)
    community: tuple[float, ...] = (0.5, 1, 2)
    uptakes: tuple[float, ...] = (0.25, 0.5, 0.75, 1)


def plan_study(replicates: int, quick: bool) -> Plan:
    """`replicates` for the main figures and fewer for the rest, or a small plan if `quick`."""
    if not quick:
        return Plan(replicates, max(replicates // 5, 50), max(replicates // 20, 50))
    return Plan(
        main=min(replicates, 200),
        scenario=30,
        grid_point=30,
        calibrated_K=(0, 4),
        K_step=2,
        explorer_K=(2, 4),
        community=(1, 2),
        uptakes=(0.5, 1),
    )


def _same_luck(replicates: int, rng: np.random.Generator) -> Callable[..., Terms]:
    seed = rng.integers(2**63)

    def run(strategies: Sequence[Strategy], setting: Setting, daily: bool = False) -> Terms:
        luck = np.random.default_rng(seed)
        return simulate(strategies, setting, replicates=replicates, rng=luck, daily=daily)

    return run


def sensitivity(replicates: int, rng: np.random.Generator) -> pd.DataFrame:
    """The testing strategies, each against isolation, with one `factor` at a time off the midpoint.

    Rows are those of `summarise` and `compare`. The midpoint's factor and `level` are "baseline".
    """
    run = _same_luck(replicates, rng)
    scenarios = {("baseline", "baseline"): Setting()} | {
        (factor, level): Setting(**{factor: value})
        for factor, levels in FACTORS.items()
        for level, value in levels.items()
    }
    parts = []
    for (factor, level), setting in scenarios.items():
        terms = run([STRATEGIES[name] for name in CONTROLS], setting)
        both = pd.concat([summarise(terms), compare(terms)])
        parts.append(rows_where(both, strategy=TESTING).assign(factor=factor, level=level))
    return pd.concat(parts, ignore_index=True)


def spans(scenarios: pd.DataFrame, strategy: str, quantity: str) -> pd.Series:
    """How far each factor of `sensitivity` moves a quantity, baseline included; widest first."""
    values = rows_where(scenarios, strategy=strategy, quantity=quantity).set_index("factor")[
        "value"
    ]
    widths = {factor: np.ptp(values[[factor, "baseline"]].to_numpy()) for factor in FACTORS}
    return pd.Series(widths).sort_values(ascending=False)


class AlongK(NamedTuple):
    """Tables by `K`: the calibrated `rates`, the `outcomes`, and the `daily` course at each end."""

    rates: pd.DataFrame
    outcomes: pd.DataFrame
    daily: pd.DataFrame


def along_K(plan: Plan, rng: np.random.Generator) -> AlongK:
    """Trade external for in-school infection, keeping 10% infected under isolation (Text S5).

    The external rate is calibrated at `plan.calibrated_K` and interpolated between. Each row of
    `outcomes` carries `pct_in_school`, the share of infections caught at school under isolation.
    """
    solved = [
        calibrate_external_rate(replace(MAIN_ANALYSIS, K=K), replicates=plan.scenario, rng=rng)
        for K in plan.calibrated_K
    ]
    rates = pd.DataFrame(solved, columns=["value", "se"]).assign(K=plan.calibrated_K)
    run = _same_luck(plan.grid_point, rng)
    ends = (plan.calibrated_K[0], plan.calibrated_K[-1])
    shown = ("pct_infected", "peak_prevalence_pct", "pct_asymptomatics_identified", "days_missed")
    outcomes, daily = [], []
    for K in np.arange(ends[0], ends[1] + plan.K_step / 2, plan.K_step).round(6):
        rate = float(np.interp(K, rates["K"], rates["value"]))
        setting = replace(MAIN_ANALYSIS, K=float(K), external_rate=rate)
        terms = run([STRATEGIES[name] for name in CONTROLS], setting, daily=K in ends)
        in_school = estimate(terms, "isolation", "pct_caught_in_school").value
        both = pd.concat([with_quartiles(terms, shown), compare(terms)])
        outcomes.append(both.assign(K=K, pct_in_school=in_school))
        if terms.daily is not None:
            daily.append(terms.daily.assign(K=K))
    return AlongK(rates, *(pd.concat(parts, ignore_index=True) for parts in (outcomes, daily)))


def _at_uptakes(
    run: Callable[..., Terms],
    strategies: Sequence[Strategy],
    setting: Setting,
    uptakes: Sequence[float],
) -> pd.DataFrame:
    """`with_quartiles` at each `uptake`. A strategy with no tests is run once and repeated."""
    variants, labels = {}, []
    for strategy in strategies:
        for uptake in uptakes:
            name = f"{strategy.name} {uptake if strategy.uses_tests else 1}"
            variants[name] = replace(strategy, name=name, uptake=uptake)
            labels.append((name, strategy.name, uptake))
    table = with_quartiles(run(list(variants.values()), setting))
    keys = pd.DataFrame(labels, columns=["variant", "strategy", "uptake"])
    return keys.merge(table.rename(columns={"strategy": "variant"})).drop(columns="variant")


def by_uptake(strategies: Sequence[Strategy], plan: Plan, rng: np.random.Generator) -> pd.DataFrame:
    """The trade-off in the main analysis as `uptake` goes from nobody to everybody."""
    run = _same_luck(plan.scenario, rng)
    return _at_uptakes(run, strategies, MAIN_ANALYSIS, (0, *plan.uptakes))


def uptake_to_match_isolation(table: pd.DataFrame, strategy: str) -> float | None:
    """The uptake in `by_uptake` at which infections fall to isolation's; None if they never do."""
    infected = rows_where(table, quantity="pct_infected").pivot(
        index="uptake", columns="strategy", values="value"
    )
    excess = (infected[strategy] - infected["isolation"]).cummin()
    return float(np.interp(0, -excess, excess.index)) if excess.iloc[-1] <= 0 else None


def explorer_grid(
    strategies: Sequence[Strategy], plan: Plan, rng: np.random.Generator
) -> pd.DataFrame:
    """The trade-off at each `K`, `uptake` and `community`, a multiple of the external rate."""
    run = _same_luck(plan.grid_point, rng)
    parts = []
    for K in plan.explorer_K:
        for community in plan.community:
            setting = replace(MAIN_ANALYSIS, K=K, external_rate=community * _RATE)
            table = _at_uptakes(run, strategies, setting, plan.uptakes)
            parts.append(table.assign(K=K, community=community))
    return pd.concat(parts, ignore_index=True)


def other_readings(replicates: int, rng: np.random.Generator) -> pd.DataFrame:
    """`summarise` at the midpoint under the authors' rules and with one `rule` changed at a time.

    The rules are "authors", "no_pcr_wait", "fallible_confirmation" and "free_weekends".
    """

    def responding(names: Sequence[str], **change: Any) -> list[Strategy]:
        chosen = [STRATEGIES[name] for name in names]
        return [replace(each, response=replace(each.response, **change)) for each in chosen]

    run, serial = _same_luck(replicates, rng), ("serial", "combined")
    readings = {
        "authors": run(responding(("isolation", *serial)), Setting()),
        "no_pcr_wait": run(responding(("isolation", *serial), wait_for_pcr=False), Setting()),
        "fallible_confirmation": run(responding(serial), Setting(certain_confirmation=False)),
        "free_weekends": run(responding(serial, weekends_at_home=False), Setting()),
    }
    parts = [summarise(terms).assign(rule=rule) for rule, terms in readings.items()]
    return pd.concat(parts, ignore_index=True)
