"""New cases from what a file of reports holds: new cases, running totals or active cases."""

import re

import numpy as np
import pandas as pd

from schoolspread.data.reader.headings import plain_key, quoted
from schoolspread.data.reader.rows import Rows, counted

COUNTS = ("new", "cumulative", "active")
# An unlisted school's cases have ended after twice the usual gap between lists, within these days.
ACTIVE_DAYS = (7, 14)
_SCHOOL = ["region", "school"]
_SCHOOL_DAY = [*_SCHOOL, "date"]
_DESCRIPTIONS = {"cumulative": "running totals", "active": "active cases, repeated while they last"}


def new_cases(rows: Rows, reports: pd.DataFrame, counts: str) -> pd.DataFrame:
    """New cases by region, school and date. Rows that bring none are left out and counted."""
    reports = reports.sort_values([*_SCHOOL_DAY, "cases"])
    if counts == "new":
        if "cases" in rows.headings:
            _warn_if_not_new(rows, reports)
    else:
        reports = _highest_of_each_day(rows, reports)
        rises = _rises_in_total if counts == "cumulative" else _rises_in_active
        reports = reports.assign(cases=rises(rows, reports))
    rows.leave_out("no new cases", rows.mask(reports.index[reports["cases"] == 0]))
    return reports[reports["cases"] > 0].groupby(_SCHOOL_DAY, as_index=False)["cases"].sum()


def _steps(reports: pd.DataFrame) -> pd.DataFrame:
    """For each report, the same school's previous count and the days since; NaN at its first."""
    schools = reports.groupby(_SCHOOL)
    return pd.DataFrame(
        {"before": schools["cases"].shift(), "days": schools["date"].diff().dt.days}
    ).assign(now=reports["cases"])


def _highest_of_each_day(rows: Rows, reports: pd.DataFrame) -> pd.DataFrame:
    distinct = reports.drop_duplicates()
    lower = distinct.index[distinct.duplicated(_SCHOOL_DAY, keep="last")]
    if len(lower):
        rows.warnings.append(
            f"A school has different counts on one date in {counted(len(lower), 'row')}, such as "
            f"row {rows.number(lower.min())}. The highest was used. If these are different schools "
            "of one name, set school_column to a column of ids."
        )
    repeated = reports.duplicated(_SCHOOL_DAY, keep="last")
    rows.leave_out("repeats a school and date", rows.mask(reports.index[repeated]))
    return reports[~repeated]


def _rises_in_total(rows: Rows, reports: pd.DataFrame) -> pd.Series:
    steps = _steps(reports)
    falls = steps.index[steps["now"] < steps["before"]]
    if len(falls):
        rows.warnings.append(
            f"A running total falls in {counted(len(falls), 'row')}, such as row "
            f"{rows.number(falls.min())}. Each fall was taken as a correction: cases count again "
            "once the total passes its earlier peak. If totals restart each term, read one term at "
            "a time; if these are active cases, set counts to active."
        )
    peaks = reports.assign(cases=reports.groupby(_SCHOOL)["cases"].cummax())
    return peaks["cases"] - peaks.groupby(_SCHOOL)["cases"].shift(fill_value=0)


def _rises_in_active(rows: Rows, reports: pd.DataFrame) -> pd.Series:
    steps = _steps(reports)
    usual = steps["days"].median() if steps["days"].notna().any() else 0
    continues = steps["days"] <= np.clip(2 * usual, *ACTIVE_DAYS)
    # Where each list names every school with cases, one that is missing from a list had none.
    lists = reports.assign(number=reports.groupby("region")["date"].rank(method="dense"))
    on_last_list = lists.groupby(_SCHOOL)["number"].diff() == 1
    if on_last_list[continues].mean() > 0.5:
        continues &= on_last_list
    rows.warnings.append(
        "New cases were taken as rises in active cases. A case that starts as another ends is "
        "missed, so clusters may be somewhat larger than they seem."
    )
    return (steps["now"] - steps["before"].where(continues, 0)).clip(lower=0).astype(np.int64)


def _warn_if_not_new(rows: Rows, reports: pd.DataFrame) -> None:
    heading = rows.headings["cases"]
    if counts := _looks_like(reports, plain_key(heading)):
        rows.warnings.append(
            f"The column {quoted(heading)} was added up as new cases, but it looks like "
            f"{_DESCRIPTIONS[counts]}. If so, the clusters are far too large: set counts "
            f"to {counts}."
        )
    copies = reports.index[reports.duplicated() & (reports["cases"] > 0)]
    if len(copies):
        rows.warnings.append(
            f"A school, date and count come again in {counted(len(copies), 'row')}, such as row "
            f"{rows.number(copies.min())}. They were added up: remove any that are copies."
        )


def _looks_like(reports: pd.DataFrame, heading: str) -> str | None:
    if re.search("^cum|cumulative|running|todate", heading):
        return "cumulative"
    if re.search("active|current", heading):
        return "active"
    daily = reports.groupby(_SCHOOL_DAY, as_index=False)["cases"].sum()
    steps = _steps(daily)
    steps = steps[steps["before"] > 0]
    rises, falls = (steps["now"] > steps["before"]).sum(), (steps["now"] < steps["before"]).sum()
    # New cases fall about as often as they rise; totals fall only when they are corrected.
    if rises >= 3 and falls <= rises / 10:
        return "cumulative"
    # Active cases come again unchanged on the next school day, or the next week in a weekly file.
    unchanged = steps["now"] == steps["before"]
    next_day, next_week = unchanged & (steps["days"] <= 3), unchanged & (steps["days"] == 7)
    several = steps["before"] > 1
    if next_day.sum() >= 3 and next_day.mean() > 0.5:
        return "active"
    if next_week[several].sum() >= 3 and next_week[several].mean() > 0.35:
        return "active"
    return None
