"""A list of schools: where each is, its phase and its size."""

import re

import numpy as np

from schoolspread.data.audit import Loaded
from schoolspread.data.limits import MAX_SCHOOL_SIZE
from schoolspread.data.reader.formats import TableSource, open_tables
from schoolspread.data.reader.headings import Field, plain_key, with_columns
from schoolspread.data.reader.labels import read_labels
from schoolspread.data.reader.numbers import read_counts, read_degrees, require_number_options
from schoolspread.data.reader.rows import Rows, counted
from schoolspread.data.synonyms import LARGE_AREA, SCHOOL_ID, SCHOOL_NAME, SMALL_AREA

_FIELDS = (
    Field("id", ("id", SCHOOL_ID, "school|code|brin(nummer)?", f"{SCHOOL_NAME}|name")),
    Field("province", ("province", LARGE_AREA, SMALL_AREA)),
    Field(
        "phase",
        (
            "phase",
            r"(school|education)phase|phaseofeducation",
            r"(school|education)?(level|type|kind|stage)|sector|soort",
        ),
    ),
    Field(
        "pupils",
        (
            "pupils",
            r"(n|no|num|number|total|aantal)?(of)?(pupils|students|children|leerlingen)"
            r"|(pupil|student)(count|numbers)|(total)?enroll?(ment|ed)|(numberon)?roll|nor"
            r"|headcount|(school)?size",
        ),
    ),
    Field("lon", ("lon", "long|lng|longitude|lengtegraad", "x")),
    Field("lat", ("lat", "latitude|breedtegraad", "y")),
)
_PHASES = {
    "primary": r"(middledeemed)?primary|pri|prim|p|elementary|infants?|junior|primaire?|basis"
    r"|po|bo",
    "secondary": r"(middledeemed)?secondary|sec|s|(junior|senior)?high|16plus|sixthform|secondaire"
    r"|voortgezet|middelbare|vo",
    "special": r"special|speciaal|sbo|v?so",
}


def read_schools(
    source: TableSource,
    *,
    columns: str | None = None,
    suppressed: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Loaded:
    """Read a list of schools from a file or DataFrame, one row a school.

    The table has `id` (text), `province` (any country's regions), `phase` ("primary" or
    "secondary"), `pupils`, and `lon` and `lat` in decimal degrees, sorted by id. Special schools
    count as primary, as in Munday et al.'s study of the Netherlands.

    - `columns`: headings that are not recognised, such as `"id=BRIN, pupils=On roll"`.
    - `suppressed`: the number to use for a count such as `<5`; 0 leaves those rows out.
    - `decimal`: `point` or `comma`, where the numbers do not show it.
    - `encoding`: the code page of a text file that is not Unicode.
    - `sheet`: the sheet of a workbook, where several have the right columns.
    """
    require_number_options(suppressed, decimal)
    fields = with_columns(_FIELDS, columns)
    rows = Rows(open_tables(source, encoding=encoding, sheet=sheet), fields)
    rows.require_values("id", "phase", "pupils", "lon", "lat")
    # Only an empty cell is missing here: NA is a real region's code.
    rows.leave_out("no value for province", rows.matching("province", ""))
    pupils = read_counts(
        rows, "pupils", limit=MAX_SCHOOL_SIZE, suppressed=suppressed, decimal=decimal
    )
    rows.leave_out("no pupils", pupils == 0)
    table = rows.frame(
        id=read_labels(rows, "id"),
        province=read_labels(rows, "province"),
        phase=_phases(rows),
        pupils=pupils,
        lon=read_degrees(rows, "lon", limit=180, decimal=decimal),
        lat=read_degrees(rows, "lat", limit=90, decimal=decimal),
    )
    rows.leave_out("repeats another row", rows.mask(table.index[table.duplicated()]))
    table = table.drop_duplicates()
    rows.refuse(
        "id",
        rows.mask(table.index[table.duplicated("id")]),
        "is also the id of a different school in an earlier row. Give each school its own id, or "
        f"{rows.fields['id'].setting()} with a column that does.",
    )
    table = table.sort_values("id", ignore_index=True)
    return Loaded(table.astype({"id": "str", "province": "str", "phase": "str"}), rows.audit())


def _phases(rows: Rows) -> np.ndarray:
    phases = rows.spread("phase", [_phase(text) for text in rows.texts("phase")])
    rows.refuse(
        "phase",
        phases == "",
        "is not a known phase. Write primary, secondary or special, or empty the cell to leave "
        "the school out.",
    )
    if special := int((phases == "special").sum()):
        rows.warnings.append(f"Primary schools include {counted(special, 'special school')}.")
    return np.where(phases == "secondary", "secondary", "primary")


def _phase(text: str) -> str:
    word = re.sub(r"(schools?|education|onderwijs)$", "", plain_key(text))
    return next((phase for phase, words in _PHASES.items() if re.fullmatch(words, word)), "")
