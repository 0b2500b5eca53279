"""From dated case reports to clusters, and from clusters to counts by size."""

import numpy as np
import pandas as pd

from schoolspread.clusters.checks import MAX_SIZE, checked_table, whole_numbers
from schoolspread.errors import InputError, require_range

MAX_WINDOW = 365


def group_reports(reports: pd.DataFrame, window: int = 7) -> pd.DataFrame:
    """Chain each school's reports into clusters (Tupper and others 2022, Methods).

    `reports` is the result of `data.read_reports`, or a table with the columns `school` and
    `date` (dates, or day numbers), and optionally `cases` (new cases; 1 a row if absent) and
    `region` ("all" if absent). Rows may come in any order.
    A report joins a cluster if it comes at most `window` days after the school's previous
    report, so a cluster can outlast the window. A report of no cases links nothing. Schools of
    one name in different regions are different schools.

    Returns a row a cluster: `region`, `school`, `date` (of its first report) and `size` (cases).
    """
    return chain_reports(reports_with_cases(reports), window)


def size_frequencies(clusters: pd.DataFrame) -> pd.DataFrame:
    """Count the clusters of each size: a row for each `region` and `size`, with `clusters`."""
    clusters = checked_table("clusters", clusters, ["region", "size"], "group_reports")
    return clusters.groupby(["region", "size"], observed=True).size().reset_index(name="clusters")


def reports_with_cases(reports: pd.DataFrame) -> pd.DataFrame:
    """The complete reports that count some cases, in order of region, school and date."""
    complete = complete_reports(reports)
    if not complete["cases"].any():
        raise InputError("Every report counts 0 cases, so there are no clusters.")
    return complete[complete["cases"] > 0].sort_values(["region", "school", "date"])


def complete_reports(reports: pd.DataFrame) -> pd.DataFrame:
    """Checked reports with exactly the columns `region`, `school`, `date` and `cases`."""
    columns = ["region", "school", "date", "cases"]
    defaults = {"region": "all", "cases": 1}
    reports = checked_table("reports", reports, ["school", "date"], "data.read_reports")
    table = reports.assign(**{name: defaults[name] for name in defaults if name not in reports})
    checked_table("reports", table, columns, "data.read_reports")
    if pd.api.types.is_datetime64_any_dtype(table["date"]):
        table["date"] = table["date"].dt.tz_localize(None).dt.normalize()
    elif not pd.api.types.is_numeric_dtype(table["date"]):
        raise InputError(
            "The date column must hold dates or day numbers, not text. "
            "Pass the table through schoolspread.data.read_reports first."
        )
    table["cases"] = whole_numbers("cases", table["cases"], 0, MAX_SIZE)
    return table[columns]


def chain_reports(reports: pd.DataFrame, window: int) -> pd.DataFrame:
    """Clusters of complete reports, taken in the order given."""
    require_range("window", window, 0, MAX_WINDOW, whole=True)
    dated = pd.api.types.is_datetime64_any_dtype(reports["date"])
    gaps = reports["date"].diff()
    days = gaps.dt.days if dated else gaps
    place = reports[["region", "school"]]
    starts = (place.ne(place.shift()).any(axis=1) | (days > window)).to_numpy(dtype=bool)
    clusters = reports.loc[starts, ["region", "school", "date"]].reset_index(drop=True)
    sizes = np.bincount(np.cumsum(starts) - 1, weights=reports["cases"])
    return clusters.assign(size=sizes.astype(np.int64))
