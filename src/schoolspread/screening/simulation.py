"""Run strategies side by side on the same random numbers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schoolspread.errors import InputError, require_range
from schoolspread.screening.daily import DailyTally
from schoolspread.screening.draws import Draws
from schoolspread.screening.setting import Setting
from schoolspread.screening.strategies import Strategy
from schoolspread.screening.term import COUNTS, Term

MAX_REPLICATES = 1_000_000
MAX_STRATEGIES = 50
MAX_TERMS = 6_000_000
MAX_PUPIL_DAYS = 100_000_000_000
# A batch is large enough to hide NumPy's overhead, and small enough to stay in the cache.
BATCH_PUPIL_DAYS = 112_000_000
BATCH_GROUP_DAYS = 1_000_000


@dataclass(frozen=True, eq=False)
class Terms:
    """What `simulate` returns: the `setting`, the `outcomes` and, if asked for, the `daily` course.

    `outcomes` has a row for each `strategy` and `replicate`, with counts for the whole school:

    - `final_size`: pupils infected before the last day, with index cases and those infected at
      the start.
    - `peak_infected`: the most pupils infected on any one day.
    - `infected_in_school_at_end`: infected pupils who attend on the last school day.
    - `school_days_missed`, `weekend_days_isolated`: pupil-days of isolation in term.
    - `asymptomatic`, `asymptomatic_identified`: those of `final_size` without symptoms, and those
      of them who ever had a positive lateral-flow test.
    - `negative_tests`, `positive_tests`: lateral-flow tests, those before term included.
    - `term_infections`, `school_infections`: infections in term, and those caught at school.

    `daily` has `strategy`, `quantity`, `day`, the mean `value` and the quartiles `low` and `high`
    for `prevalence_pct`, `pct_asymptomatics_known` (of those infected that day), `pct_absent` and
    `pct_year_groups_tested`. The last two are zero outside school days.
    """

    setting: Setting
    outcomes: pd.DataFrame
    daily: pd.DataFrame | None = None


def simulate(
    strategies: Strategy | Iterable[Strategy] | Mapping[str, Strategy],
    setting: Setting,
    *,
    replicates: int,
    rng: np.random.Generator,
    daily: bool = False,
) -> Terms:
    """Simulate a term, pupil by pupil, under each strategy (Leng et al. 2021, Texts S1 to S3).

    Within a replicate all strategies meet the same pupils and the same luck, so two of them give
    the same epidemic until they first act differently. A strategy's results do not depend on which
    others are run. The limits are 50 strategies, a million `replicates`, six million terms in all
    and 10¹¹ pupil-days a strategy; memory stays under 1 GB.
    """
    chosen = _checked(strategies)
    require_range("replicates", replicates, 1, MAX_REPLICATES, whole=True)
    replicates, pupil_days = int(replicates), setting.pupils * setting.days
    most = min(MAX_TERMS // len(chosen), MAX_PUPIL_DAYS // pupil_days)
    if replicates > most:
        raise InputError(
            f"replicates must be at most {most:,} for {len(chosen)} strategies, {setting.pupils:,} "
            f"pupils and {setting.term_weeks} weeks, not {replicates:,}. Ask for fewer."
        )

    counts = np.empty((len(COUNTS), len(chosen), replicates), dtype=np.int32)
    tallies = {strategy.name: DailyTally(setting) for strategy in chosen if daily}
    group_days = setting.year_groups * setting.days
    batch = min(BATCH_PUPIL_DAYS // pupil_days, BATCH_GROUP_DAYS // group_days)
    for first in range(0, replicates, batch):
        draws = Draws(setting, min(batch, replicates - first), rng)
        for place, strategy in enumerate(chosen):
            term = Term(strategy, draws)
            for _ in range(setting.days):
                term.advance()
                if daily:
                    tallies[strategy.name].add(term)
            counts[:, place, first : first + batch] = [term.counts[name] for name in COUNTS]

    names = [strategy.name for strategy in chosen]
    outcomes = pd.DataFrame(counts.reshape(len(COUNTS), -1).T, columns=list(COUNTS), copy=False)
    codes = np.arange(len(names), dtype=np.int8).repeat(replicates)
    outcomes.insert(0, "strategy", pd.Categorical.from_codes(codes, pd.Index(names)))
    outcomes.insert(1, "replicate", np.tile(np.arange(replicates, dtype=np.int32), len(names)))
    if not daily:
        return Terms(setting, outcomes)
    course = pd.concat({name: tally.table() for name, tally in tallies.items()}, names=["strategy"])
    return Terms(setting, outcomes, course.reset_index(0).reset_index(drop=True))


def _checked(strategies: Strategy | Iterable[Strategy] | Mapping[str, Strategy]) -> list[Strategy]:
    if isinstance(strategies, Mapping):
        strategies = strategies.values()
    several = isinstance(strategies, Iterable) and not isinstance(strategies, str)
    chosen = list(strategies) if several else [strategies]  # type: ignore[arg-type]
    checked = [strategy for strategy in chosen if isinstance(strategy, Strategy)]
    if len(checked) < len(chosen):
        raise InputError('strategies must be Strategy objects, such as STRATEGIES["weekly"].')
    require_range("The number of strategies", len(checked), 1, MAX_STRATEGIES)
    names = [strategy.name for strategy in checked]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"Two strategies are named {name!r}. Give each a name of its own.")
    return checked
