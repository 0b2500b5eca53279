"""Case reports: which school reported how many cases on which date."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from schoolspread.data.audit import Loaded
from schoolspread.data.reader.dates import DATE_ORDERS, WEEK, parse_start, read_dates
from schoolspread.data.reader.formats import TableSource, open_tables
from schoolspread.data.reader.headings import Field, matches, plain_key, quoted
from schoolspread.data.reader.labels import read_labels
from schoolspread.data.reader.numbers import require_number_options
from schoolspread.data.reader.rows import UNREADABLE, Rows, counted
from schoolspread.data.reader.selection import keep_only, parse_only
from schoolspread.data.reader.table import Table
from schoolspread.data.reader.wide import refuse_yearless, unfold_dates, unfold_schools
from schoolspread.data.reports import columns
from schoolspread.data.reports.new_cases import COUNTS, new_cases
from schoolspread.data.reports.overlaps import warn_if_overlapping
from schoolspread.data.reports.regions import fill_regions, pooled, read_regions
from schoolspread.data.reports.spellings import merge_spellings, warn_of_namesakes
from schoolspread.data.reports.totals import leave_out_named_totals, without_sums
from schoolspread.data.synonyms import LARGE_AREA, SCHOOL_ID, SCHOOL_NAME, SMALL_AREA
from schoolspread.errors import InputError, require_choice

HEAVY_SUPPRESSION = 0.1
STRAY_DAYS = pd.Timedelta(days=300)
_SCHOOL = (
    "school",
    SCHOOL_ID,
    SCHOOL_NAME,
    "(nom(bre)?(de[l]?)?)?(escuela|colegio|centro|escola|scuola|istituto|skola|skole|ecole)",
)
_EVENT = (
    r"(report(ed|ing)?|notif(ied|ication)|(symptom)?onset|test(ed)?|specimen|sample|case|episode"
    r"|collect(ed|ion)|confirm(ed|ation)|diagnosis|result|source)"
)
_DATE = (
    rf"dates?|datum|{_EVENT}date|date(of)?{_EVENT}",
    rf"day|{_EVENT}(on|(?<!result)at)|reported|notified|(date)?time(stamp)?|week(ending|beginning|commencing)",
    r"fecha|data|dato|jour|tag",
)
_WEEK_OR_MONTH = (
    rf"(year|iso|epi|mmwr|report(ing)?|kalender|melde)?({WEEK})(of|n[or]|number)?",
    r"(year|report(ing)?)?(month|period)|mois|monat|maand",
)
_LIKE_A_DATE = r"(?!.*birth)(date.+|.+(?<!up)(?<!to)(?<!candi)(?<!man)date|.+datum)"
_DATE_CELL = r"\d+[/.-]\w+[/.-]\d.*|\d{4}-?w\d\d?|(19|20)\d{6}|(\d\d? \w+|\w+ \d\d?,) \d{4}"
_CASES = (
    r"(n|no|num|number)?(of)?(new|confirmed|positive|reported|covid(19)?)?cases(reported)?"
    r"|casecount",
    r"count|n|positives?|infections|infected|aantal|cas|gevallen|falle",
)
_LIKE_CASES = (
    r"(?!.*(per\d|rate|percent)).*(cases|casecount|positives|infections|positivetests).*"
    r"|confirmed(students|pupils)?|total|cumulative|runningtotal|active"
    r"|(nuevos|numerode)?casos\w*|(nuovi)?casi|(nouveaux|nombrede)cas|cas(confirmes|actifs|cumules)"
    r"|(neue|aktive|anzahl)falle|fallzahl|besmettingen"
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
    pool_regions: bool = False,
    unreadable: str = "stop",
    only: str | None = None,
    dates_from: str | None = None,
) -> Loaded:
    """Read case reports from a file or DataFrame: school, date, and optionally cases and region.

    The table has `region` ("all" if there is none), `school`, `date` and `cases` (new cases, above
    zero), with one row for each school and date, sorted. A school is its region and name together.
    The Canadian workbook of Tupper et al. (2022) is recognised, and read by the corrected rules.
    So is a wide table, with a column for each date. Rows of totals are left out and counted, and
    `audit.cautions` says if the counts seem to mean something other than `counts` says.

    - `school_column`, `date_column`, `cases_column`, `region_column`: headings, where they are not
      recognised. `cases_column` takes a sum, `"Students + Staff"`, or `"rows"` if each row is one
      case. `date_column` and `school_column` take parts, `"Year + Week"` and `"School + Town"`.
      `school_column="headings"` reads a table with a column for each school.
    - `counts`: whether the cases are `new`, `cumulative` (running totals) or `active` on that date.
      A rolling count, such as cases in the last 14 days, is `active`.
    - `date_order`: `dmy`, `mdy` or `ymd`, where the dates do not show it.
    - `suppressed`: the number to use for a count such as `<5`; 0 leaves those rows out.
    - `decimal`: `point` or `comma`, where the numbers do not show it.
    - `encoding`: the code page of a text file that is not Unicode.
    - `sheet`: the sheet of a workbook, where several have the right columns.
    - `pool_regions`: put all schools in one region, keeping schools of one name apart.
    - `unreadable`: whether a stray cell is to `stop` the file, or its row is to be `skip`ped.
    - `only`: the rows to keep, such as `"Status=confirmed"`, or to leave out, with `!=`.
    - `dates_from`: a day such as `"2020-08-01"`. Dates with no year fall in the year from then.
    """
    require_choice("counts", counts, COUNTS)
    if date_order is not None:
        require_choice("date_order", date_order, DATE_ORDERS)
    require_number_options(suppressed, decimal)
    require_choice("unreadable", unreadable, UNREADABLE)
    if not isinstance(pool_regions, bool | np.bool_):
        raise InputError(f"pool_regions must be true or false, not {pool_regions!r}.")
    rules, start = parse_only(only), parse_start(dates_from)
    tables = open_tables(source, encoding=encoding, sheet=sheet)
    if isinstance(source, str | os.PathLike) and any(map(_is_papers_workbook, tables)):
        chosen = (school_column, date_column, cases_column, region_column, only)
        loaded = _papers_workbook(Path(source).expanduser(), counts != "new" or any(chosen))
        return replace(loaded, table=pooled(loaded.table)) if pool_regions else loaded

    heads = [table.head for table in tables]
    case_parts, date_parts, school_parts = (
        columns.split_sum(text, heads) for text in (cases_column, date_column, school_column)
    )
    one_a_row = _is_word(cases_column, columns.ONE_A_ROW, tables)
    fields = _fields(counts, school_parts, date_parts, case_parts, region_column)
    tables = _long_tables(tables, fields, yearless=start is not None)
    if one_a_row:
        del fields["cases"]
    rows = Rows(tables, list(fields.values()), unreadable=unreadable, gather=True)
    if "date" in rows.problems:
        refuse_yearless(tables)
    keep_only(rows, rules)
    if len(date_parts) > 1:
        _join(rows, "date", date_parts)
    elif start is None:
        _join_year(rows)
    for name in ("school", "date"):
        rows.warn_if_merged(name)
        rows.require_values(name)
    if "school" in rows.headings:
        leave_out_named_totals(rows)
    else:
        columns.offer_headings(rows)
    if len(school_parts) > 1:
        _join(rows, "school", school_parts)

    cases, hidden = np.ones(len(rows.kept), dtype=np.int64), np.zeros(len(rows.kept), dtype=bool)
    if "cases" in rows.headings:
        if not case_parts:
            columns.offer_sum(rows)
        cases, hidden = columns.read_cases(rows, case_parts[1:], suppressed, decimal)
    elif not one_a_row and not case_parts:
        columns.require_no_counts(rows, suppressed, decimal)
    regions = read_regions(rows, pool_regions)
    if "date" in rows.headings:
        dates = read_dates(rows, "date", date_order, loose=True, start=start)
    if "school" in rows.headings:
        schools = read_labels(rows, "school")
    rows.stop_if_refused()

    reports = rows.frame(region=regions, school=schools, date=dates, cases=cases)
    columns.warn_of_mixed_rows(rows, reports.duplicated(["region", "school", "date"]).mean())
    _warn_of_suppression(rows, hidden, cases, suppressed)
    _warn_of_stray_dates(rows, reports["date"], serious=counts == "cumulative")
    warn_of_namesakes(rows, reports)
    reports = merge_spellings(rows, fill_regions(reports) if pool_regions else reports, counts)
    if "cases" in rows.headings:
        reports = without_sums(rows, reports)
    if counts == "new":
        warn_if_overlapping(rows, reports[~hidden[reports.index]])
    table = new_cases(rows, reports, counts).astype({"region": "str", "school": "str"})
    return Loaded(pooled(table) if pool_regions else table, rows.audit())


def _fields(
    counts: str, schools: list[str], date: list[str], cases: list[str], region: str | None
) -> dict[str, Field]:
    school, day, count = (parts[0] if parts else None for parts in (schools, date, cases))
    patterns = (_NAMED_COUNTS[counts], *_CASES)
    likeliest = (counts, "total", "all")
    fields = [
        Field("school", _SCHOOL, True, school, "school_column", cells=r".*[^\W\d]{3}.*"),
        Field(
            "date",
            _DATE,
            True,
            day,
            "date_column",
            _LIKE_A_DATE,
            _DATE_CELL,
            last_resort=_WEEK_OR_MONTH,
        ),
        Field(
            "cases", patterns, counts != "new", count, "cases_column", _LIKE_CASES, None, likeliest
        ),
        Field("region", ("region", LARGE_AREA, SMALL_AREA), False, region, "region_column"),
    ]
    return {field.name: field for field in fields}


def _is_word(choice: str | None, word: str, tables: list[Table]) -> bool:
    """Whether a parameter holds its special word, which a real heading of that name overrules."""
    if str(choice).strip().casefold() != word:
        return False
    field = Field(word, (), given=word)
    return not any(matches(row, field) for table in tables for row in table.head)


def _long_tables(tables: list[Table], fields: dict[str, Field], yearless: bool) -> list[Table]:
    if _is_word(fields["school"].given, "headings", tables):
        fields["school"] = replace(fields["school"], given="school")
        return [unfold_schools(table, fields["date"]) for table in tables]
    if fields["date"].given or fields["cases"].given:
        return tables
    replaced = [fields["date"], fields["cases"]]
    return [unfold_dates(table, replaced, yearless=yearless) for table in tables]


def _join(rows: Rows, name: str, parts: list[str]) -> None:
    """Put the date or the school together from the chosen columns."""
    if name in rows.headings:
        wanted = [Field(f"{name} + {p}", (), given=p, parameter=f"{name}_column") for p in parts]
        rows.take(*wanted)
        if all(field.name in rows.positions for field in wanted):
            rows.join(name, [rows.positions[field.name] for field in wanted])


def _join_year(rows: Rows) -> None:
    """A bare week or day takes its year, and month, from other columns."""
    bare = rf"(({WEEK}|w) ?)?\d\d?"
    if "date" in rows.headings and rows.matching("date", bare)[rows.kept].mean() > 0.9:
        patterns = ["(iso|epi|mmwr)?year|annee|jahr|jaar|ann?o", "month|mois|monat|maand|mese?"]
        weekly = re.search(WEEK, plain_key(rows.headings["date"]))
        found = [
            matches(rows.all_headings, Field("", (p,))) for p in patterns[: 1 if weekly else 2]
        ]
        if all(found):
            others = dict.fromkeys([*(groups[0][0] for groups in found), rows.positions["date"]])
            rows.join("date", list(others))


def _warn_of_stray_dates(rows: Rows, dates: pd.Series, serious: bool) -> None:
    """A mistyped year can still be a date. In running totals it hides every count after it."""
    first, last = (dates.quantile(share, interpolation="nearest") for share in (0.02, 0.98))
    stray = dates.index[~dates.between(first - STRAY_DAYS, last + STRAY_DAYS)]
    if len(stray):
        rows.warn(
            f"In {counted(len(stray), 'row')}, such as row {rows.number(stray[0])}, the date is "
            f"over {STRAY_DAYS.days} days from nearly all the others. Check the year.",
            serious=serious,
        )


def _warn_of_suppression(
    rows: Rows, hidden: np.ndarray, cases: np.ndarray, suppressed: int | None
) -> None:
    share = hidden.sum() / max(1, (hidden | rows.kept & (cases > 0)).sum())
    if share < HEAVY_SUPPRESSION:
        return
    effect = (
        f"The estimates rest on the guess of {suppressed}: too high a guess pushes Rc up, and too "
        "low a guess pushes it down. Set suppressed to the least and to the most that they could "
        "be, and compare."
        if suppressed
        else "Leaving them out loses the small clusters, which pushes Rc and k up. Set suppressed "
        "to a likely value instead."
    )
    rows.warn(
        f"In {quoted(rows.headings['cases'])}, {share:.0%} of the reports with cases have a "
        f"suppressed count. {effect}"
    )


def _is_papers_workbook(table: Table) -> bool:
    return table.sheet is not None and set(table.head[0]) >= _PAPERS_WORKBOOK


def _papers_workbook(path: Path, overruled: bool) -> Loaded:
    from schoolspread.data.canada import workbook_reports

    loaded = workbook_reports(path)
    if not overruled:
        return loaded
    warning = (
        "This is the Canadian paper's workbook, whose columns are fixed and hold new cases, so "
        "counts, only and the column parameters were not applied."
    )
    audit = replace(loaded.audit, warnings=(*loaded.audit.warnings, warning), cautions=(warning,))
    return Loaded(loaded.table, audit)
