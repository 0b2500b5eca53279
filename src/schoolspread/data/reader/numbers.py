"""Counts, shares and coordinates, with either decimal mark and any thousands separator."""

import math
import re
import unicodedata

import numpy as np

from schoolspread.data.limits import MAX_SUPPRESSED
from schoolspread.data.reader.headings import quoted
from schoolspread.data.reader.rows import MISSING, Rows, counted
from schoolspread.errors import require_choice, require_range

_RANGE = r"(\d{1,6}) ?(?:-|–|—|to|à|a|bis|tot|t/m) ?(\d{1,6})"
_AT_LEAST = (
    r"(?:>=|≥|at least|min\.?) ?(\d{1,6})|(\d{1,6}) ?(?:\+|or more|and over|ou plus|et plus)"
)
_ABOVE = r"(?:>|＞|more than|over|plus de|mehr als|más de) ?(\d{1,6})"
_BELOW = r"(?:<|＜|(?:fewer|less) than|under|moins de|menos de|weniger als|minder dan) ?(\d+)"
_AT_MOST = r"(?:<=|≤|up to) ?(\d+)|(\d+) or (?:fewer|less)"
# Cells that hide a count, or only give its bounds.
SUPPRESSED = (
    r"\*+|~|‡|\^|\[?[cx]\]?|s|sp|ds|\[?low\]?|supp(ressed)?\.?|redacted|masked|withheld"
    rf"|confidential|{_BELOW}|{_AT_MOST}|{_RANGE}|{_AT_LEAST}|{_ABOVE}"
)
# Numbers that statistical packages write in place of a missing value.
MISSING_CODE = r"-(9{2,}[78]?|8{3,}|7{3,})([.,]0+)?|9{5,}([.,]0+)?"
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
    """Each row's whole number from 0 to `limit`; 0 in rows that are not kept, or have none.

    `suppressed` stands in for a hidden count, but never outside a range that the cell gives.
    """
    hidden = rows.matching(name, SUPPRESSED)
    if suppressed is None and rows.unreadable != "skip":
        rows.refuse(
            name,
            hidden,
            "is a suppressed count. Set suppressed to the number to use in its place (1 takes the "
            "least that each cell allows), or to 0 to leave such rows out.",
        )
    elif not suppressed:
        rows.leave_out("a suppressed count", hidden)
    texts = rows.texts(name).tolist()
    if decimal:
        values = rows.spread(name, [_number(text, decimal) for text in texts])
    else:
        values = _either_mark(rows, name, texts)
    values[hidden | rows.matching(name, f"{MISSING}|{MISSING_CODE}")] = 0
    if suppressed and (count := int((hidden & rows.kept).sum())):
        values[hidden] = rows.spread(name, [_within(text, suppressed) for text in texts])[hidden]
        moved = int((hidden & rows.kept & (values != suppressed)).sum())
        rows.warnings.append(
            f"In the column {quoted(rows.headings[name])}, {suppressed} was used for "
            f"{counted(count, 'suppressed count')}."
            + (f" In {moved:,} of them the cell's nearest bound was used instead." if moved else "")
        )
    _reject_unread(rows, name, values, decimal)
    rows.reject(name, values < 0, "is below zero")
    rows.reject(name, values > limit, f"is above the limit of {limit:,}", "Check the column")
    rows.reject(name, values != np.floor(values), "is not a whole number", "Round it")
    return np.where(rows.sound(name), values, 0).astype(np.int64)


def read_coordinates(rows: Rows, name: str, *, decimal: str | None, grid: bool) -> np.ndarray:
    """Each row's degrees or metres. On a `grid`, 530,000 and 530.000 are hundreds of kilometres."""
    texts = rows.texts(name).tolist()
    found = [_coordinate(text, decimal) for text in texts]
    if not decimal:
        # Degrees have at most one mark, so two show a thousands separator even with no grid named.
        grouped = rf"-?[1-9]\d{{0,2}}([.,]\d{{3}}){{{1 if grid else 2},2}}"
        found = [
            float(re.sub("[.,]", "", text)) if re.fullmatch(grouped, text) else value
            for text, value in zip(texts, found, strict=True)
        ]
    values = rows.spread(name, found)
    _reject_unread(rows, name, values, decimal)
    return values


