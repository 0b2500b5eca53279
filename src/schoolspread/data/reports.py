"""Case reports: which school reported how many cases on which date."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from schoolspread.data.audit import Loaded
from schoolspread.data.limits import MAX_SCHOOL_SIZE
from schoolspread.data.new_cases import COUNTS, new_cases
from schoolspread.data.reader.dates import DATE_ORDERS, read_dates
from schoolspread.data.reader.formats import TableSource, open_tables
from schoolspread.data.reader.headings import Field
from schoolspread.data.reader.labels import read_labels
from schoolspread.data.reader.numbers import read_counts, require_number_options
from schoolspread.data.reader.rows import Rows
from schoolspread.data.reader.table import Table
from schoolspread.data.synonyms import LARGE_AREA, SCHOOL_ID, SCHOOL_NAME, SMALL_AREA
from schoolspread.errors import require_choice

_EVENT = (
    r"(report(ed|ing)?|notif(ied|ication)|(symptom)?onset|test(ed)?|specimen|sample|case|episode"
    r"|collect(ed|ion)|confirm(ed|ation)|diagnosis|result|source)"
)
_DATE = (
    rf"dates?|datum|{_EVENT}date|date(of)?{_EVENT}",
    rf"day|{_EVENT}(on|at)|reported|notified|(date)?time(stamp)?|week(ending|beginning|commencing)",
)
_LIKE_A_DATE = r"(?!.*birth)(date.+|.+(?<!up)(?<!to)(?<!candi)(?<!man)date|.+datum)"
_CASES = (
    r"(n|no|num|number)?(of)?(new|confirmed|positive|reported|covid(19)?)?cases(reported)?"
    r"|casecount",
    r"count|n|positives?|infections|infected|aantal|cas|gevallen|falle",
)
_LIKE_CASES = (
    r"(?!.*(per\d|rate|percent)).*(cases|casecount|positives|infections|positivetests).*"
    r"|confirmed(students|pupils)?|total|cumulative|runningtotal|active"
)
_NAMED_COUNTS = {
    "new": r"(new|daily)(confirmed)?cases",
    "cumulative": r"(cumulative|cum|total)(confirmed)?cases(todate)?",
    "active": r"(active|current)(confirmed)?cases",
}
_PAPERS_WORKBOOK = {"Province", "Total_cases_to_date", "Date"}


def read_reports(
    source: TableSource,
    *,
    school_column: str | None = None,
    date_column: str | None = None,
    cases_column: str | None = None,
    region_column: str | None = None,
    counts: str = "new",
    date_order: str | None = None,
    suppressed: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Loaded:
    """Read case reports from a file or DataFrame: school, date, and optionally cases and region.

    The table has `region` ("all" if there is none), `school`, `date` and `cases` (new cases, above
    zero), with one row for each school and date, sorted. A school is its region and name together.
    The Canadian workbook of Tupper et al. (2022) is recognised, and read by the corrected rules.

    - `school_column`, `date_column`, `cases_column`, `region_column`: headings, where they are not
      recognised. Without a column of cases, each row is one case.
    - `counts`: whether the cases are `new`, `cumulative` (running totals) or `active` on that date.
    - `date_order`: `dmy`, `mdy` or `ymd`, where the dates do not show it.
    - `suppressed`: the number to use for a count such as `<5`; 0 leaves those rows out.
    - `decimal`: `point` or `comma`, where the numbers do not show it.
    - `encoding`: the code page of a text file that is not Unicode.
    - `sheet`: the sheet of a workbook, where several have the right columns.
    """
    require_choice("counts", counts, COUNTS)
    if date_order is not None:
        require_choice("date_order", date_order, DATE_ORDERS)
    require_number_options(suppressed, decimal)
    tables = open_tables(source, encoding=encoding, sheet=sheet)
    if isinstance(source, str | os.PathLike) and any(map(_is_papers_workbook, tables)):
        overruled = counts != "new" or any(
            (school_column, date_column, cases_column, region_column)
        )
        return _papers_workbook(Path(source).expanduser(), overruled)
    fields = [
        Field("school", ("school", SCHOOL_ID, SCHOOL_NAME), True, school_column, "school_column"),
        Field("date", _DATE, True, date_column, "date_column", _LIKE_A_DATE),
        Field(
            "cases",
            (_NAMED_COUNTS[counts], *_CASES),
            counts != "new",
            cases_column,
            "cases_column",
            _LIKE_CASES,
        ),
        Field("region", ("region", LARGE_AREA, SMALL_AREA), False, region_column, "region_column"),
    ]
    rows = Rows(tables, fields)
    rows.require_values(*(name for name in ("school", "date", "cases") if name in rows.headings))
    regions = _regions(rows)
    dates = read_dates(rows, "date", date_order)
    if "cases" in rows.headings:
        cases = read_counts(
            rows, "cases", limit=MAX_SCHOOL_SIZE, suppressed=suppressed, decimal=decimal
        )
    else:
        cases = np.ones(len(dates), dtype=np.int64)
        rows.warnings.append(
            "No column of cases was found, so each row counts as one case. If there is such a "
            "column, set cases_column to its heading."
        )
    reports = rows.frame(
        region=regions, school=read_labels(rows, "school"), date=dates, cases=cases
    )
    table = new_cases(rows, reports, counts).astype({"region": "str", "school": "str"})
    return Loaded(table, rows.audit())


def _regions(rows: Rows) -> pd.Categorical:
    if "region" in rows.headings:
        # Only an empty cell is missing here: NA is a real region's code.
        empty = rows.matching("region", "")
        if not empty[rows.kept].all():
            rows.leave_out("no value for region", empty)
            return read_labels(rows, "region")
        rows.warnings.append("The column of regions is empty, so all schools are taken together.")
    return pd.Categorical.from_codes(np.zeros(len(rows.kept), dtype=int), ["all"])


def _is_papers_workbook(table: Table) -> bool:
    return table.sheet is not None and set(table.head[0]) >= _PAPERS_WORKBOOK


def _papers_workbook(path: Path, overruled: bool) -> Loaded:
    from schoolspread.data.canada import workbook_reports

    loaded = workbook_reports(path)
    if not overruled:
        return loaded
    warning = (
        "This is the Canadian paper's workbook, whose columns are fixed and hold new cases, so "
        "counts and the column parameters were not applied."
    )
    return Loaded(loaded.table, replace(loaded.audit, warnings=(*loaded.audit.warnings, warning)))
