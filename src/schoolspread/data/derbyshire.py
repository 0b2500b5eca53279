"""Norovirus in a Derbyshire school in 2001 (O'Neill and Marks 2005), fitted in several ways."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from schoolspread.data.sources import locate, shipped
from schoolspread.inference import LineListFit, fit_line_list
from schoolspread.uncertainty import Seed, generator

SUMMARY = "derbyshire_fits.json"
# In the file's days, Mondays are multiples of 7. The school shut on 24 and 25, before a weekend.
FIRST_DAY, LAST_DAY, CLOSED = 1, 28, (24, 27)
VOMITING_CLASS, VOMITING_DAY, LARGEST_CLASS = 10, 16, 1
# These are assumptions, which some of the fits vary.
SERIAL_INTERVAL, SERIAL_SD, INCUBATION_PERIOD = 3.0, 1.5, 1.0
SHORTER_INTERVAL, LONGER_INTERVAL = 2.0, 4.0


@dataclass(frozen=True, eq=False)
class Fits:
    """Aggregates of the outbreak, which are from a shipped summary unless they are `real`.

    `estimates` has each `fit` and `quantity`: its posterior mean as `value`, and `low` and `high`.
    `checks` has each fit's `cases`, and whether it `converged` and `fails` the clumping check.
    `clumping` is the table of that check for the first fit, and `counts` describes the records.
    """

    real: bool
    estimates: pd.DataFrame
    checks: pd.DataFrame
    clumping: pd.DataFrame
    counts: dict[str, int]


def pupil_records() -> pd.DataFrame | None:
    """Each pupil's `class` and first day `absent`, `ill` and `vomiting` at school, or None."""
    path = locate("derbyshire", "nlvdata.txt")
    if path is None:
        return None
    names = ["class", "absent", "ill", "recovered", "vomiting"]
    return pd.read_csv(path, sep="\t", names=names, na_values="0").drop(columns="recovered")


def daily_totals() -> pd.DataFrame | None:
    """By day: onsets in the `vomiting_class` and in `other_classes`, and first days `absent`."""
    if (pupils := pupil_records()) is None:
        return None
    there = pupils["class"] == VOMITING_CLASS
    days = {
        "vomiting_class": pupils["ill"][there],
        "other_classes": pupils["ill"][~there],
        "absent": pupils["absent"],
    }
    totals = pd.DataFrame({name: column.value_counts() for name, column in days.items()})
    return totals.reindex(pd.RangeIndex(FIRST_DAY, LAST_DAY + 1, name="day")).fillna(0).astype(int)


def load_fits(rng: Seed = 1) -> Fits:
    """Fit the outbreak if its records are present, and else read the shipped summary of that."""
    pupils = pupil_records()
    if pupils is None:
        summary = json.loads(shipped(SUMMARY).read_text("utf-8"))
    else:
        summary = _summary(pupils, rng)
    return Fits(
        pupils is not None,
        pd.DataFrame(summary["estimates"]).set_index(["fit", "quantity"]),
        pd.DataFrame(summary["checks"]).set_index("fit"),
        pd.DataFrame(summary["clumping"]),
        summary["counts"],
    )


def recompute_summaries() -> dict[str, str]:
    """The text of the shipped summary, from the real records; empty if they are absent."""
    if (pupils := pupil_records()) is None:
        return {}
    parts = (f' "{name}": {json.dumps(part)}' for name, part in _summary(pupils, 1).items())
    return {SUMMARY: "{\n" + ",\n".join(parts) + "\n}\n"}


def _fit(pupils: pd.DataFrame, rng: Seed, day: str = "ill", **changes: Any) -> LineListFit:
    roll = pupils.groupby("class").size().rename("pupils").reset_index()
    options: dict[str, Any] = {
        "serial_interval": SERIAL_INTERVAL,
        "serial_sd": SERIAL_SD,
        "incubation_period": INCUBATION_PERIOD,
        "first_day": FIRST_DAY,
        "last_day": LAST_DAY,
        "holidays": [CLOSED],
        "effective_draws": 400,
    }
    # The years are not known, so each class is a year of its own.
    roll["year"] = roll["class"]
    return fit_line_list(pupils.assign(onset=pupils[day]), roll, rng, **(options | changes))


def _summary(pupils: pd.DataFrame, rng: Seed) -> dict[str, Any]:
    ways: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {
        "onsets": (pupils, {}),
        "absences": (pupils, {"day": "absent"}),
        "without_vomiting_class": (pupils[pupils["class"] != VOMITING_CLASS], {}),
        "without_largest_class": (pupils[pupils["class"] != LARGEST_CLASS], {}),
        "constant_community": (pupils, {"community": "constant"}),
        "shorter_interval": (pupils, {"serial_interval": SHORTER_INTERVAL}),
        "longer_interval": (pupils, {"serial_interval": LONGER_INTERVAL}),
    }
    streams = generator(rng).spawn(len(ways))
    fits = {
        name: _fit(chosen, stream, **changes)
        for (name, (chosen, changes)), stream in zip(ways.items(), streams, strict=True)
    }
    kept = ["R_class", "R_school", "R", "share_community"]
    estimates = pd.concat(
        {name: fit.estimates.assign(value=fit.means).loc[kept] for name, fit in fits.items()},
        names=["fit"],
    )
    ill, absent = pupils["ill"].notna(), pupils["absent"].notna()
    there = pupils[pupils["class"] == VOMITING_CLASS]
    elsewhere = pupils["ill"].drop(there.index)
    counts = {
        "pupils": len(pupils),
        "classes": pupils["class"].nunique(),
        "largest_class": (pupils["class"] == LARGEST_CLASS).sum(),
        "ill": ill.sum(),
        "absent": absent.sum(),
        "ill_and_absent": (ill & absent).sum(),
        "absent_before_closure": (pupils["absent"] == CLOSED[0] - 1).sum(),
        "vomited": (there["vomiting"] == VOMITING_DAY).sum(),
        "ill_in_vomiting_class": there["ill"].count(),
        "ill_after_vomiting": there["ill"].between(VOMITING_DAY, VOMITING_DAY + 1).sum(),
        "ill_elsewhere_that_day": (elsewhere == VOMITING_DAY).sum(),
        "ill_elsewhere_day_before": (elsewhere == VOMITING_DAY - 1).sum(),
    }
    return {
        "estimates": estimates.drop(columns="se").round(2).reset_index().to_dict("list"),
        "checks": {
            "fit": list(fits),
            "cases": [fit.cases for fit in fits.values()],
            "fails": [fit.clumping.fails for fit in fits.values()],
            "converged": [fit.converged for fit in fits.values()],
        },
        "clumping": fits["onsets"].clumping.table.round(3).to_dict("list"),
        "counts": {name: int(count) for name, count in counts.items()},
    }
