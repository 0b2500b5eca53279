"""Counts and coordinates, with either decimal mark and any thousands separator."""

import math
import re
import unicodedata

import numpy as np

from schoolspread.data.limits import MAX_SUPPRESSED
from schoolspread.data.reader.headings import quoted
from schoolspread.data.reader.rows import Rows, counted
from schoolspread.errors import require_choice, require_range

_SUPPRESSED = (
    r"(<=?|≤|＜|(fewer|less) than|under) ?\d+|\d+ ?(-|–|to) ?\d+|\d+ or (fewer|less)"
    r"|\*+|~|\[?[cx]\]?|supp(ressed)?\.?"
)
_MARKS = {"point": (".", ","), "comma": (",", ".")}
_NUMBER = {
    decimal: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{other} '’]\d{{3}})+(?!\d*e)|(?=[{mark}]\d))"
        rf"([{mark}]\d*)?(e[+-]?\d+)?",
        re.IGNORECASE,
    )
    for decimal, (mark, other) in _MARKS.items()
}


def require_number_options(suppressed: int | None, decimal: str | None) -> None:
    """Refuse a bad value of either option before any file is opened."""
    if suppressed is not None:
        require_range("suppressed", suppressed, 0, MAX_SUPPRESSED, whole=True)
    if decimal is not None:
        require_choice("decimal", decimal, _MARKS)


def read_counts(
    rows: Rows, name: str, *, limit: int, suppressed: int | None, decimal: str | None
) -> np.ndarray:
    """Each row's whole number from 0 to `limit`; 0 in rows that are not kept."""
    hidden = rows.matching(name, _SUPPRESSED)
    if suppressed is None:
        rows.refuse(
            name,
            hidden,
            "is a suppressed count. Set suppressed to the number to use in its place, "
            "or to 0 to leave such rows out.",
        )
    elif suppressed == 0:
        rows.leave_out("a suppressed count", hidden)
    elif count := int((hidden & rows.kept).sum()):
        rows.warnings.append(
            f"In the column {quoted(rows.headings[name])}, {suppressed} was used for "
            f"{counted(count, 'suppressed count')}."
        )
    texts = rows.texts(name).tolist()
    if decimal:
        values = rows.spread(name, [_number(text, decimal) for text in texts])
    else:
        values = _either_mark(rows, name, texts)
    values[hidden] = suppressed or 0
    _refuse_unread(rows, name, values, decimal)
    rows.refuse(name, values < 0, "is below zero. Correct it, or remove the row.")
    rows.refuse(
        name, values > limit, f"is above the limit of {limit:,}. Check the cell and column."
    )
    rows.refuse(name, values != np.floor(values), "is not a whole number. Correct or round it.")
    return np.where(rows.kept, values, 0).astype(np.int64)


def read_degrees(rows: Rows, name: str, *, limit: int, decimal: str | None) -> np.ndarray:
    """Each row's longitude or latitude, from `-limit` to `limit` decimal degrees."""
    values = rows.spread(name, [_degrees(text, decimal) for text in rows.texts(name).tolist()])
    _refuse_unread(rows, name, values, decimal)
    rows.refuse(
        name,
        np.abs(values) > limit,
        f"is not from -{limit} to {limit}. Give decimal degrees, not metres on a national grid.",
    )
    return values


def _number(text: str, decimal: str) -> float:
    text = unicodedata.normalize("NFKC", text.replace("−", "-")) if not text.isascii() else text
    if not _NUMBER[decimal].fullmatch(text):
        return math.nan
    mark, other = _MARKS[decimal]
    return float(re.sub(f"[{other} '’]", "", text).replace(mark, "."))


def _degrees(text: str, decimal: str | None) -> float:
    bare = text.rstrip("NSEW").rstrip("° ")
    # Degrees never reach a thousand, so a comma can only be a decimal mark.
    value = _number(bare, decimal or ("comma" if "," in bare else "point"))
    return -abs(value) if text.endswith(("S", "W")) else value


def _either_mark(rows: Rows, name: str, texts: list[str]) -> np.ndarray:
    """Read counts when nobody has said whether 1,234 and 1.234 are above a thousand."""
    point, comma = (np.array([_number(text, mark) for text in texts]) for mark in _MARKS)
    only_point, only_comma = np.isnan(comma) & ~np.isnan(point), np.isnan(point) & ~np.isnan(comma)
    if only_point.any() != only_comma.any():
        return rows.spread(name, point if only_point.any() else comma)
    small, large = np.fmin(point, comma), np.fmax(point, comma)
    unclear = small < large
    # Counts are whole, and a program that wrote 2 as 2.000 would have written no bare 3.
    if not (point == comma).any() and (small[unclear] == np.floor(small[unclear])).all():
        rows.refuse(
            name,
            rows.spread(name, unclear),
            "could have a decimal mark or a thousands separator. Set decimal to point or comma.",
        )
    if unclear.any():
        example = rows.spread(name, unclear)
        rows.warnings.append(
            f"In the column {quoted(rows.headings[name])}, {rows.cell(name, example)} was read as "
            f"{rows.spread(name, large)[example & rows.kept][0]:.0f}. If that is wrong, "
            "set decimal."
        )
    return rows.spread(name, large)


def _refuse_unread(rows: Rows, name: str, values: np.ndarray, decimal: str | None) -> None:
    setting = f" when decimal is {decimal}" if decimal else ""
    rows.refuse(
        name,
        np.isnan(values),
        f"is not a number{setting}. Correct it, or empty the cell to leave the row out.",
    )
