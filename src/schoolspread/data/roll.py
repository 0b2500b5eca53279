"""A class roll: one row a class, with its year, its pupils and how many are vaccinated."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from schoolspread.data.audit import Loaded
from schoolspread.data.limits import MAX_CLASSES, MAX_SCHOOL_SIZE
from schoolspread.data.reader.formats import TableSource, open_tables
from schoolspread.data.reader.headings import Field, plain_key, quoted, with_columns
from schoolspread.data.reader.labels import read_labels
from schoolspread.data.reader.numbers import read_counts, require_number_options
from schoolspread.data.reader.rows import MISSING, Rows
from schoolspread.data.synonyms import SCHOOL_ID, SCHOOL_NAME
from schoolspread.errors import InputError, suggest

_COUNT = r"(n|no|num|number|total)?(of)?(pupils|students|children)?"
_VACCINATED = r"(vaccinated|immuni[sz]ed)"
YEAR_HEADINGS = (
    r"year|(nc|nationalcurriculum|curriculum)year(actual|group)?|(year|yr)group|grade(level)?",
    r"yr|yearlevel|schoolyear|leerjaar|niveau|jahrgang",
)
CLASS_HEADINGS = (
    "class",
    r"class(name|id|code|room)|homeroom|(reg|registration|tutor|form)group|klas|klasse|classe",
    r"form|section|room|group|groep|teacher",
)
_FIELDS = (
    Field("year", YEAR_HEADINGS),
    Field("class", CLASS_HEADINGS),
    Field(
        "pupils",
        (
            "pupils",
            r"(n|no|num|number|total|aantal)?(of)?(pupils|students|children|leerlingen|eleves)"
            r"|(pupil|student)(count|numbers)|(total)?enroll?(ment|ed)|(number)?(on)?roll|nor"
            r"|headcount|(class)?size",
            r"total|count|number|n",
        ),
    ),
    Field(
        "vaccinated",
        (
            "vaccinated",
            rf"{_COUNT}(fully|mmr2?)?{_VACCINATED}(pupils|students|children|count)?",
            r"mmr2?|(two|2)doses|uptodate|gevaccineerd|vaccines|geimpft",
            # Shares are recognised so as to be refused, not passed over.
            rf"(mmr2?|vaccine|vaccination|immuni[sz]ation)?(coverage|uptake)"
            rf"|(vaccination|immuni[sz]ation)rate|(percent(age)?|pct|share){_VACCINATED}"
            rf"|{_VACCINATED}(percent(age)?|pct|share)",
        ),
        required=False,
    ),
    Field("unvaccinated", (rf"{_COUNT}(un|not){_VACCINATED}(pupils|students)?",), required=False),
    Field("school", ("school", SCHOOL_ID, SCHOOL_NAME), required=False),
)
_YEAR_WORD = re.compile(
    r"(?:(?:nc ?)?(?:year(?: group)?|yr|y|grade)[ ._-]*)?0*(\d+|r|k)"
    r"(?:(?:st|nd|rd|th)(?: grade| year)?)?",
    re.IGNORECASE,
)
_SUBTOTAL = r".*\b(sub-? ?)?totals?\b.*|all( classes| years| grades)?|whole school"
_LISTED_SCHOOLS = 10


def read_roll(
    source: TableSource,
    *,
    columns: str | None = None,
    suppressed: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    private: bool = False,
) -> Loaded:
    """Read a class roll from a file or DataFrame, one row a class.

    The table has `year` and `class` (text) and `pupils`, sorted. If the file has them, it also
    has `school` (text) and `vaccinated`, a count, which the file may give as `unvaccinated`.
    A class is known by its school, year and name, so every year can have a class A.

    - `columns`: headings that are not recognised, such as `"class=Room, vaccinated=Two doses"`.
    - `suppressed`: the number to use for a count such as `<5`; 0 leaves those rows out.
    - `decimal`: `point` or `comma`, where the numbers do not show it.
    - `encoding`: the code page of a text file that is not Unicode.
    - `sheet`: the sheet of a workbook, where several have the right columns.
    - `private`: quote no cell in a refusal, in case the file names pupils after all.
    """
    require_number_options(suppressed, decimal)
    fields = with_columns(_FIELDS, columns)
    rows = Rows(open_tables(source, encoding=encoding, sheet=sheet), fields, private=private)
    for name in ("year", "class"):
        rows.leave_out("a row of totals", rows.matching(name, _SUBTOTAL))
    unsized = rows.matching("pupils", MISSING) != rows.matching("class", MISSING)
    if (unsized & rows.kept).any():
        rows.warn(
            f"Rows with a class but no pupils, or pupils but no class, were left out, such as row "
            f"{rows.row(unsized)}. If they are real classes, fill them in."
        )
    rows.require_values("class", "pupils")

    def counts(name: str) -> np.ndarray:
        return read_counts(
            rows, name, limit=MAX_SCHOOL_SIZE, suppressed=suppressed, decimal=decimal
        )

    pupils = counts("pupils")
    rows.leave_out("no pupils", pupils == 0)
    found = {"pupils": pupils}
    if status := _vaccination_column(rows):
        count = counts(status)
        rows.refuse(
            status,
            count > pupils,
            "is more than the pupils in that class. Give a count of pupils, not a percentage.",
        )
        found["vaccinated"] = count if status == "vaccinated" else pupils - count

    keys = [name for name in ("school", "year", "class") if name in rows.headings]
    for name in keys:
        # Merged cells leave such gaps, and leaving those classes out would halve the school.
        rows.refuse(name, rows.matching(name, ""), f"is empty. Give every class its {name}.")
    labels = {name: np.asarray(read_labels(rows, name), dtype=object) for name in keys}
    table = rows.frame(**labels, **found).astype(dict.fromkeys(keys, "str"))
    table["year"] = table["year"].map(year_label)
    if (repeats := rows.mask(table.index[table.duplicated()])).any():
        rows.warn(
            f"Rows that repeat another, such as row {rows.row(repeats)}, were counted once. If "
            "they are different classes, give each its own name."
        )
    rows.leave_out("repeats another row", repeats)
    table = table.drop_duplicates()
    rows.refuse(
        "class",
        rows.mask(table.index[table.duplicated(keys)]),
        "is also in an earlier row of the same year, with other counts. Give each class one row, "
        "and add a school column if the file holds several schools.",
    )
    _check_schools(rows, table)
    return Loaded(table.sort_values(keys, ignore_index=True), rows.audit())


def year_label(text: str) -> str:
    """One spelling for a year: "Year 3", "Y03" and "3rd grade" are all "3". Others are kept."""
    found = _YEAR_WORD.fullmatch(text)
    return found[1].upper() if found else text


def one_school(roll: Loaded, school: str | None = None) -> Loaded:
    """The classes of the named `school`, which may be `None` if the roll has only one."""
    table, source = roll.table, roll.audit.source
    names = list(table["school"].unique()) if "school" in table else []
    if school is None and len(names) < 2:
        return roll
    if not names:
        raise InputError(f"school is {quoted(str(school))}, but {source} has no school column.")
    chosen = [name for name in names if name == school] or [
        name for name in names if school is not None and plain_key(name) == plain_key(str(school))
    ]
    if len(chosen) != 1:
        more = len(names) - _LISTED_SCHOOLS
        listed = ", ".join(map(quoted, names[:_LISTED_SCHOOLS]))
        listed += f" and {more:,} more" if more > 0 else ""
        problem = "holds several schools" if school is None else f"has no {quoted(str(school))}"
        hint = "" if school is None else suggest(str(school), names)
        raise InputError(f"{source} {problem}. Set school to one of {listed}.{hint}")
    kept = table["school"] == chosen[0]
    return replace(
        roll,
        table=table[kept].reset_index(drop=True),
        audit=roll.audit.leaving_out("another school", int((~kept).sum())),
    )


def _vaccination_column(rows: Rows) -> str | None:
    """The field that says who is vaccinated, once it is known to hold a count for every class."""
    names = [name for name in ("vaccinated", "unvaccinated") if name in rows.headings]
    for name in sorted(names, key=lambda name: not rows.fields[name].given):
        heading, missing = rows.headings[name], rows.matching(name, MISSING)
        if missing[rows.kept].all():
            rows.warnings.append(f"The column {quoted(heading)} is empty, and was not used.")
            continue
        in_percent = bool(re.search(r"(?i)%|per ?cent|pct|rate|share|coverage|uptake", heading))
        rows.refuse(
            name,
            rows.matching(name, ".*%") | in_percent,
            "is a percentage. Give a count of pupils, or remove the column and set "
            "vaccinated_share.",
        )
        rows.refuse(name, missing, "is missing. Give a count for every class, or for none.")
        return name
    return None


def _check_schools(rows: Rows, table: pd.DataFrame) -> None:
    school = table.get("school", pd.Series("", index=table.index))
    sizes = table.groupby(school)["pupils"].agg(["sum", "size"]).max()
    for count, limit, what in (
        (sizes["sum"], MAX_SCHOOL_SIZE, "pupils"),
        (sizes["size"], MAX_CLASSES, "classes"),
    ):
        if count > limit:
            raise InputError(
                f"{rows.source} has a school of {count:,} {what}, and the limit is {limit:,}. "
                "If the file holds several schools, add a school column."
            )
    # Letters and numbers recur in every year; a name that does may be one class of mixed ages.
    named = table["class"].str.fullmatch(r"(?i)(class )?(\w|\d+)").eq(False)
    shared = named & table.assign(school=school).duplicated(["school", "class"])
    if shared.any():
        rows.warn(
            f"The class of row {rows.number(shared.idxmax())} is in more than one year, and was "
            "read as a separate class in each. If they share a room, give them one row."
        )
