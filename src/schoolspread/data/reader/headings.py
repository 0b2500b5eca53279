"""Find the row of headings, and the column that holds each field."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from schoolspread.data.reader.table import Table
from schoolspread.errors import InputError, suggest

MAX_LISTED = 30
# A lab with two files passes one `columns` to both readers, so each passes over the other's names.
COLUMN_NAMES = (
    "household", "school", "year", "id", "province", "phase", "pupils", "lon", "lat",
    "name", "district", "susceptible", "vaccinated", "school_a", "school_b", "contact_pairs",
)  # fmt: skip


@dataclass(frozen=True)
class Field:
    """A column that a reader wants.

    `patterns` are regular expressions for a heading's `plain_key`, best first; the first that fits
    any heading decides. `given` is a heading that the user chose through `parameter`. A heading
    that fits only `doubtful` is used with a warning. If none fits, a column whose cells fit `cells`
    is suggested; if several do, the one with the first of the `likeliest` words. One that fits
    `last_resort` is used only if no other fits, and is never offered in place of one that does.
    """

    name: str
    patterns: tuple[str, ...]
    required: bool = True
    given: str | None = None
    parameter: str = "columns"
    doubtful: str | None = None
    cells: str | None = None
    likeliest: tuple[str, ...] = ("total", "all")
    last_resort: tuple[str, ...] = ()

    def setting(self, heading: str = "HEADING") -> str:
        """How to choose this field's column, in words."""
        value = f"{self.name}={heading}" if self.parameter == "columns" else heading
        return f'set {self.parameter} to "{value}"'


@dataclass(frozen=True)
class Layout:
    """Where the fields are: the table, its row of headings, and each field's position.

    A field with one of the `problems` has the position that its message suggests, or none.
    """

    table: Table
    header: int
    positions: dict[str, int]
    warnings: list[str]
    problems: dict[str, str]


def with_columns(fields: Sequence[Field], columns: str | None) -> list[Field]:
    """The fields, with the headings chosen in text such as "school=URN, year=NC year"."""
    if columns is not None and not isinstance(columns, str):
        raise InputError('columns must be text such as "school=URN, year=NC year".')
    given = {}
    for part in re.split(r"[,;](?=\s*\w+\s*=)", columns) if columns else []:
        name, _, heading = (piece.strip() for piece in part.partition("="))
        own = [field.name for field in fields]
        if name.lower() == "region" and "region" not in own:
            name = "province"
        if name.lower() not in (*own, *COLUMN_NAMES) or not heading:
            raise InputError(
                f"columns has {part.strip()!r}. Write NAME=HEADING, with commas between several, "
                f"where NAME is one of {', '.join(own)}."
                + ("" if name in own else suggest(name, own))
            )
        given[name.lower()] = heading
    return [replace(field, given=given.get(field.name)) for field in fields]


def find_layout(
    tables: Sequence[Table], fields: Sequence[Field], *, private: bool = False
) -> Layout:
    """The row, among the first of every table, that best serves as headings for the fields."""
    best = [
        max((_score(row, fields), -number) for number, row in enumerate(table.head or [[]]))
        for table in tables
    ]
    required = sum(field.required for field in fields)
    sheets = [
        t.sheet
        for t, (score, _) in zip(tables, best, strict=True)
        if t.sheet and score[0] == required
    ]
    if len(sheets) > 1:
        raise InputError(
            f"{tables[0].source} has the right columns on several sheets: {listed(sheets)}. "
            "Set sheet to the one to read."
        )
    chosen = best.index(max(best))
    table, (score, header) = tables[chosen], best[chosen]
    # Later messages list this row, and a row of private data can have one cell like a heading.
    if score[-1] >= max(1, min(2, required - 1), 2 if private and required > 1 else 0):
        return _assign(table, -header, fields)
    if unknown := _unknown_headings(tables, private):
        return _assign(*unknown, fields)
    needed = [field for field in fields if field.required] or list(fields)
    raise InputError(
        f"{table.source} has no row of headings that names its columns: "
        f"{', '.join(field.given or field.name for field in needed)}. Add one, or name your "
        f"own headings: {', and '.join(field.setting() for field in needed)}."
    )


@lru_cache(maxsize=4096)
def plain_key(text: str) -> str:
    """Letters and digits alone, in lower case and without accents."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text[:200]).casefold())


def quoted(text: str) -> str:
    """A user's text, cut short and in quotes, for a message."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text[:200]).split())
    return f'"{text if len(text) <= 40 else text[:39] + "…"}"'


def listed(texts: Sequence[str]) -> str:
    """Users' texts in quotes, with commas between; a long list is cut short."""
    more = f" and {len(texts) - MAX_LISTED:,} more" if len(texts) > MAX_LISTED else ""
    return ", ".join(map(quoted, texts[:MAX_LISTED])) + more


def in_full(heading: str) -> str:
    """A heading as it must be typed in a parameter, which `quoted` might cut short."""
    return " ".join("".join(c if c.isprintable() else " " for c in heading[:200]).split())


