"""An executed notebook as one Markdown page, for the book or for a report."""

import html
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from nbformat import NotebookNode

from schoolspread import notebook as kit
from schoolspread.markdown import block, fenced, folded
from schoolspread.publishing.notebooks import (
    KEY_NUMBERS_TAG,
    RESULTS_TAG,
    only_calls,
    tags,
    without,
)
from schoolspread.publishing.pages.citations import cite, references_section
from schoolspread.records import CHART_MIME, record_of

PROSE_FUNCTIONS = ("say", "warn", "missing", "key_points", "stands_on")
# A line that the book replaces with something gathered or generated.
GENERATED = re.compile(r"^<!-- generated: ([\w-]+) -->$", re.MULTILINE)


def page_markdown(executed: NotebookNode, *, show_code: bool) -> str:
    """The page. Without `show_code`, code is folded, and left out where it only shows results.

    A lab's code is folded as far as its results, so that its page opens on them.
    """
    cells = without(executed, [KEY_NUMBERS_TAG]).cells
    backstage = {id(cell) for cell in out_of_the_way(cells)}
    pieces = []
    for is_solution, group in groupby(cells, key=lambda cell: "solution" in tags(cell)):
        parts = [
            part
            for cell in group
            for part in _cell_parts(cell, (show_code and id(cell) not in backstage) or is_solution)
        ]
        text = _join(parts)
        pieces.append(folded("Solution", text, "fold solution") if is_solution else text)
    prose = (cell.source for cell in cells if cell.cell_type == "markdown")
    return "\n\n".join([*pieces, references_section(prose)])


def out_of_the_way(cells: Sequence[NotebookNode]) -> list[NotebookNode]:
    """The code that a learner need not read: all up to a lab's results, and displays."""
    code = [cell for cell in cells if cell.cell_type == "code"]
    marks = {RESULTS_TAG, "parameters"}
    last = max((at for at, cell in enumerate(code) if marks & set(tags(cell))), default=0)
    return [
        cell
        for at, cell in enumerate(code)
        if at <= last or "hide-input" in tags(cell) or only_calls(cell, PROSE_FUNCTIONS)
    ]


def figure_html(spec: Mapping[str, Any], caption: str) -> str:
    """A chart's specification, where `charts.js` will find and draw it, and its caption."""
    # Escaped so that no text in the data can end the script element or open a comment.
    data = json.dumps(spec, separators=(",", ":")).replace("<", "\\u003c")
    description = html.escape(spec["description"])
    return (
        f'<figure class="chart">\n<div class="chart-view" role="group" aria-label="{description}">'
        f'<noscript>{description}</noscript></div>\n<script type="application/json">{data}</script>'
        f"\n<figcaption>\n\n{caption}\n\n</figcaption>\n</figure>"
    )


def _cell_parts(cell: NotebookNode, show_code: bool) -> Iterator[tuple[bool, str]]:
    """Pieces of Markdown, each with whether it is code to be folded."""
    if cell.cell_type != "code":
        text = cite(cell.source)
        yield False, folded("Hint", text, "fold hint") if "hint" in tags(cell) else text
        return
    if show_code or not only_calls(cell, kit.__all__):
        yield not show_code, fenced(cell.source)
    if "starter" not in tags(cell):
        yield from ((False, text) for text in map(_output_markdown, cell.outputs) if text)


def _join(parts: list[tuple[bool, str]]) -> str:
    """Join pieces, with one fold for each run of folded code."""
    pieces = []
    for is_folded, group in groupby(parts, key=lambda part: part[0]):
        text = "\n\n".join(text for _, text in group)
        pieces.append(folded("Show the code", text, "fold code") if is_folded else text)
    return "\n\n".join(pieces)


def _output_markdown(output: NotebookNode) -> str:
    record, data = record_of(output), output.get("data", {})
    if record.get("kind") == "caption":
        return ""
    if CHART_MIME in data:
        return figure_html(data[CHART_MIME], record["caption"])
    if "text/markdown" in data:
        return data["text/markdown"]
    return block("raw-output", fenced(output.get("text") or data.get("text/plain", ""), "text"))
