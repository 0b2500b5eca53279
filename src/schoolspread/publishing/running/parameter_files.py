"""Read a parameter file: YAML or JSON as people save it, or the `run.json` of an earlier run."""

import json
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import yaml

from schoolspread.data.reader.decoding import GARBLED, to_utf8
from schoolspread.errors import InputError
from schoolspread.publishing import provenance
from schoolspread.publishing.running import parameters

MAX_BYTES = 5_000_000


def read_parameter_file(
    path: Path, notebook: str, overridden: Collection[str], report: Callable[[str], None]
) -> tuple[dict[str, Any], dict[str, list[Any]]]:
    """The file's values, and its grid if it is the `run.json` of a sweep."""
    text, guessed_code_page = _read_text(path)
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError):
        stored = None
    if isinstance(stored, dict) and "format_version" in stored:
        return provenance.recall(stored, path, notebook, overridden, report)
    # YAML reads JSON, except for the tabs that JSON allows.
    values = _parse_yaml(text.replace("\t", " ") if stored is not None else text, path)
    if guessed_code_page and (odd := [k for k, v in values.items() if re.search(GARBLED, f"{v}")]):
        raise InputError(f"{path}: {odd[0]} is in an unknown encoding. Save the file as UTF-8.")
    for name in parameters.file_names(notebook):
        value = values.get(name)
        if isinstance(value, str) and not Path(value).is_file():
            beside = path.parent / value
            values[name] = str(beside) if beside.is_file() else value
    return values, {}


def _read_text(path: Path) -> tuple[str, str | None]:
    if not path.exists() or path.is_dir():
        raise InputError(f"There is no parameter file at {path}. Check the path.")
    with path.open("rb") as file:
        content = file.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise InputError(f"{path} is over {MAX_BYTES:,} bytes, too large for a parameter file.")
    utf8, guessed_code_page = to_utf8(content, str(path), None)
    return utf8.decode(), guessed_code_page


def _parse_yaml(text: str, path: Path) -> dict[str, Any]:
    # Values stay text until their parameter gives them a type: YAML would read 010 as 8.
    text = text.replace("\u00a0", " ").rstrip("\x1a")
    text = "\n".join(line.rstrip() for line in text.splitlines())
    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or "this is not YAML"
        raise InputError(f"{path}{place}: {problem}. Write one `name: value` a line.") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path} holds no parameters. Write one `name: value` a line.")
    values: dict[str, Any] = {}
    for key, node in root.value:
        place = f"{path}, line {key.start_mark.line + 1}"
        items = node.value if isinstance(node, yaml.SequenceNode) else [node]
        if not all(isinstance(item, yaml.ScalarNode) for item in (key, *items)):
            raise InputError(f"{place}: give one value or a plain list, as `name: value`.")
        if key.value in values:
            raise InputError(f"{place}: {key.value} is set twice. Keep one.")
        values[key.value] = node.value if items == [node] else [item.value for item in items]
    return values
