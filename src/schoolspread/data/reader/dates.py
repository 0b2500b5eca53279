"""Dates in the usual spellings. The order of day and month is never guessed."""

import re
import unicodedata
from datetime import date, timedelta

import numpy as np

from schoolspread.data.reader.headings import plain_key
from schoolspread.data.reader.rows import Rows

DATE_ORDERS = ("dmy", "mdy", "ymd")
FIRST_YEAR, LAST_YEAR = 1950, 2099
_EXCEL_EPOCH = date(1899, 12, 30)

# English, French, Dutch and German; any start of a name that fits only one month will do.
_MONTH_NAMES = (
    "january janvier januari", "february fevrier februari", "march mars maart mrt marz",
    "april avril", "may mai mei", "june juin juni", "july juillet juli", "august aout augustus",
    "september septembre", "october octobre oktober", "november novembre",
    "december decembre dezember",
)  # fmt: skip
_TIME = re.compile(
    r"(?:t|,? (?:at )?)\d{1,2}:\d\d[\d:.,]* ?(?:[ap]\.?m\.?)? ?(?:[a-z]{1,4})? ?(?:[+-][\d:]+)?$"
)
_FILLER = re.compile(
    r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b|(?<=\d)(?:st|nd|rd|th|er)\b"
    r"|\bof\b|[年月日]"
)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?|\d\.\d+e\+?0?4")


def read_dates(rows: Rows, name: str, date_order: str | None) -> np.ndarray:
    """Each row's calendar date, as written: times and time zones are ignored."""
    parts = [_parts(text) for text in rows.texts(name).tolist()]
    orders = [date_order] if date_order else ["dmy", "mdy"]
    readings = {order: rows.spread(name, _dates(parts, order)) for order in orders}
    unread = {order: np.isnat(dates) & rows.kept for order, dates in readings.items()}
    setting = f" when date_order is {date_order}" if date_order else ""
    rows.refuse(
        name,
        np.logical_and.reduce(list(unread.values())),
        f"is not a date from {FIRST_YEAR} to {LAST_YEAR}{setting}. Write it like 2021-03-15, "
        "or empty the cell to leave the row out.",
    )
    possible = [order for order in orders if not unread[order].any()]
    if not possible:
        rows.refuse(
            name,
            unread["mdy"],
            f"does not have the month first, but {rows.cell(name, unread['dmy'])} in row "
            f"{rows.row(unread['dmy'])} does not have the day first. Write all dates one way.",
        )
    dates = readings[possible[0]]
    if not date_order:
        # 21/03/15 could be March 2021. If it is, the year read as a day scatters the dates.
        readings["ymd"] = rows.spread(name, _dates(parts, "ymd"))
        if np.ptp(readings["ymd"][rows.kept]) < min(
            np.ptp(readings[o][rows.kept]) for o in possible
        ):
            possible.append("ymd")
    for other in possible[1:]:
        differs = readings[other] != dates
        first = np.argmax(differs & rows.kept)
        rows.refuse(
            name,
            differs,
            f"could be {dates[first]} or {readings[other][first]}, and no other date shows which. "
            f"Set date_order to {' or '.join(possible)}.",
        )
    _warn_if_half_converted(rows, name, dates)
    return dates


def _parts(text: str) -> list[str]:
    """A date's numbers and words, in the order written."""
    text = _TIME.sub("", unicodedata.normalize("NFKC", text[:100]).casefold())
    if _SERIAL.fullmatch(text):
        return str(_EXCEL_EPOCH + timedelta(int(float(text.replace(",", "."))))).split("-")
    if compact := re.fullmatch(r"((?:19|20)\d\d)([01]\d)(\d\d)(?:\.0)?", text):
        return list(compact.groups())
    if compact := re.fullmatch(r"(\d\d)(\d\d)((?:19|20)\d\d)", text):
        return list(compact.groups())
    return re.findall(r"\d+|[^\W\d_]+", _FILLER.sub(" ", text))


def _dates(parts: list[list[str]], order: str) -> np.ndarray:
    return np.array([_date(three, order) for three in parts], dtype="datetime64[D]")


def _date(parts: list[str], order: str) -> date | None:
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdecimal():
        order = "ymd"
    elif parts[0].isalpha():
        order = "mdy"
    elif parts[1].isalpha() and (order == "mdy" or len(parts[2]) == 4):
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        number = int(year) if len(year) != 2 else 1970 + (int(year) - 70) % 100
        found = date(number, _month(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found if FIRST_YEAR <= found.year <= LAST_YEAR else None


def _month(word: str) -> int:
    if word.isdecimal():
        return int(word)
    start = f" {plain_key(word)}"
    months = [number for number, names in enumerate(_MONTH_NAMES, 1) if start in f" {names}"]
    return months[0] if len(months) == 1 and len(word) >= 3 else 0


def _warn_if_half_converted(rows: Rows, name: str, dates: np.ndarray) -> None:
    """A spreadsheet set to the other order swaps the dates it can, and leaves the rest as text."""
    as_text = rows.matching(name, r"\d\d?[/.-]\d\d?[/.-]\d+.*")[rows.kept]
    kept = dates[rows.kept]
    past_twelfth = kept - kept.astype("datetime64[M]") >= np.timedelta64(12, "D")
    if as_text.any() and not as_text.all() and (as_text == past_twelfth).all():
        rows.warnings.append(
            "Dates up to the 12th of a month are written one way, and later ones another. A "
            "spreadsheet may have swapped day and month in the former: check them at their source."
        )
