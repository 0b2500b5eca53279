"""Unfold a wide table, which has a column for each date or each school, into a long one."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from schoolspread.data.reader.dates import WEEK, is_date
from schoolspread.data.reader.headings import Field, listed, matches, quoted
from schoolspread.data.reader.table import Body, Table, require_row_limit
from schoolspread.errors import InputError

_NO_YEAR = re.compile(
    rf"\d\d?[/.-]\d\d?\.?|\d\d?[ -][^\W\d]{{3,9}}|[^\W\d]{{3,4}}[ .-]+\d\d?|(?:{WEEK}|w)[ _]?\d\d?",
    re.IGNORECASE,
)
_MONTH_OR_WEEK = rf"(?i)^\d+\W\d|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|^(?:{WEEK}|w)"


def unfold_dates(table: Table, replaced: Sequence[Field]) -> Table:
    """The table with columns `date` and `cases`, if its headings are dates; else as it is.

    Words beside the dates, as in "Staff 2021-09-13", head the cases or, if they differ, become a
    column `measure`. The table's own columns that fit the `replaced` fields are set aside.
    """
    header = _first_full_row(table)
    row = table.head[header] if table.head else []
    dated = {i: found for i, heading in enumerate(row) if (found := _split(heading.strip()))}
    if len(dated) < 2:
        return table
    below = [cells[i] for cells in table.head[header + 1 :][:5] for i in dated if i < len(cells)]
    if sum(map(is_date, below)) > len(below) / 4:
        return table
    labels, dates = zip(*dated.values(), strict=True)
    if len(set(labels)) > 1:
        return _unfolded(table, header, list(dated), {"date": dates, "measure": labels}, replaced)
    cases = f"cases {labels[0]}" if labels[0] and "case" not in labels[0].lower() else labels[0]
    return _unfolded(table, header, list(dated), {"date": dates}, replaced, cases or "cases")


def unfold_schools(table: Table, date: Field) -> Table:
    """The table with columns `school` and `cases`, from a column of dates and one a school."""
    header = _first_full_row(table)
    row = table.head[header] if table.head else []
    kept = {i for group in matches(row, date) for i in group}
    schools = [i for i, heading in enumerate(row) if heading.strip() and i not in kept]
    if not kept or not schools:
        return table
    return _unfolded(table, header, schools, {"school": [row[i] for i in schools]}, [])


def refuse_yearless(tables: Sequence[Table]) -> None:
    """Stop if a table has a column for each date or week, but its headings give no year."""
    for table in tables:
        row = table.head[_first_full_row(table)] if table.head else []
        days = [h for h in row if _NO_YEAR.fullmatch(h.strip()) and re.search(_MONTH_OR_WEEK, h)]
        if len(days) >= max(3, len(row) / 3):
            raise InputError(
                f"{table.source} is a wide table, with a column for each date, but a heading such "
                f"as {quoted(days[0])} has no year. Write them like 2021-09-13 or 2021-W37. Its "
                f"headings are {listed(row)}."
            )


def _first_full_row(table: Table) -> int:
    filled = [sum(bool(cell.strip()) for cell in row) for row in table.head]
    return next((n for n, count in enumerate(filled) if count > 0.6 * max(filled)), 0)


def _split(heading: str) -> tuple[str, str] | None:
    """A heading's words and its date. R writes an X before a heading that starts with a digit."""
    if not re.search(r"\d\d", heading) or len(heading) > 100:
        return None
    if is_date(heading):
        return "", heading
    for gap in re.finditer(r"^X(?=\d)|[\s_:(]+", heading):
        before, after = heading[: gap.start()], heading[gap.end() :].strip("()")
        for label, day in ((before, after), (after, before)):
            if not re.search(r"\d{3}", label) and is_date(day):
                return label, day
    return None


def _unfolded(
    table: Table,
    header: int,
    folded: list[int],
    labels: dict[str, Sequence[str]],
    replaced: Sequence[Field],
    cases: str = "cases",
) -> Table:
    row = table.head[header]
    gone = {*folded, *(i for field in replaced for group in matches(row, field) for i in group)}
    fixed = [i for i in range(len(row)) if i not in gone]

    def body(_: int, positions: Sequence[int]) -> Body:
        read = table.body(header, [*fixed, *folded])
        length, width = len(read.empty), len(folded)
        require_row_limit(f"{table.source}, once unfolded,", length * width)
        row_of, column_of = np.divmod(np.arange(length * width), width)

        def column(position: int) -> pa.ChunkedArray:
            if position < len(fixed):
                return read.columns[position].take(row_of)
            if position < len(fixed) + len(labels):
                texts = list(labels.values())[position - len(fixed)]
                return pa.chunked_array([texts], pa.large_string()).take(column_of)
            stacked = [chunk for cells in read.columns[len(fixed) :] for chunk in cells.chunks]
            return pa.chunked_array(stacked, pa.large_string()).take(column_of * length + row_of)

        return Body(list(map(column, positions)), read.first_row, read.empty[row_of], width)

    head = [[*(row[i] for i in fixed), *labels, cases]]
    return replace(table, head=head, body=body, seen=[cell for cell in row if cell.strip()])
