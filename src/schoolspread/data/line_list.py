"""A line list: one row a case, with its class and the date on which its symptoms began."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from schoolspread.data.audit import Loaded
from schoolspread.data.limits import MAX_SCHOOL_SIZE
from schoolspread.data.reader.dates import DATE_ORDERS, read_dates
from schoolspread.data.reader.formats import TableSource, open_tables
from schoolspread.data.reader.headings import Field, matches, with_columns
from schoolspread.data.reader.labels import read_labels
from schoolspread.data.reader.numbers import read_counts
from schoolspread.data.reader.rows import MISSING, Rows
from schoolspread.data.reader.table import Table
from schoolspread.data.roll import CLASS_HEADINGS, YEAR_HEADINGS, year_label
from schoolspread.data.synonyms import SCHOOL_ID, SCHOOL_NAME
from schoolspread.errors import InputError, require_choice
from schoolspread.inference.onsets import MAX_CASES

_SYMPTOMS = r"((first)?(symptoms?|illness|rash|fever))"
_ONSET = (
    "onset",
    rf"(da(te|y)(of)?)?({_SYMPTOMS}?onset(of{_SYMPTOMS})?|{_SYMPTOMS}(start(ed)?|began)"
    rf"|start(of)?{_SYMPTOMS}|firstsymptoms?|(fell|became|taken)ill)(dat(e|etime)|dt|day|on)?"
    rf"|(da(te|y)(of)?{_SYMPTOMS}|{_SYMPTOMS}date)|(date)?(de)?debut(des)?symptomes"
    r"|eersteziektedag|erkrankungsbeginn",
)
_FIELDS = (
    Field("class", CLASS_HEADINGS),
    Field(
        "onset", _ONSET, doubtful=r"date|datum|day|(dateof)?(first)?(day)?absen(t|ce)(date|from)?"
    ),
    Field("year", YEAR_HEADINGS, required=False),
    Field("school", ("school", SCHOOL_ID, SCHOOL_NAME), required=False),
    Field("cases", (r"((no|num|number)of|n|new)?cases|casecount|count",), required=False),
)


def read_line_list(
    source: TableSource,
    *,
    columns: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Loaded:
    """Read up to 200,000 cases from a file or DataFrame: a class and an onset date in each row.

    The table has `class` (text) and `onset`, with `school` and `year` if the file has them. It is
    sorted, and labelled by each case's row in the file. A row is one case, unless a `cases` column
    gives a count. Rows with no class or no onset are left out and counted. No other column is
    read, and no message quotes a cell, so names and ids go no further.

    - `columns`: headings that are not recognised, such as `"class=Room, onset=First ill"`.
    - `date_order`: `dmy`, `mdy` or `ymd`, where the dates do not show it.
    - `encoding`: the code page of a text file that is not Unicode.
    - `sheet`: the sheet of a workbook, where several have the right columns.
    """
    if date_order is not None:
        require_choice("date_order", date_order, DATE_ORDERS)
    fields = with_columns(_FIELDS, columns)
    tables = open_tables(source, encoding=encoding, sheet=sheet)
    with headings_withheld():
        rows = Rows([_only_headings(table, fields) for table in tables], fields, private=True)
        return _read(rows, date_order)


@contextmanager
def headings_withheld() -> Iterator[None]:
    """Keep a reader's refusal from listing a file's headings, which in a register can be names."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error).partition("Its headings are")[0].strip()) from None


def _only_headings(table: Table, fields: list[Field]) -> Table:
    """Blank what is not a wanted heading: a register's headings, or a first row, can be names."""

    def blanked(row: list[str]) -> list[str]:
        wanted = {at for field in fields for group in matches(row, field) for at in group}
        return [cell if at in wanted else "" for at, cell in enumerate(row)]

    return replace(table, head=[blanked(row) for row in table.head])


def _read(rows: Rows, date_order: str | None) -> Loaded:
    rows.require_values("onset", "class", "cases")
    cases = np.ones(len(rows.kept), int)
    if "cases" in rows.headings:
        cases = read_counts(rows, "cases", limit=MAX_SCHOOL_SIZE, suppressed=None, decimal=None)
        rows.leave_out("no cases", cases == 0)
    if (total := cases[rows.kept].sum()) > MAX_CASES:
        rows.stop(f"{rows.source} has {total:,} cases, and the limit is {MAX_CASES:,}. Split it.")
    onsets = read_dates(rows, "onset", date_order)
    keys = [name for name in ("school", "year", "class") if name in rows.headings]
    labels = {
        name: np.where(
            rows.matching(name, MISSING), "", np.asarray(read_labels(rows, name), object)
        )
        for name in keys
    }
    table = rows.frame(**labels, onset=onsets).astype(dict.fromkeys(keys, "str"))
    if "year" in table:
        table["year"] = table["year"].map(year_label)
    table = table.loc[table.index.repeat(cases[rows.kept])]
    table.index = (table.index + rows.number(0)).rename("row")
    return Loaded(table.sort_values([*keys, "onset"], kind="stable"), rows.audit())
