"""Write results without harming anything: only into our own folders, and a whole file at a time."""

import csv
import io
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from schoolspread.errors import InputError

MARKER = ".schoolspread"

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?[\d.,]+(e[+-]?\d+)?%?")


def require_ours(folder: Path, command: str) -> None:
    """Refuse a folder that holds anything, unless `schoolspread <command>` made it."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file, not a folder. Name a new or empty folder.")
    if not folder.exists() or not any(folder.iterdir()):
        return
    marker = folder / MARKER
    if not marker.is_file() or marker.read_bytes().strip() != command.encode():
        raise InputError(
            f"{folder} holds files, and `schoolspread {command}` did not make it, so it is left "
            "alone. Name a new or empty folder."
        )


def claim(folder: Path, command: str) -> None:
    """Make `folder` if need be, and mark it as made by `schoolspread <command>`."""
    require_ours(folder, command)
    mark(folder, command)


def mark(folder: Path, command: str) -> None:
    """Mark a folder as `claim` does, when the caller knows that it is ours."""
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / MARKER).exists():
        (folder / MARKER).write_text(f"{command}\n", "utf-8")


def write_whole(path: Path, text: str) -> None:
    """Write a file so that nobody ever sees half of it."""
    write_together(path.parent, {path.name: text})


def write_together(folder: Path, files: Mapping[str, str]) -> None:
    """Write files by name, and replace none of the old ones until all the new are on disk."""
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {name: folder / f".{uuid.uuid4().hex}.part" for name in files}
    try:
        for name, draft in drafts.items():
            draft.write_bytes(files[name].encode("utf-8", errors="replace"))
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """A CSV file in which text that a spreadsheet would run as a formula is led by `'`."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_as_text(row[column]) for column in columns] for row in rows)
    return text.getvalue()


def _as_text(value: Any) -> Any:
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value
