"""The wanted columns of a file as tidy text, with an account of the rows left out."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike

from schoolspread.data.audit import Audit
from schoolspread.data.reader.decoding import GARBLED
from schoolspread.data.reader.headings import Field, find_layout, quoted
from schoolspread.data.reader.table import Table
from schoolspread.errors import InputError

MISSING = (
    r"|[-–—.?]+|n\.?/?a\.?|<na>|nan|nat|null|none|missing|unknown|not (known|available|recorded)"
    r"|\\n|#(n/a|value!|ref!|div/0!|name\?|num!|null!)"
)
_TOTAL = r"(grand |sub-? ?)?(totals?|totaal)( ?:)?|all schools"
# Terminal colours, and characters that take no space.
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u2060\ufeff]")


class Rows:
    """A file's rows, of which some are still `kept`.

    A column is held as its distinct texts and a code a row, so each spelling is interpreted once
    however long the file is. Arrays with a value a row always span all rows, kept or not.
    With `private`, no message quotes a cell.
    """

    def __init__(
        self, tables: Sequence[Table], fields: Sequence[Field], *, private: bool = False
    ) -> None:
        layout = find_layout(tables, fields)
        table = layout.table
        self.source = table.source
        self.fields = {field.name: field for field in fields}
        self.headings = {name: table.head[layout.header][i] for name, i in layout.positions.items()}
        self.warnings = layout.warnings
        self._private = private
        self._left_out: dict[str, int] = {}
        self._texts: dict[str, pd.Series] = {}
        self._codes: dict[str, np.ndarray] = {}

        body = table.body(layout.header, list(layout.positions.values()))
        self._first_row = body.first_row
        self.kept = ~body.empty
        self._rows_read = int(self.kept.sum())
        if not self._rows_read:
            raise InputError(f"{self.source} has headings but no rows below them. Export it again.")
        for name in self.headings:
            self._texts[name], self._codes[name] = _distinct(body.columns.pop(0))
        if table.guessed_encoding:
            self._check_encoding(table.guessed_encoding)
        self._leave_out_non_data()

    def texts(self, name: str) -> pd.Series:
        """A column's distinct texts; those that no kept row has are made empty."""
        used = self.rows_per_text(name) > 0
        return self._texts[name] if used.all() else self._texts[name].where(used, "")

    def rows_per_text(self, name: str) -> np.ndarray:
        """How many kept rows have each of a column's distinct texts."""
        return np.bincount(self._codes[name][self.kept], minlength=len(self._texts[name]))

    def spread(self, name: str, per_text: ArrayLike) -> np.ndarray:
        """A value for each row, from a value for each of a column's distinct texts."""
        return np.asarray(per_text)[self._codes[name]]

    def matching(self, name: str, pattern: str) -> np.ndarray:
        """Whether each row's whole cell fits a regular expression, in any letter case."""
        return self.spread(name, self._texts[name].str.fullmatch(f"(?:{pattern})", case=False))

    def leave_out(self, reason: str, mask: np.ndarray) -> None:
        """Stop keeping these rows, and count them. It is an error if none remain."""
        if count := int((mask & self.kept).sum()):
            self._left_out[reason] = self._left_out.get(reason, 0) + count
            self.kept = self.kept & ~mask
        if not self.kept.any():
            reasons = "; ".join(f"{reason}: {count:,}" for reason, count in self._left_out.items())
            raise InputError(
                f"{self.source} has no row that can be used ({reasons}). Check that it is the "
                f"right file, and that these are the right columns: "
                f"{', '.join(map(quoted, self.headings.values()))}."
            )

    def require_values(self, *names: str) -> None:
        """Leave out rows in which one of these columns is empty or says that it is missing."""
        for name in names:
            self.leave_out(f"no value for {name}", self.matching(name, MISSING))

    def refuse(self, name: str, mask: np.ndarray, problem: str) -> None:
        """If any kept row is in `mask`, stop: `problem` completes a sentence about its cell."""
        if count := int((mask & self.kept).sum()):
            others = f" The same goes for {counted(count - 1, 'more row')}." if count > 1 else ""
            cell = "the value" if self._private else self.cell(name, mask)
            raise InputError(
                f"{self.source}, row {self.row(mask)}, column {quoted(self.headings[name])}: "
                f"{cell} {problem}{others}"
            )

    def row(self, mask: np.ndarray) -> int:
        """The number, as a spreadsheet shows it, of the first kept row in `mask`."""
        return self.number(int(np.argmax(mask & self.kept)))

    def number(self, index: int) -> int:
        """The number, as a spreadsheet shows it, of the row at `index`."""
        return self._first_row + int(index)

    def cell(self, name: str, mask: np.ndarray) -> str:
        """The quoted text of a column in the first kept row in `mask`."""
        return quoted(self._texts[name].iloc[self._codes[name][np.argmax(mask & self.kept)]])

    def mask(self, indices: ArrayLike) -> np.ndarray:
        """A mask of the rows at these indices."""
        chosen = np.zeros(len(self.kept), dtype=bool)
        chosen[np.asarray(indices)] = True
        return chosen

    def frame(self, **columns: ArrayLike) -> pd.DataFrame:
        """The kept rows of these columns, labelled by their indices."""
        return pd.DataFrame(columns)[self.kept]

    def audit(self) -> Audit:
        """The account so far."""
        used = int(self.kept.sum())
        return Audit(self.source, self._rows_read, used, dict(self._left_out), tuple(self.warnings))

    def _check_encoding(self, page: str) -> None:
        cure = (
            "Set encoding to the file's code page (cp1252 Western, cp1250 Central European, "
            "cp1251 Cyrillic, cp932 Japanese, gbk Chinese, cp949 Korean, mac_roman), "
            "or save it as UTF-8."
        )
        for name, texts in self._texts.items():
            garbled = self.spread(name, texts.str.contains(GARBLED))
            self.refuse(name, garbled, f"is not UTF-8, and looks garbled as {page}. {cure}")
        if any(texts.str.contains(r"[^\x00-\x7f]").any() for texts in self._texts.values()):
            self.warnings.append(
                f"The file is not UTF-8, and was read as {page}. If accented letters look wrong, "
                "set encoding."
            )

    def _leave_out_non_data(self) -> None:
        repeats = [
            self.spread(name, self._texts[name] == _tidy(heading))
            for name, heading in self.headings.items()
        ]
        self.leave_out("repeats the headings", np.logical_and.reduce(repeats))
        for name in self.headings:
            self.leave_out("a row of totals", self.matching(name, _TOTAL))


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 row", "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rewrite(texts: pd.Series, pattern: str, change: Callable[[str], str]) -> pd.Series:
    """Apply `change` only to texts that contain `pattern`: of millions of ids, few will."""
    chosen = texts.str.contains(pattern)
    return texts.mask(chosen, texts[chosen].map(change)) if chosen.any() else texts


def _distinct(column: pa.ChunkedArray) -> tuple[pd.Series, np.ndarray]:
    encoded = column.combine_chunks().dictionary_encode()
    texts = pd.Series(encoded.dictionary, dtype="str").str.strip()
    return rewrite(texts, r"[^ -~]|  ", _tidy), encoded.indices.to_numpy()


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", text).split()))
