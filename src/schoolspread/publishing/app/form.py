"""A lab as a form: its fields beside its results, which its own cells compute."""

import threading
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from schoolspread import progress
from schoolspread.errors import InputError
from schoolspread.markdown import listing
from schoolspread.parameters import NO_VALUE
from schoolspread.publishing import notebooks
from schoolspread.publishing.app import results
from schoolspread.publishing.app.fields import Field, file_button, read_fields
from schoolspread.publishing.app.wording import with_labels
from schoolspread.publishing.failures import PublishingError
from schoolspread.publishing.running.parameter_files import read_parameter_file
from schoolspread.publishing.running.parameters import declared, file_names, resolve
from schoolspread.publishing.running.warm import Cell, Content, passing_files, run_cells

# One run at a time, since progress is counted for the process as a whole.
_RUNNING = threading.Lock()


class _Stopped(BaseException):
    """Ends a run from inside a model, past any handler of ordinary errors."""


class LabForm:
    """The form of one lab. It runs when it opens, and again whenever it is submitted."""

    def __init__(self, lab: str) -> None:
        self.lab, self._cells = lab, notebooks.analysis_of(lab).cells
        self.fields = {name: Field(found, self.submit) for name, found in declared(lab).items()}
        self._latest: results.Result | None = None
        self._kept: results.Result | None = None
        # Counts requests, so that a run knows when a later one has replaced it.
        self._request = 0
        self._status = widgets.HTML().add_class("status")
        self._downloads = widgets.HTML().add_class("downloads")
        self._comparison, self._output = widgets.Output(), widgets.Output().add_class("lab-output")
        run = widgets.Button(description="Run", button_style="primary")
        self._stop = widgets.Button(description="Stop", disabled=True)
        self._keep = widgets.Button(description="Keep this result", disabled=True)
        run.on_click(lambda _: self.submit())
        self._stop.on_click(lambda _: self.stop())
        self._keep.on_click(lambda _: self._keep_latest())

        main = [field.box for field in self.fields.values() if field.parameter.is_main]
        rest = [field.box for field in self.fields.values() if not field.parameter.is_main]
        self._more = widgets.Accordion([widgets.VBox(rest)], titles=["More options"])
        buttons = widgets.HBox([run, self._stop, self._keep]).add_class("buttons")
        label = widgets.Label("Or take every setting from a parameter file")
        self._loaded = widgets.HTML().add_class("field-error")
        loader = widgets.VBox([label, file_button(self.load), self._loaded])
        loader.add_class("field").add_class("loader")
        shown = [self._status, self._downloads, self._comparison, self._output]
        columns = [
            widgets.VBox([buttons, *main, self._more, loader]).add_class("settings"),
            widgets.VBox(shown).add_class("outcome"),
        ]
        title = widgets.Output(outputs=(results.opening(lab),)).add_class("opening")
        self.box = widgets.VBox([title, widgets.Box(columns).add_class("columns")])
        self.submit()

    def submit(self) -> None:
        """Check what is typed, and run the lab with it, in place of any run under way."""
        self._request += 1
        self._loaded.value = ""
        values, errors = read_fields(self.fields)
        self._show_errors({name: with_labels(text, self.lab)[0] for name, text in errors.items()})
        if errors:
            marked = listing(f"“{self.fields[name].parameter.label}”" for name in errors)
            self._finish(f"Not run. See {marked}.", failed=True)
            return
        files = {name: field.file for name, field in self.fields.items() if field.file}
        self._status.value, self._stop.disabled, self._keep.disabled = "Running…", False, True
        self._output.add_class("stale")
        threading.Thread(target=self._run, args=(self._request, values, files), daemon=True).start()

    def load(self, file: Content) -> None:
        """Fill the form from a parameter file, with defaults for what it omits, and run."""
        files, notes = file_names(self.lab), [f"Loaded {file[0]}."]
        with passing_files({"parameters": file}) as paths:
            path = Path(paths["parameters"])
            try:
                given, swept = read_parameter_file(path, self.lab, files, notes.append)
                if swept:
                    raise InputError(f"{path} records a sweep, and a form makes one run.")
                values = resolve(self.lab, {k: v for k, v in given.items() if k not in files})
            except InputError as error:
                words = escape(str(error).replace(str(path), path.name))
                self._loaded.value = f'<div role="alert">Not loaded. {words}</div>'
                return
        for name, field in self.fields.items():
            is_named = name in files and str(given.get(name)).casefold() not in NO_VALUE
            field.fill(str(given[name]) if is_named else values[name])
        self.submit()
        self._loaded.value = escape(" ".join(notes))

    def stop(self) -> None:
        """Abandon the run under way, if there is one."""
        if not self._stop.disabled:
            self._request += 1
            self._finish("Stopped.", failed=True)

    def _run(self, request: int, values: dict[str, Any], files: Mapping[str, Content]) -> None:
        tell = progress.in_words(lambda line: setattr(self._status, "value", escape(line)), 1)

        def listener(*counts: Any) -> None:
            if request != self._request:
                raise _Stopped
            tell(*counts)

        def show_table(cells: list[Cell]) -> None:
            if request != self._request:
                raise _Stopped
            self._output.outputs = tuple(results.Result(self.lab, values, cells).outputs())
            self._output.remove_class("stale")
            self._status.value, self._downloads.value = "Drawing the charts…", ""
            self._comparison.outputs = ()

        with _RUNNING, progress.listening(listener), passing_files(files) as paths:
            try:
                if request == self._request:
                    cells = run_cells(self.lab, self._cells, values | paths, show_table)
                if request == self._request:
                    self._show(results.Result(self.lab, values, cells))
            except _Stopped:
                pass
            except (InputError, PublishingError) as error:
                if request == self._request:
                    self._refuse(str(error), values, paths)

    def _show(self, result: results.Result) -> None:
        self._latest = result
        self._output.outputs = tuple(result.outputs())
        if self._kept:
            table = results.comparison(self._kept, result)
            self._comparison.outputs = (results.markdown_output(table),)
        self._downloads.value = results.download_links(result)
        self._finish("Up to date.")

    def _refuse(self, message: str, values: Mapping[str, Any], paths: Mapping[str, str]) -> None:
        """Mark the fields that the message says to set, or else its file, or else what changed."""
        files = {name: Path(path).name for name, path in paths.items()}
        for name, path in paths.items():
            message = message.replace(path, files[name])
        message, named = with_labels(message, self.lab, files.values())
        at_fault = [name for name, file in files.items() if file in message]
        changed = [k for k in values if self._latest and values[k] != self._latest.values[k]]
        first, *others = named or at_fault or (changed if len(changed) == 1 else [""])
        if first:
            label = self.fields[first].parameter.label
            self._show_errors({first: message} | dict.fromkeys(others, f"See “{label}”."))
        self._finish(f"Not run. {message}", failed=True)

    def _show_errors(self, errors: Mapping[str, str]) -> None:
        for name, field in self.fields.items():
            field.show_error(errors.get(name, ""))
        if any(not self.fields[name].parameter.is_main for name in errors):
            self._more.selected_index = 0
        if errors:
            # Brings it into view, once the fold has opened.
            threading.Timer(0.3, self.fields[next(iter(errors))].control.focus).start()

    def _finish(self, words: str, *, failed: bool = False) -> None:
        self._stop.disabled, self._keep.disabled = True, failed
        if failed:
            self._output.add_class("stale")
            self._downloads.value, self._comparison.outputs = "", ()
            words += " Any results below are out of date." if self._latest else ""
        text = escape(words).replace("\n", "<br>")
        self._status.value = f'<div role="status" class="{"failed" * failed}">{text}</div>'

    def _keep_latest(self) -> None:
        self._kept, self._comparison.outputs = self._latest, ()
        self._finish("Kept. Change something and run again, to compare the two.")


def chooser() -> widgets.Widget:
    """A list of the labs above the chosen one's form, which keeps what was typed in each."""
    labs = filter(notebooks.is_lab, notebooks.notebook_names())
    titles = [(notebooks.title(notebooks.load(lab)), lab) for lab in labs]
    choice = widgets.Dropdown(options=titles, description="Lab").add_class("chooser")
    forms: dict[str, LabForm] = {}
    holder = widgets.VBox()

    def show(_: object = None) -> None:
        for form in forms.values():
            form.stop()
        if choice.value not in forms:
            forms[choice.value] = LabForm(choice.value)
        holder.children = [forms[choice.value].box]

    choice.observe(show, "value")
    show()
    style = Path(__file__).with_name("form.css").read_text("utf-8")
    return widgets.VBox([widgets.HTML(f"<style>{style}</style>"), choice, holder]).add_class("app")
