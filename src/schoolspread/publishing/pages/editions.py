"""Editions of a notebook that look right in plain JupyterLab."""

from collections.abc import Collection, Sequence

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from schoolspread.markdown import folded, quoted
from schoolspread.publishing.notebooks import KEY_NUMBERS_TAG, tags, without
from schoolspread.publishing.pages.cells import out_of_the_way
from schoolspread.publishing.pages.citations import cite, references_section
from schoolspread.publishing.pages.reports import without_book_links
from schoolspread.records import records

_HOW_TO_START = "**To start,** choose *Run*, then *Run All Cells*."
_HOW_TO_ANSWER = "In each exercise, set `answer`, run that cell, then run the check below it."


def portable(notebook: NotebookNode, beside: Collection[str] = ()) -> NotebookNode:
    """The whole notebook, with citations spelt out, hints folded and routine code collapsed.

    Links lead only to the notebooks named in `beside`, which will be in the same folder.
    """
    edition = without(notebook, [KEY_NUMBERS_TAG])
    # Outputs are large and are not changed here, so the copies share them.
    edition.cells = [NotebookNode(cell) for cell in edition.cells]
    prose = [cell for cell in edition.cells if cell.cell_type == "markdown"]
    references = references_section(cell.source for cell in prose)
    for cell in prose:
        text = without_book_links(cite(cell.source), beside)
        cell.source = folded("Hint", text) if "hint" in tags(cell) else text
    for position, cell in enumerate(out_of_the_way(edition.cells)):
        cell.metadata = {**cell.metadata, "jupyter": {"source_hidden": True}}
        # A collapsed cell shows its first line.
        if "parameters" in tags(cell):
            cell.source = f"# The parameters: click here to change them.\n{cell.source}"
        elif position == 0:
            cell.source = f"# Imports\n{cell.source}"
    if references:
        edition.cells.append(new_markdown_cell(references, id="references"))
    return edition


def check_keys(executed: NotebookNode) -> list[str]:
    """The key of each exercise's check."""
    return [record["key"] for record in records(executed.cells, "solution")]


def with_checks(edition: NotebookNode, keys: Sequence[str]) -> NotebookNode:
    """An edition with the learner's check after each solution."""
    cells, waiting = [], iter(keys)
    for cell in edition.cells:
        cells.append(cell)
        if "solution" in tags(cell):
            source = (
                "# Run this cell to check your answer.\nfrom schoolspread.notebook import check\n\n"
                f'check(answer, key="{next(waiting)}")'
            )
            metadata = {"tags": ["check"], "jupyter": {"source_hidden": True}}
            cells.append(new_code_cell(source, id=f"{cell.id}-check", metadata=metadata))
    return NotebookNode({**edition, "cells": cells})


def for_learners(edition: NotebookNode, keys: Sequence[str]) -> NotebookNode:
    """An edition with checks in place of its solutions, and a word on how to start."""
    edition = without(with_checks(edition, keys), ["solution"])
    advice = f"{_HOW_TO_START} {_HOW_TO_ANSWER}" if keys else _HOW_TO_START
    edition.cells.insert(1, new_markdown_cell(quoted(advice), id="how-to-start"))
    return edition
