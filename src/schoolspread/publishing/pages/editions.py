"""Editions of an executed notebook that look right in plain JupyterLab."""

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from schoolspread.markdown import folded, quoted
from schoolspread.publishing.notebooks import KEY_NUMBERS_TAG, only_calls, tags, without
from schoolspread.publishing.pages.cells import PROSE_FUNCTIONS
from schoolspread.publishing.pages.citations import cite, references_section
from schoolspread.publishing.pages.reports import without_book_links
from schoolspread.records import records

_HOW_TO_START = quoted(
    "**To start,** choose *Run*, then *Run All Cells*: that fills in the results and draws the "
    "charts. In each exercise, set `answer`, run that cell, then run the check below it."
)


def portable(executed: NotebookNode) -> NotebookNode:
    """The whole notebook, solutions included, with citations spelt out and hints folded."""
    edition = without(executed, [KEY_NUMBERS_TAG])
    # Outputs are large and are not changed here, so the copies share them.
    edition.cells = [NotebookNode(cell) for cell in edition.cells]
    prose = [cell for cell in edition.cells if cell.cell_type == "markdown"]
    references = references_section(cell.source for cell in prose)
    for cell in edition.cells:
        if cell.cell_type == "markdown":
            text = without_book_links(cite(cell.source))
            cell.source = folded("Hint", text) if "hint" in tags(cell) else text
        elif only_calls(cell, PROSE_FUNCTIONS) or "hide-input" in tags(cell):
            cell.metadata = {**cell.metadata, "jupyter": {"source_hidden": True}}
    if references:
        edition.cells.append(new_markdown_cell(references, id="references"))
    return edition


def solutions_edition(executed: NotebookNode) -> NotebookNode:
    """The portable edition, with the learner's check after each solution."""
    edition = portable(executed)
    cells = []
    for cell in edition.cells:
        cells.append(cell)
        for record in records([cell], "solution"):
            source = (
                "# Run this to check your answer.\nfrom schoolspread.notebook import check\n\n"
                f'check(answer, key="{record["key"]}")'
            )
            cells.append(new_code_cell(source, id=f"{cell.id}-check", metadata={"tags": ["check"]}))
    edition.cells = cells
    return edition


def learner_edition(executed: NotebookNode) -> NotebookNode:
    """The solutions edition without its solutions, and not yet run."""
    edition = without(solutions_edition(executed), ["solution"])
    for cell in edition.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    has_exercises = any("check" in tags(cell) for cell in edition.cells)
    advice = _HOW_TO_START if has_exercises else _HOW_TO_START.partition(" In each")[0]
    edition.cells.insert(1, new_markdown_cell(advice, id="how-to-start"))
    return edition
