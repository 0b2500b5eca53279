"""A line list reduced to what the fit needs: onsets by class and day. No pupil remains in it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schoolspread.errors import InputError
from schoolspread.inference.days import Day, calendar, day_number, day_text, onset_numbers
from schoolspread.inference.matching import class_positions, describe, table_of, tidy_roll
from schoolspread.tables import Table

MAX_DAYS = 1_100
MAX_CLASS_DAYS = 10_000_000
MAX_CASES = 200_000


@dataclass(frozen=True, eq=False)
class Onsets:
    """`counts` of onsets, with a row for each class of the `roll` and a column for each day.

    `start` is the first day's number. If no first day was given, the list `starts_at_onset`, and
    that day's cases serve only as sources. `incomplete` cases had no class or no onset, and
    `early` and `late` ones fell outside the days watched.
    """

    roll: pd.DataFrame
    counts: NDArray[np.int64]
    start: int
    dated: bool
    starts_at_onset: bool
    incomplete: int
    early: int
    late: int

    @property
    def days(self) -> pd.Index:
        """The days watched."""
        return calendar(self.start, self.start + self.counts.shape[1] - 1, self.dated)

    @property
    def at_risk(self) -> NDArray[np.int64]:
        """Pupils with no onset before each day; none on a first day that is not fitted."""
        pupils = self.roll[["pupils"]].to_numpy() - self.counts.cumsum(axis=1) + self.counts
        pupils[:, : self.starts_at_onset] = 0
        return pupils

    def by_school(self) -> pd.Series:
        """Cases in each school of the roll."""
        return pd.Series(self.counts.sum(axis=1)).groupby(self.roll["school"]).sum()


def count_onsets(
    cases: Table, roll: Table, first_day: Day | None = None, last_day: Day | None = None
) -> Onsets:
    """Count `cases` by class and day. A missing first or last day is taken from the onsets."""
    table, classes = table_of("cases", cases, ("class", "onset")), tidy_roll(roll)
    onsets, dated = onset_numbers(table["onset"])
    complete = ~np.isnan(onsets) & table["class"].notna().to_numpy()
    if not complete.any():
        raise InputError("No case has both a class and an onset.")
    earliest, latest = int(onsets[complete].min()), int(onsets[complete].max())
    first = earliest if first_day is None else day_number("first_day", first_day, dated)
    last = latest if last_day is None else day_number("last_day", last_day, dated)
    span = f"from {day_text(first, dated)} to {day_text(last, dated)}"
    if first_day is not None and last_day is not None and last < first:
        raise InputError(f"last_day comes before first_day: the days watched run {span}.")
    early, late = complete & (onsets < first), complete & (onsets > last)
    kept = complete & ~early & ~late
    if not kept.any():
        raise InputError(
            f"No onset falls in the days watched. The onsets run from {day_text(earliest, dated)} "
            f"to {day_text(latest, dated)}: check first_day and last_day."
        )
    days = last - first + 1
    _require_size(int(kept.sum()), len(classes), days, span)
    if not kept.all() and table.index.name != "row":
        table = table.set_axis(pd.RangeIndex(1, len(table) + 1, name="row"))
    cells = class_positions(table[kept], classes) * days + (onsets[kept] - first).astype(int)
    counts = np.bincount(cells, minlength=len(classes) * days).reshape(-1, days)
    if (over := counts.sum(axis=1) > classes["pupils"]).any():
        row = int(np.argmax(over))
        raise InputError(
            f"There are more cases than pupils in {describe(classes.iloc[row])}: "
            f"{counts[row].sum():,} against {classes['pupils'].iloc[row]:,} on the roll. Check the "
            "roll, and list each pupil once, at their first onset."
        )
    left_out = (int(mask.sum()) for mask in (~complete, early, late))
    return Onsets(classes, counts, first, dated, first_day is None, *left_out)


def _require_size(cases: int, classes: int, days: int, span: str) -> None:
    if days > MAX_DAYS:
        raise InputError(
            f"The days watched run {span}, which is {days:,} days, and the limit is {MAX_DAYS:,}. "
            "Look for a mistyped year, or set first_day and last_day to one season."
        )
    for count, limit, what in (
        (cases, MAX_CASES, "cases"),
        (classes * days, MAX_CLASS_DAYS, "classes times days"),
    ):
        if count > limit:
            raise InputError(
                f"There are {count:,} {what}, and the limit is {limit:,}. Fit fewer schools."
            )