def words(text: str) -> list[str]:
    """The words and numbers of a heading or name, in lower case and without accents."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200])
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced).casefold())
    return re.findall(r"\d+|[^\W\d_]+", bare)


def matches(row: Sequence[str], field: Field) -> list[list[int]]:
    """The positions that fit a field, in groups from the best fit down."""
    if field.given:
        given = str(field.given).strip()
        key = plain_key(given)
        groups = [
            [i for i, heading in enumerate(row) if heading.strip() == given],
            [i for i, heading in enumerate(row) if key and plain_key(heading) == key],
        ]
        return [group for group in groups if group][:1]
    keys = {i: _keys(heading) for i, heading in enumerate(row) if not heading[:1].isdigit()}

    def fitting(patterns: Sequence[str | None]) -> list[list[int]]:
        groups = [
            [i for i, spellings in keys.items() if any(map(fits, spellings))]
            for fits in (re.compile(pattern).fullmatch for pattern in patterns if pattern)
        ]
        return [group for group in groups if group]

    return fitting([*field.patterns, field.doubtful]) or fitting(field.last_resort)[:1]


@lru_cache(maxsize=4096)
def _keys(heading: str) -> tuple[str, ...]:
    """A heading as it is, and without a unit in brackets or a census term such as _AUT20."""
    # England's register has both "LA (code)" and "LA (name)", and the bare word means the name.
    if heading.rstrip().lower().endswith("(code)"):
        return (plain_key(heading),)
    bare = re.sub(r"(?i)\s*[(\[].*[)\]]\s*$|[_ ](aut|spr|sum)\d\d\s*$", "", heading[:200])
    return plain_key(heading), plain_key(bare)


def _unknown_headings(tables: Sequence[Table], private: bool) -> tuple[Table, int] | None:
    """The first of the fullest rows, if its cells are words."""
    rows = [(table, number) for table in tables for number in range(len(table.head))]
    if not rows:
        return None
    table, header = max(rows, key=lambda at: sum(map(bool, at[0].head[at[1]])))
    row = [cell for cell in table.head[header] if cell.strip()]
    if len(row) < 2 or not all(re.search(r"[^\W\d]", cell) for cell in row):
        return None
    numeric = sum(_cells_fit(table, header, i, r".*\d.*", 1) for i in range(len(row)))
    if private and (numeric < 2 or re.search(r"\d", "".join(row))):
        return None
    return table, header


def _cells_fit(table: Table, header: int, position: int, pattern: str, share: float) -> bool:
    cells = [row[position].strip() for row in table.head[header + 1 :] if len(row) > position]
    fits = [bool(re.fullmatch(pattern, cell[:100], re.IGNORECASE)) for cell in cells if cell]
    return bool(fits) and sum(fits) >= share * len(fits)


def _score(row: Sequence[str], fields: Sequence[Field]) -> tuple[int, int]:
    """How many required fields, and how many in all, have a column of their own in this row."""
    # A lone cell is a title, however much it sounds like a heading.
    if len(row) < 2:
        return 0, 0
    found: dict[int, Field] = {}
    for field in sorted(fields, key=lambda field: not field.required):
        free = [i for group in matches(row, field) for i in group if i not in found]
        if free:
            found[free[0]] = field
    return sum(field.required for field in found.values()), len(found)


def _assign(table: Table, header: int, fields: Sequence[Field]) -> Layout:
    row = table.head[header]
    positions: dict[str, int] = {}
    problems: dict[str, str] = {}
    rivals: dict[Field, set[int]] = {}
    for field in sorted(fields, key=lambda field: not field.given):
        groups = matches(row, field)
        if not field.given:
            groups = [
                free for g in groups if (free := [i for i in g if i not in positions.values()])
            ]
        if not groups:
            continue
        group = sorted(groups[0], key=lambda i: [w not in words(row[i]) for w in field.likeliest])
        if problem := _unclear(group, field, row, table.source, positions):
            problems[field.name] = problem
        if group[0] not in positions.values():
            positions[field.name] = group[0]
            rivals[field] = {i for group in groups[1:] for i in group}
    for field in fields:
        if (field.required or field.given) and field.name not in {*positions, *problems}:
            likely = [
                i
                for i in range(len(row))
                if field.cells and not field.given and i not in positions.values()
                if row[i].strip() and _cells_fit(table, header, i, field.cells, 0.8)
            ]
            problems[field.name] = _absent(field, row, table.source, likely)
            if likely:
                positions[field.name] = likely[0]
    warnings = [
        f"The column {quoted(row[positions[field.name]])} was read as {field.name}. To read "
        f"{quoted(row[min(others)])} instead, {field.setting(in_full(row[min(others)]))}."
        for field, candidates in rivals.items()
        if (others := candidates - set(positions.values()))
    ]
    warnings += [
        f"The column {quoted(row[positions[field.name]])} was read as {field.name}. If that is "
        f"wrong, {field.setting()} with the right column."
        for field in rivals
        if not matches([row[positions[field.name]]], replace(field, doubtful=None))
    ]
    return Layout(table, header, positions, warnings, problems)


def _unclear(
    group: list[int], field: Field, row: Sequence[str], source: str, taken: dict[str, int]
) -> str | None:
    headings = [row[position] for position in sorted(group)]
    if len({heading.strip() for heading in headings}) < len(headings):
        return (
            f"{source} has several columns with the same heading ({listed(headings)}), so the "
            f"{field.name} is unclear. Rename or remove all but one."
        )
    if len(group) > 1:
        return (
            f"{source} has several columns that could be the {field.name}: {listed(headings)}. "
            f"To choose one, {field.setting(in_full(row[group[0]]))}, for example."
        )
    if other := next((name for name, position in taken.items() if position == group[0]), None):
        return (
            f"The column {quoted(headings[0])} cannot be both the {other} and the {field.name}. "
            f"Correct {field.parameter}."
        )
    return None


def _absent(field: Field, row: Sequence[str], source: str, likely: list[int]) -> str:
    if field.given:
        return (
            f"{source} has no column {quoted(str(field.given))}. Add it, or {field.setting()} with "
            "one of the file's headings." + suggest(str(field.given), map(in_full, row))
        )
    if likely:
        return (
            f"{source} has no heading that is known to mean the {field.name}. If it is "
            f"{quoted(row[likely[0]])}, {field.setting(in_full(row[likely[0]]))}."
        )
    return (
        f"{source} has no column for the {field.name}. Add one, or {field.setting()} with one of "
        "the file's headings."
    )
