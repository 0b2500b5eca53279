"""Fit many made-up outbreaks, to count how often the intervals hold the truth."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from schoolspread.classroom.pathogens import INFLUENZA_INCUBATION
from schoolspread.classroom.roll import Roll
from schoolspread.classroom.scenario import SCHOOL_WEEK, is_school_day
from schoolspread.errors import require_choice, require_range
from schoolspread.evidence.linelist.made_up import MadeUpOutbreak, made_up_outbreak
from schoolspread.inference import fit_line_list
from schoolspread.inference.fitting import R_NAMES
from schoolspread.inference.likelihood import serial_weights
from schoolspread.progress import tracked
from schoolspread.uncertainty import Seed, generator

EFFECTIVE_DRAWS = 200
CHECKED = (*R_NAMES, "community_rate")

_five = partial(made_up_outbreak, schools=5, community_rate=0.0002)
_introductions = partial(
    made_up_outbreak, schools=150, R_class=0.35, R_grade=0.1, R_school=0.15, community_rate=0
)
_UNEVEN = Roll(
    years=(1, 1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 5, 6, 6, 6),
    sizes=(18, 24, 22, 27, 30, 20, 26, 29, 33, 31, 34, 25, 28, 32, 19, 30, 34),
)


def _with_incubation(rng: np.random.Generator) -> MadeUpOutbreak:
    outbreak = _five(rng)
    delays = pd.to_timedelta(rng.lognormal(*INFLUENZA_INCUBATION, len(outbreak.cases)).round(), "D")
    return replace(outbreak, cases=outbreak.cases.assign(onset=outbreak.cases["onset"] + delays))


def _weekends_as_they_fell(rng: np.random.Generator) -> MadeUpOutbreak:
    """With weekends, and as truth the R of the cases that there were, given their days of the week.

    Cases bunch late in the week, and lose more to the weekend than one on a random day would.
    """
    outbreak, weights = _five(rng, weekends=True), serial_weights(2.2, 1)
    days = outbreak.cases["onset"].dt.day_of_week.to_numpy()[:, None] + 1 + np.arange(weights.size)
    kept = float((is_school_day(days) @ weights).mean()) * 7 / SCHOOL_WEEK
    realised = {name: outbreak.truth[name] * kept for name in R_NAMES}
    return replace(outbreak, truth=outbreak.truth | realised)


def _chosen(make: Callable[..., MadeUpOutbreak], rng: np.random.Generator) -> MadeUpOutbreak:
    """The schools with ten or more cases, drawing again until there is one."""
    while True:
        outbreak = make(rng)
        if outbreak.cases["school"].value_counts().max() >= 10:
            return outbreak.with_at_least(10)


def _cut(rng: np.random.Generator) -> MadeUpOutbreak:
    """One school's outbreak from one first case, watched only from its first onset to its last."""
    return replace(_chosen(partial(made_up_outbreak, community_rate=0), rng), watched={})


# How each situation's outbreaks are made, and the community's rate that is fitted to them.
SITUATIONS: dict[str, tuple[Callable[[np.random.Generator], MadeUpOutbreak], str]] = {
    "one_school": (partial(_five, schools=1), "flexible"),
    "five_schools": (_five, "flexible"),
    "uneven": (partial(_five, school=_UNEVEN), "flexible"),
    "wave": (partial(_five, wave=True), "flexible"),
    "incubation": (_with_incubation, "flexible"),
    "weekends": (partial(_five, weekends=True), "flexible"),
    "wave_as_constant": (partial(_five, wave=True), "constant"),
    "half_reported": (partial(_five, reported=0.5), "flexible"),
    "superspreading": (partial(_five, dispersion=0.2), "flexible"),
    "all_introductions": (_introductions, "constant"),
    "chosen": (partial(_chosen, _introductions), "constant"),
    "cut": (_cut, "flexible"),
    "weekends_as_they_fell": (_weekends_as_they_fell, "flexible"),
    "one_school_in_a_wave": (
        partial(made_up_outbreak, R_class=0.3, R_grade=0.1, R_school=0.05, wave=True),
        "flexible",
    ),
}


def recovery(situation: str, fits: int, rng: Seed) -> pd.DataFrame:
    """A row for each outbreak: its `cases`, each rate, whether each is `_covered`, and `flagged`.

    The rates are maxima of the likelihood; `R_mean` is R's posterior mean and `R_true` its truth.
    An outbreak is flagged if it fails the check of clumping.
    """
    require_choice("situation", situation, SITUATIONS)
    require_range("fits", fits, 1, 100_000, whole=True)
    make, community = SITUATIONS[situation]
    rows = []
    for stream in tracked(generator(rng).spawn(fits), "Fitting made-up outbreaks"):
        outbreak = make(stream)
        fit = fit_line_list(
            outbreak.cases,
            outbreak.roll,
            stream,
            community=community,
            effective_draws=EFFECTIVE_DRAWS,
            **outbreak.watched,
        )
        # No interval reaches a rate of exactly 0.
        found = fit.estimates.loc[[name for name in CHECKED if outbreak.truth[name]]]
        covered = pd.Series(outbreak.truth)[found.index].between(found["low"], found["high"])
        checks: dict[str, float] = {"cases": fit.cases, "flagged": fit.clumping.fails}
        checks |= {"R_mean": fit.means["R"], "R_true": outbreak.truth["R"]}
        rows.append({**found["value"], **covered.add_suffix("_covered"), **checks})
    return pd.DataFrame(rows)
