"""Names and ids: text that only has to be told apart, and is never a number."""

import unicodedata
from decimal import Decimal

import numpy as np
import pandas as pd

from schoolspread.data.reader.headings import quoted
from schoolspread.data.reader.rows import Rows, counted, rewrite

_EXPONENT = r"\d(?:[.,]\d+)?[eE]\+\d\d"
_PUNCTUATION = str.maketrans("‘’`´–—", "''''--")


def read_labels(rows: Rows, name: str) -> pd.Categorical:
    """Each row's label, with sorted categories. Spellings of one label take the commonest."""
    texts = _as_written(rows, name)
    spellings = pd.DataFrame({"text": texts, "rows": rows.rows_per_text(name)})
    spellings = spellings.groupby("text", as_index=False).sum().query("rows > 0")
    spellings["key"] = label_keys(spellings["text"])
    spellings["one_case"] = spellings["text"].str.isupper() | spellings["text"].str.islower()
    # Ties go to "North" over "NORTH" and "north", whatever the order of the rows.
    ranked = spellings.sort_values(["rows", "one_case", "text"], ascending=[False, True, True])
    chosen = ranked.drop_duplicates("key").sort_values("text")
    _warn_of_merged(rows, name, len(spellings) - len(chosen))
    codes = pd.Index(chosen["key"]).get_indexer(label_keys(texts))
    return pd.Categorical.from_codes(rows.spread(name, codes), pd.Index(chosen["text"].array))


def read_codes(rows: Rows, name: str) -> np.ndarray:
    """A number for each row's id, in the ids' sorted order. The ids themselves are not kept."""
    texts = _as_written(rows, name)
    codes = _ranks(label_keys(texts))
    shared = texts[(np.bincount(codes)[codes] > 1) & (texts != "")]
    if merged := shared.nunique() - len(np.unique(codes[shared.index])):
        # In generated keys such as "x7Qa" and "x7qA", letter case is part of the id.
        if shared.str.fullmatch(r"\S*[a-z]\d*[A-Z]\S*").any():
            rows.warnings.append(
                f"Some ids in the column {quoted(rows.headings[name])} differ only in letter case. "
                "They look like generated keys, so they were kept apart."
            )
            return rows.spread(name, _ranks(texts))
        _warn_of_merged(rows, name, merged)
    return rows.spread(name, codes)


def label_keys(texts: pd.Series) -> pd.Series:
    """What is left of labels without letter case, character width or a final full stop."""
    plain = rewrite(
        texts,
        r"[^ -_a-~]",
        lambda text: unicodedata.normalize("NFKC", text.translate(_PUNCTUATION)).casefold(),
    )
    return plain.str.lower().str.rstrip(".")


def _as_written(rows: Rows, name: str) -> pd.Series:
    """Undo what a spreadsheet does to ids that look like numbers. Leading zeros stay."""
    texts = rows.texts(name)
    rounded = texts.str.fullmatch(r"\d(?:[.,]\d{1,9})?[eE]\+(?:1[1-9]|[2-9]\d)")
    rows.refuse(
        name,
        rows.spread(name, rounded),
        "is a long id that a spreadsheet has rounded, so different ids may look alike. "
        "Export the column as text.",
    )
    texts = rewrite(texts, r"^\d+[.,]00?$", lambda text: text.rstrip("0")[:-1])
    return rewrite(
        texts, f"^{_EXPONENT}$", lambda text: f"{Decimal(text.replace(',', '.')).normalize():f}"
    )


def _ranks(texts: pd.Series) -> np.ndarray:
    return texts.rank(method="dense").to_numpy(dtype=np.int32) - 1


def _warn_of_merged(rows: Rows, name: str, count: int) -> None:
    if count:
        rows.warnings.append(
            f"In the column {quoted(rows.headings[name])}, {counted(count, 'spelling')} differed "
            "from another only in letter case or punctuation, and counted as the same."
        )
