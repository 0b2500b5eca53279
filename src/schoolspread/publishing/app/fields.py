"""One field of a form for each of a lab's parameters."""

import re
from collections.abc import Callable, Mapping
from html import escape
from pathlib import PureWindowsPath
from typing import Any

import ipywidgets as widgets

from schoolspread.errors import InputError
from schoolspread.parameters import Parameter, as_typed
from schoolspread.publishing.running.warm import Content

_NOT_SET = "(none)"


class Field:
    """A parameter's label, its control, its help, and a place for its error."""

    def __init__(self, parameter: Parameter, submit: Callable[[], None]) -> None:
        self.parameter = parameter
        self.file: Content | None = None
        # The name of a file that a parameter file asks for, until one is chosen.
        self._awaited = ""
        self._submit = submit
        self._error = widgets.HTML().add_class("field-error")
        is_file = parameter.kind == "File"
        self.control = file_button(self._use) if is_file else self._control()
        entry = self._file_entry() if is_file else self.control
        meaning = parameter.meaning.partition(": ")[2]
        limits = f" ({parameter.allowed})" if parameter.kind in ("int", "float") else ""
        words = escape(meaning[:1].upper() + meaning[1:] + limits)
        help_text = widgets.HTML(f"{words} <code>{parameter.name}</code>").add_class("field-help")
        self.box = widgets.VBox([entry, self._error, help_text])
        self.box.add_class("field").add_class(f"field-{parameter.name}")

    def value(self) -> Any:
        """The checked value. For a file, that is its name."""
        if self._awaited:
            raise InputError(f'The parameter file uses "{self._awaited}". Choose that file here.')
        if self.parameter.kind == "File":
            return self.file[0] if self.file else None
        typed = self.control.value
        if self.parameter.kind == "str" and re.fullmatch(r'\s*"[^"]+"\s*', typed):
            # Messages put quotes round what to type, and a shell would take them off.
            typed = typed.strip()[1:-1]
        return self.parameter.parse(None if typed == _NOT_SET else typed)

    def fill(self, value: Any) -> None:
        """Show a checked value. A file that is not the one already chosen is asked for."""
        if self.parameter.kind == "File":
            # Windows paths part at either kind of slash.
            name = PureWindowsPath(value or "").name
            if not (self.file and self.file[0] == name):
                self._hold(None, awaited=name)
        elif isinstance(self.control, widgets.Checkbox):
            self.control.value = value
        elif value is None:
            self.control.value = _NOT_SET if isinstance(self.control, widgets.Dropdown) else ""
        else:
            self.control.value = as_typed(value)

    def show_error(self, message: str) -> None:
        """Put `message` beside the field, or clear it with an empty one."""
        text = escape(message).replace("\n", "<br>")
        self._error.value = f'<div role="alert">{text}</div>' if message else ""

    def _control(self) -> widgets.Widget:
        parameter = self.parameter
        if parameter.kind == "bool" and not parameter.optional:
            return widgets.Checkbox(parameter.default, description=parameter.label, indent=False)
        typed = "" if parameter.default is None else as_typed(parameter.default)
        if choices := ("true", "false") if parameter.kind == "bool" else parameter.choices:
            options = [_NOT_SET, *choices] if parameter.optional else choices
            return widgets.Dropdown(
                options=options, value=typed or _NOT_SET, description=parameter.label
            )
        # Text and not a number box, which would silently change what was typed.
        box = widgets.Text(typed, description=parameter.label, placeholder=_NOT_SET)
        box.on_msg(lambda _, message, __: message.get("event") == "submit" and self._submit())
        return box

    def _file_entry(self) -> widgets.Widget:
        self._remove = widgets.Button(description="Remove", layout={"display": "none"})
        self._file_name = widgets.HTML().add_class("file-name")
        self._remove.on_click(lambda _: self._use(None))
        buttons = widgets.HBox([self.control, self._remove])
        return widgets.VBox([widgets.Label(self.parameter.label), buttons, self._file_name])

    def _use(self, file: Content | None) -> None:
        self._hold(file)
        self._submit()

    def _hold(self, file: Content | None, awaited: str = "") -> None:
        self.file, self._awaited = file, awaited
        self._file_name.value = escape(file[0]) if file else ""
        self._remove.layout.display = "" if file or awaited else "none"


def file_button(use: Callable[[Content], None]) -> widgets.Widget:
    """A button that hands each chosen file to `use`, and keeps no copy."""
    upload = widgets.FileUpload(description="Choose a file", icon="")

    def on_upload(change: Mapping[str, Any]) -> None:
        for chosen in change["new"]:
            upload.value = ()
            use((chosen["name"], bytes(chosen["content"])))

    upload.observe(on_upload, "value")
    return upload


def read_fields(fields: Mapping[str, Field]) -> tuple[dict[str, Any], dict[str, str]]:
    """Every value that is allowed, and the error of every one that is not."""
    values, errors = {}, {}
    for name, field in fields.items():
        try:
            values[name] = field.value()
        except InputError as error:
            errors[name] = str(error)
    return values, errors
