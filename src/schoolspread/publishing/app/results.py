"""One run of a form: what it shows, how it differs from a kept one, and its files to download."""

import base64
import re
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import nbformat
import yaml

from schoolspread.markdown import block, pipe_table, plain
from schoolspread.notebook.summary import rounded
from schoolspread.parameters import as_typed
from schoolspread.publishing import folders, notebooks
from schoolspread.publishing.app.wording import with_labels
from schoolspread.publishing.pages.citations import cite
from schoolspread.publishing.pages.reports import run_report, without_book_links
from schoolspread.publishing.running.findings import SUMMARY_COLUMNS, findings
from schoolspread.publishing.running.parameters import declared
from schoolspread.publishing.running.warm import Cell
from schoolspread.records import record_of, records
from schoolspread.uncertainty import Estimate

PARAMETER_FILE = "parameters.yaml"


@dataclass(frozen=True)
class Result:
    """A lab's executed cells, and the values that it had. A file's value is its name."""

    lab: str
    values: Mapping[str, Any]
    cells: list[Cell]

    def outputs(self) -> list[dict[str, Any]]:
        """The lab's prose, tables and charts after its opening cell, for an Output widget."""
        shown = []
        for cell in self.cells[1:]:
            if cell["cell_type"] == "markdown":
                shown.append(markdown_output(cite(cell["source"])))
            for output in cell.get("outputs", ()):
                text = output["data"].get("text/markdown")
                if record_of(output).get("kind") == "warning":
                    text, _ = with_labels(text, self.lab, write=plain)
                shown.append(output | {"metadata": {}} if text is None else markdown_output(text))
        return shown

    def files(self) -> dict[str, tuple[str, str]]:
        """What can be downloaded, by file name: the words of its link, and its text."""
        executed = nbformat.from_dict({"cells": self.cells})
        table = folders.csv_text(SUMMARY_COLUMNS, findings(self.cells)["summary"])
        offered = {r["name"]: (r["name"], r["text"]) for r in records(self.cells, "file")}
        return {
            "report.html": ("the report", run_report(self.lab, executed, self.values)),
            "summary.csv": ("the table", table),
            PARAMETER_FILE: ("the parameter file", self._parameter_file()),
        } | offered

    def _parameter_file(self) -> str:
        return (
            "# To repeat this run, put this file beside any that it names, and give:\n"
            f"# schoolspread run {self.lab} -f {PARAMETER_FILE} --out results\n"
            + yaml.safe_dump(dict(self.values), sort_keys=False, allow_unicode=True)
        )


def markdown_output(text: str) -> dict[str, Any]:
    """Markdown as one output of a cell."""
    # Jupyter looks for maths after it has undone `plain`, but never across elements.
    text = re.sub("&#(36|92);", r"<span>\g<0></span>", text)
    data = {"text/markdown": without_book_links(text)}
    return {"output_type": "display_data", "data": data, "metadata": {}}


def opening(lab: str) -> dict[str, Any]:
    """A lab's title and question."""
    return markdown_output(cite(notebooks.load(lab).cells[0].source))


def download_links(result: Result) -> str:
    """HTML links that hold their files, so that nothing is ever saved on the server."""
    links = [
        f'<a download="{escape(name)}" href="data:application/octet-stream;base64,'
        f'{base64.b64encode(text.encode(errors="replace")).decode()}">{escape(words)}</a>'
        for name, (words, text) in result.files().items()
    ]
    return f"Download {' · '.join(links)}"


def comparison(kept: Result, now: Result) -> str:
    """The main results of two runs side by side, under the settings that differ."""
    parameters = declared(now.lab)
    settings = [
        [plain(parameters[name].label), *(plain(as_typed(r.values[name])) for r in (kept, now))]
        for name in parameters
        if kept.values[name] != now.values[name]
    ]
    before, after = _main_results(kept), _main_results(now)
    rows = [[label, before.get(label, "–"), after.get(label, "–")] for label in before | after]
    table = pipe_table(["", "Kept", "Now"], settings + rows, right=["Kept", "Now"])
    return f"## Compared with the kept result\n\n{block('table-block comparison', table)}"


def _main_results(result: Result) -> dict[str, str]:
    found, written = findings(result.cells), {}
    for quantity in found["main"]:
        for row in (row for row in found["summary"] if row["quantity"] == quantity):
            group = "" if len(found["names"]) == 1 else f": {found['names'][row['group']]}"
            estimate = Estimate(
                *(float("nan") if v is None else v for v in (row["value"], row["se"]))
            )
            text = rounded(estimate, is_share=quantity in found["shares"])
            written[plain(found["labels"][quantity] + group)] = text
    return written
