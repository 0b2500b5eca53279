"""Excel and OpenDocument workbooks, Strict Open XML included."""

import re
import zipfile
import zlib
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from schoolspread.data.limits import MAX_TITLE_ROWS, MAX_WORKBOOK_CELLS, MAX_WORKBOOK_MEGABYTES
from schoolspread.data.reader.table import Body, Table, cell_text, gather
from schoolspread.errors import InputError, suggest


def workbook_tables(path: Path, sheet: str | None) -> list[Table]:
    """A table for each worksheet, or for those that `sheet` names."""
    try:
        _require_size_limits(path)
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        names = [s.name for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        sheets = [workbook.get_sheet_by_name(name) for name in _chosen(names, sheet, path.name)]
    except (CalamineError, zipfile.BadZipFile, zlib.error):
        raise InputError(
            f"{path.name} cannot be opened as a workbook: it is damaged, locked with a password, "
            "or an archive that needs unpacking. Save it again as xlsx or CSV."
        ) from None
    if not any(found.height for found in sheets):
        raise InputError(f"{path.name} has no table in {'that' if sheet else 'any'} sheet.")
    return [
        Table(path.name, _head(found), partial(_body, found), sheet=found.name)
        for found in sheets
        if found.height
    ]


def _chosen(names: list[str], sheet: str | None, source: str) -> list[str]:
    """A lab with two files passes one `sheet` for both, so it may list several names."""
    if not sheet:
        return names
    for wanted in ([sheet], sheet.split(",")):
        folded = {name.strip().casefold() for name in wanted}
        if chosen := [name for name in names if name.strip().casefold() in folded]:
            return chosen
    raise InputError(
        f"{source} has no sheet {sheet!r}. Set sheet to one of: {', '.join(names)}."
        + suggest(sheet, names)
    )


def _require_size_limits(path: Path) -> None:
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        megabytes = sum(member.file_size for member in archive.infolist()) / 1e6
        if megabytes > MAX_WORKBOOK_MEGABYTES:
            raise InputError(
                f"{path.name} unpacks to {megabytes:,.0f} MB, and the limit for a workbook is "
                f"{MAX_WORKBOOK_MEGABYTES:,} MB. Save the table as CSV or Parquet."
            )
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as member:
                    _require_cell_limit(member.read(4096).decode(errors="ignore"), path.name)


def _require_cell_limit(sheet_start: str, source: str) -> None:
    # A sheet is loaded as a full rectangle, so one stray cell far away can exhaust the memory.
    corner = re.search(r'dimension ref="\w+:([A-Z]+)(\d+)"', sheet_start)
    if not corner:
        return
    columns = sum(26**place * (ord(c) - ord("@")) for place, c in enumerate(corner[1][::-1]))
    if columns * int(corner[2]) > MAX_WORKBOOK_CELLS:
        raise InputError(
            f"{source} has a sheet that reaches cell {corner[1]}{corner[2]}, and the limit is "
            f"{MAX_WORKBOOK_CELLS:,} cells. Copy the table to a new workbook, or save it as CSV."
        )


def _head(sheet: CalamineSheet) -> list[list[str]]:
    return [list(map(cell_text, row)) for row in islice(sheet.iter_rows(), MAX_TITLE_ROWS + 1)]


def _body(sheet: CalamineSheet, header: int, positions: Sequence[int]) -> Body:
    rows = (
        (
            [cell_text(row[position]) for position in positions],
            all(isinstance(cell, str) and not cell.strip() for cell in row),
        )
        for row in islice(sheet.iter_rows(), header + 1, None)
    )
    return gather(rows, len(positions), first_row=header + 2)
