"""One field of a form for each of a lab's parameters, and the field that an error belongs to."""

import re
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import ipywidgets as widgets

from schoolspread.errors import InputError
from schoolspread.parameters import Parameter, as_typed
from schoolspread.publishing.running.warm import Content

_NOT_SET = "(not set)"


class Field:
    """A parameter's label, its control, its help, and a place for its error."""

    def __init__(self, parameter: Parameter, submit: Callable[[], None]) -> None:
        self.parameter = parameter
        self.file: Content | None = None
        self._submit = submit
        self._error = widgets.HTML().add_class("field-error")
        self.control = self._file_control() if parameter.kind == "File" else self._control()
        meaning = parameter.meaning.partition(": ")[2]
        limits = f" ({parameter.allowed})" if parameter.kind in ("int", "float") else ""
        words = escape(meaning[:1].upper() + meaning[1:] + limits)
        help_text = widgets.HTML(f"{words} <code>{parameter.name}</code>").add_class("field-help")
        self.box = widgets.VBox([self.control, self._error, help_text])
        self.box.add_class("field").add_class(f"field-{parameter.name}")

    def value(self) -> Any:
        """The checked value. For a file, that is its name."""
        if self.parameter.kind == "File":
            return self.file[0] if self.file else None
        typed = self.control.value
        return self.parameter.parse(None if typed == _NOT_SET else typed)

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

    def _file_control(self) -> widgets.Widget:
        upload = widgets.FileUpload(description="Choose a file", icon="")
        remove = widgets.Button(description="Remove", layout={"display": "none"})
        name = widgets.HTML().add_class("file-name")

        def use(file: Content | None) -> None:
            self.file = file
            name.value = escape(file[0]) if file else ""
            remove.layout.display = "" if file else "none"
            self._submit()

        def on_upload(change: Mapping[str, Any]) -> None:
            for chosen in change["new"]:
                upload.value = ()
                use((chosen["name"], bytes(chosen["content"])))

        upload.observe(on_upload, "value")
        remove.on_click(lambda _: use(None))
        label = widgets.Label(self.parameter.label)
        return widgets.VBox([label, widgets.HBox([upload, remove]), name])


def read_fields(fields: Mapping[str, Field]) -> tuple[dict[str, Any], dict[str, str]]:
    """Every value that is allowed, and the error of every one that is not."""
    values, errors = {}, {}
    for name, field in fields.items():
        try:
            values[name] = field.value()
        except InputError as error:
            errors[name] = str(error)
    return values, errors


def fields_named_in(message: str, fields: Mapping[str, Field]) -> list[str]:
    """The fields that would answer an error: those that it says to set, or else its file's."""
    places = {}
    for name in fields:
        word = re.escape(name)
        # Names such as `cases` are also plain words, so those count only in an instruction.
        plainly = rf'^{word}\b|`{word}`|(\b(?i:set|raise|lower)|-p) {word}\b|\b{word}( ?=| to ")'
        if found := re.search(rf"\b{word}\b" if "_" in name else plainly, message):
            places[name] = found.start()
    files = [name for name, field in fields.items() if field.file and field.file[0] in message]
    return sorted(places, key=places.__getitem__) or files
