"""A notebook's parameters, read from its parameters cell, and the check of values against them.

The cell is the only place where a parameter is described:

    # Chance that a case is reported. Range: above 0 to 1.
    ascertainment: float = 0.75
"""

import ast
import itertools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any
from unicodedata import normalize

from schoolspread.errors import InputError, describe_range, require_choice, require_range, suggest
from schoolspread.publishing import notebooks

MAX_TEXT_LENGTH = 4096

_RANGE = re.compile(r"\s*Range: (above )?(\S+) to (\S+?)\.?$")
_NONE = {"", "none", "null", "~"}
_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}
_KINDS = {
    "int": "whole number",
    "float": "number",
    "bool": "true or false",
    "str": "text",
    "File": "file",
}


@dataclass(frozen=True)
class Parameter:
    """One parameter. `kind` is the type of its value, or of each value if it is a list."""

    name: str
    meaning: str
    default: Any
    kind: str
    is_list: bool = False
    optional: bool = False
    choices: tuple[str, ...] = ()
    low: float = -math.inf
    high: float = math.inf
    above: bool = False

    @property
    def allowed(self) -> str:
        """The type and range, in words."""
        words = ", ".join(self.choices) or _KINDS[self.kind]
        if self.is_list:
            words = f"list of {words}s"
        if self.kind in ("int", "float"):
            words += f" {describe_range(self.low, self.high, above=self.above)}"
        return f"{words}, or none" if self.optional else words

    def parse(self, value: Any) -> Any:
        """Turn text as typed, or a stored value, into a checked value of this parameter's type."""
        if value is None or (self.optional and str(value).strip().casefold() in _NONE):
            if not self.optional:
                raise InputError(f"{self.name} needs a value: {self.allowed}.")
            return None
        if not self.is_list:
            return self._parse_one(value)
        if not isinstance(value, list):
            value = re.split(r"\s*,\s*|\s+", str(value).strip("[]() "))
        if value in ([], [""]):
            raise InputError(f"{self.name} needs at least one value: {self.allowed}.")
        return [self._parse_one(item) for item in value]

    def _parse_one(self, value: Any) -> Any:
        if isinstance(value, list | dict):
            raise InputError(f"{self.name} takes one value ({self.allowed}), not several.")
        text = str(value).strip()
        if len(text) > MAX_TEXT_LENGTH:
            raise InputError(f"{self.name} is longer than {MAX_TEXT_LENGTH:,} characters.")
        if self.choices:
            choice = {choice.casefold(): choice for choice in self.choices}.get(text.casefold())
            require_choice(self.name, choice or text, self.choices)
            return choice
        if self.kind == "bool":
            if text.casefold() not in _TRUTH:
                raise InputError(f"{self.name} must be true or false, not {text!r}.")
            return _TRUTH[text.casefold()]
        if self.kind == "File":
            path = Path(text).expanduser()
            if not path.is_file():
                raise InputError(f"{self.name}: there is no file at {path}. Check the path.")
            return str(path.resolve())
        return normalize("NFC", text) if self.kind == "str" else self._parse_number(text)

    def _parse_number(self, text: str) -> float:
        try:
            number = float(Decimal(text))
        except (InvalidOperation, ValueError):
            cure = " Use a point for decimals, and no thousands separator." if "," in text else ""
            raise InputError(f"{self.name} must be a {self.allowed}, not {text!r}.{cure}") from None
        shown = int(number) if number.is_integer() and abs(number) < 1e15 else number
        whole = self.kind == "int"
        require_range(self.name, shown, self.low, self.high, above=self.above, whole=whole)
        return int(number) if whole else number


def as_typed(value: Any) -> str:
    """A value as a user would type it after `-p NAME`."""
    if isinstance(value, list):
        return ",".join(map(as_typed, value))
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def declared(name: str) -> dict[str, Parameter]:
    """The parameters of the notebook called `name`."""
    cells = [cell for cell in notebooks.load(name).cells if "parameters" in notebooks.tags(cell)]
    return read_cell(cells[0].source) if cells else {}


def read_cell(source: str) -> dict[str, Parameter]:
    """The parameters that the source of a parameters cell declares."""
    lines = source.splitlines()
    found = {}
    for statement in ast.parse(source).body:
        match statement:
            case ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as default):
                before = reversed(lines[: statement.lineno - 1])
                comment = list(itertools.takewhile(lambda line: line.startswith("#"), before))
                words = " ".join(line.lstrip("# ") for line in reversed(comment))
                annotation = ast.unparse(statement.annotation)
                found[name] = _declare(name, annotation, ast.literal_eval(default), words)
            case _:
                raise ValueError(f"Write `name: type = default`, not `{ast.unparse(statement)}`.")
    return found


def find(parameters: Mapping[str, Parameter], name: str, notebook: str) -> Parameter:
    """The parameter called `name`, or an error that offers the nearest."""
    if name not in parameters:
        raise InputError(
            f"{notebook} has no parameter {name!r}.{suggest(name, parameters)} "
            f"`schoolspread list {notebook}` shows them all."
        )
    return parameters[name]


def resolve(notebook: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter's value: the checked one from `given`, or else the default."""
    parameters = declared(notebook)
    chosen = {name: find(parameters, name, notebook).parse(value) for name, value in given.items()}
    return {name: parameter.default for name, parameter in parameters.items()} | chosen


def file_names(notebook: str) -> tuple[str, ...]:
    """The names of a notebook's parameters that are files."""
    return tuple(name for name, found in declared(notebook).items() if found.kind == "File")


def _declare(name: str, annotation: str, default: Any, comment: str) -> Parameter:
    kind = annotation.removesuffix(" | None")
    details: dict[str, Any] = {"optional": kind != annotation}
    if kind.startswith("Literal["):
        kind, details["choices"] = "str", tuple(ast.literal_eval(kind.removeprefix("Literal")))
    elif kind.startswith("list["):
        kind, details["is_list"] = kind[len("list[") : -1], True
    if limits := _RANGE.search(comment):
        low, high = (float(limit.replace(",", "")) for limit in limits.group(2, 3))
        details |= {"above": bool(limits[1]), "low": low, "high": high}
    meaning = _RANGE.sub("", comment)
    if kind not in _KINDS or not meaning or bool(limits) != (kind in ("int", "float")):
        raise ValueError(
            f"Parameter {name} needs a known type and a comment above it with its meaning, "
            "which for a number ends with `Range: LOW to HIGH.`"
        )
    return Parameter(name, meaning, default, kind, **details)
