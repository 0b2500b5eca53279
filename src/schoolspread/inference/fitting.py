"""Fit a line list: R by level, the community's rate, and where the cases came from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schoolspread.errors import InputError, require_choice, require_range
from schoolspread.inference.checks import Clumping, check_clumping, jackknife, with_total
from schoolspread.inference.days import Day, Holidays, holiday_spans
from schoolspread.inference.gibbs import Posterior, sample_rates
from schoolspread.inference.likelihood import (
    LEVELS,
    Floats,
    Likelihood,
    school_exposures,
    serial_weights,
    tents,
)
from schoolspread.inference.onsets import Onsets, count_onsets
from schoolspread.tables import Table
from schoolspread.uncertainty import Seed, generator

R_NAMES = (*(f"R_{level}" for level in LEVELS), "R")
SOURCES = (*LEVELS, "community")
SHARE_NAMES = tuple(f"share_{source}" for source in SOURCES)
_DRAWS_FOR_SOURCES = 200


@dataclass(frozen=True, eq=False)
class LineListFit:
    """What `fit_line_list` found.

    - `estimates`: rows `R_class`, `R_grade`, `R_school`, their sum `R`, `community_rate` (mean
      daily chance for a pupil), and the shares of cases `share_class`, `share_grade`,
      `share_school` and `share_community`. `value` is the maximum of the likelihood or, for a
      share, the posterior mean. `se` is the posterior's SD, and `low` to `high` its 95% interval.
      A level that cannot be estimated is NaN throughout, and is not in `R`.
    - `draws`: the posterior's draws of the same quantities, and `means` their averages. With one
      school these are nearer the truth than the maximum, which often puts a level at 0.
    - `jackknife`: with cases in 10 or more schools, `se`, `low` and `high` of each R from the
      differences between schools; else None.
    - `sources`: the expected cases from each source, by day.
    - `clumping`: the check of fit, which `fails` if the intervals are too narrow.
    - `converged`, `r_hat`, `effective_draws`: the sampler's check of itself.
    - `onsets`: the counts that were fitted, and the cases left out. `closed` marks the holidays.
    """

    estimates: pd.DataFrame
    draws: pd.DataFrame
    jackknife: pd.DataFrame | None
    sources: pd.DataFrame
    clumping: Clumping
    log_likelihood: float
    converged: bool
    r_hat: float
    effective_draws: float
    onsets: Onsets
    closed: NDArray[np.bool_]
    community: str
    serial_interval: float
    serial_sd: float
    incubation_period: float | None

    @property
    def cases(self) -> int:
        """Cases in the days watched."""
        return int(self.onsets.counts.sum())

    @property
    def means(self) -> pd.Series:
        """The posterior mean of each row of `estimates`."""
        return self.draws.mean()


def fit_line_list(
    cases: Table,
    roll: Table,
    rng: Seed,
    *,
    serial_interval: float = 2.2,
    serial_sd: float = 1.0,
    first_day: Day | None = None,
    last_day: Day | None = None,
    community: str = "flexible",
    holidays: Holidays | None = None,
    incubation_period: float | None = None,
    effective_draws: int = 1_000,
) -> LineListFit:
    """Estimate how many pupils a case infects in its class, its year and its school's other years.

    The model is a chain binomial by class and day, after Endo et al. (2021). Each R averages over
    weekdays and weekends, and takes everyone on the roll to be susceptible.

    - `cases`: a row a case, with `class` and `onset` (dates or day numbers), and `year` and
      `school` where the class's name is not enough.
    - `roll`: a row a class, with `year`, `class`, `pupils` and, for several schools, `school`.
      Include the classes and schools that had no case.
    - `serial_interval`, `serial_sd`: mean and SD of the days from one onset to those it causes.
    - `first_day`, `last_day`: the days watched. Without them, the first and last onsets.
    - `community`: `flexible`, piecewise linear by fortnight, or `constant`. All schools share it.
    - `holidays`: days with no spread in school, as `"2025-02-15 to 2025-02-23, 2025-05-05"`.
    - `incubation_period`: days from infection to onset, by which a holiday's effect is delayed.
      Without it, the serial interval.
    - `effective_draws`: the independent draws that the sampler is to reach.
    """
    require_range("serial_interval", serial_interval, 1, 60)
    require_range("serial_sd", serial_sd, 0.1, 30)
    require_choice("community", community, ("flexible", "constant"))
    require_range("effective_draws", effective_draws, 50, 20_000, whole=True)
    if incubation_period is not None:
        require_range("incubation_period", incubation_period, 0, 60)
    rng = generator(rng)
    onsets = count_onsets(cases, roll, first_day, last_day)
    spans = holiday_spans(holidays, onsets.dated)
    delay = round(serial_interval if incubation_period is None else incubation_period)
    weights = serial_weights(serial_interval, serial_sd)
    in_school = school_exposures(onsets, weights, ~_within(spans, onsets, delay))
    knots = tents(len(onsets.days), community == "flexible")
    likelihood = Likelihood.of(onsets, in_school, knots)
    _require_information(likelihood)

    best = likelihood.maximum()
    posterior = sample_rates(likelihood, rng, effective_draws)
    force = np.tensordot(best[: len(LEVELS)], in_school, 1) + knots @ best[len(LEVELS) :]
    estimates, draws = _estimates(best, posterior, knots.mean(axis=0), likelihood.estimable)
    between_schools = jackknife(likelihood, best)
    if between_schools is not None:
        between_schools = between_schools.set_axis(R_NAMES).where(estimates.notna())
    return LineListFit(
        estimates=estimates,
        draws=draws,
        jackknife=between_schools,
        sources=_sources(likelihood, posterior, onsets.days),
        clumping=check_clumping(onsets, force),
        log_likelihood=likelihood.with_gradient(best)[0],
        converged=posterior.converged,
        r_hat=posterior.r_hat,
        effective_draws=posterior.effective_draws,
        onsets=onsets,
        closed=_within(spans, onsets, 0),
        community=community,
        serial_interval=serial_interval,
        serial_sd=serial_sd,
        incubation_period=incubation_period,
    )


def _within(spans: list[tuple[int, int]], onsets: Onsets, delay: int) -> NDArray[np.bool_]:
    days = onsets.start + np.arange(onsets.counts.shape[1]) - delay
    inside = np.zeros(days.size, bool)
    for first, last in spans:
        inside |= (first <= days) & (days <= last)
    return inside


def _require_information(likelihood: Likelihood) -> None:
    if not len(likelihood.exposures):
        raise InputError(
            "All the onsets are on one day, so none can have caused another. To learn from the "
            "quiet days around it, set first_day and last_day."
        )
    free = likelihood.estimable
    if not free[: len(LEVELS)].any() or not likelihood.exposures[:, free].any(axis=1).all():
        raise InputError(
            "Spread cannot be estimated, since no pupil was exposed to a case in school and "
            "stayed well. Check the roll, the holidays, last_day and serial_interval."
        )


def _by_source(by_term: Floats) -> Floats:
    return np.add.reduceat(by_term, np.arange(len(SOURCES)), axis=-1)


def _estimates(
    best: Floats, posterior: Posterior, mean_knots: Floats, free: NDArray[np.bool_]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    def quantities(rates: Floats) -> Floats:
        return np.hstack([with_total(rates), rates[..., len(LEVELS) :] @ mean_knots[:, None]])

    shares = _by_source(posterior.cases) / posterior.cases[0].sum()
    draws = np.hstack([quantities(posterior.rates), shares])
    low, high = np.quantile(draws, [0.025, 0.975], axis=0)
    value = np.append(quantities(best), shares.mean(axis=0))
    table = pd.DataFrame(
        {"value": value, "se": draws.std(axis=0, ddof=1), "low": low, "high": high},
        index=pd.Index([*R_NAMES, "community_rate", *SHARE_NAMES], name="quantity"),
    )
    for level in np.array(LEVELS)[~free[: len(LEVELS)]]:
        table.loc[[f"R_{level}", f"share_{level}"]] = np.nan
    return table, pd.DataFrame(np.where(table["value"].isna(), np.nan, draws), columns=table.index)


def _sources(likelihood: Likelihood, posterior: Posterior, days: pd.Index) -> pd.DataFrame:
    chosen = np.linspace(0, len(posterior.rates) - 1, _DRAWS_FOR_SOURCES).astype(int)
    exposures = likelihood.exposures
    weights = np.zeros(exposures.shape)
    for rates in np.array_split(posterior.rates[chosen], 10):
        weights += (1 / (exposures @ rates.T)) @ rates
    by_day = np.zeros((len(days), len(SOURCES)))
    np.add.at(by_day, likelihood.day, _by_source(exposures * weights) / len(chosen))
    return pd.DataFrame(by_day, index=days, columns=list(SOURCES))