def read_shares(rows: Rows, name: str, *, of: np.ndarray, decimal: str | None) -> np.ndarray:
    """Each row's share from 0 to 1, or NaN, from shares, percentages or numbers out of `of`."""
    heading, texts = rows.headings[name], rows.texts(name)
    bare = texts.str.replace(r"^[<>≤≥]=? ?(?=.*%)| ?%$", "", regex=True).tolist()
    values = rows.spread(name, [_coordinate(text, decimal) for text in bare])
    signed = rows.spread(name, texts.str.endswith("%"))
    absent = rows.matching(name, f"{MISSING}|{MISSING_CODE}|{SUPPRESSED}")
    _reject_unread(rows, name, np.where(absent, 0, values), decimal)
    values[absent] = np.nan
    plain = values[rows.kept & ~signed & ~np.isnan(values)]
    if re.search("(?i)%|per ?cent|pct|perc|pourcent|procent|prozent", heading):
        whole: np.ndarray | int = 100
    elif re.search(r"(?i)number|count|aantal|(^|[ _(])(n|no|num)($|[ _.)])", heading):
        whole = np.maximum(of, 1)
    # One slip does not turn a column of shares into percentages.
    elif not len(plain) or (plain > 1).mean() <= 0.1:
        whole = 1
    else:
        counts = (plain > 100).mean() > 0.1
        whole = np.maximum(of, 1) if counts else 100
        rows.warn(
            f"The column {quoted(heading)} was read as "
            f"{'numbers of pupils' if counts else 'percentages'}. To settle it, start its heading "
            'with "Percent" or "Number".',
            serious=bool((plain == np.floor(plain)).all()),
        )
    shares = values / np.where(signed, 100, whole)
    rows.reject(name, (shares < 0) | (shares > 1), "is not from none to all of the pupils")
    return shares


def _within(text: str, number: int) -> int:
    """The count nearest to `number` that a cell such as "5-10" or "2+" allows."""
    text = text.casefold()
    if found := re.fullmatch(_RANGE, text):
        low, high = sorted(map(int, found.groups()))
        return min(max(number, low), high)
    if found := re.fullmatch(_AT_LEAST, text):
        return max(number, int(found[1] or found[2]))
    if found := re.fullmatch(_BELOW, text):
        return min(number, max(int(found[1]) - 1, 0))
    if found := re.fullmatch(_AT_MOST, text):
        return min(number, int(found[1] or found[2]))
    found = re.fullmatch(_ABOVE, text)
    return max(number, int(found[1]) + 1) if found else number


def _number(text: str, decimal: str) -> float:
    text = unicodedata.normalize("NFKC", text.replace("−", "-")) if not text.isascii() else text
    if not _NUMBER[decimal].fullmatch(text):
        return math.nan
    mark, other = _MARKS[decimal]
    return float(re.sub(f"[{other} '’]", "", text).replace(mark, "."))


def _coordinate(text: str, decimal: str | None) -> float:
    bare = text.rstrip("NSEW").rstrip("° ")
    # Degrees never reach a thousand, so a lone comma is taken as a decimal mark.
    comma = bare.count(",") == 1 and bare.rfind(",") > bare.rfind(".")
    value = _number(bare, decimal or ("comma" if comma else "point"))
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


def _reject_unread(rows: Rows, name: str, values: np.ndarray, decimal: str | None) -> None:
    setting = f" when decimal is {decimal}" if decimal else ""
    rows.reject(name, np.isnan(values), f"is not a number{setting}")
