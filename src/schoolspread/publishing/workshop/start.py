"""The notebook that a workshop opens on, and the pages for looking things up."""

import re
from collections.abc import Collection, Mapping

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from schoolspread.publishing import notebooks
from schoolspread.publishing.pages.citations import cite
from schoolspread.publishing.pages.reports import without_book_links

START = "00-start-here.ipynb"
LOOK_UP = ("glossary", "notation")

_WELCOME = """# Start here

Welcome to *Outbreaks at School*. You need no network, and no epidemiology.

**First, check this laptop.** Click the cell below, hold Shift and press Enter."""
_CHECK = """try:
    from schoolspread.notebook.readiness import check_set_up
except ImportError as error:
    print(f"Not ready: {error}. Start JupyterLab from the environment that has schoolspread.")
else:
    check_set_up(LESSONS)"""
_CLOSING = """In a lesson, choose *Run*, then *Run All Cells*. Routine code is collapsed: click it \
to open it. Keep the [glossary](glossary.ipynb) and the [notation](notation.ipynb) at hand, and \
practise on the made-up files in `samples`."""


def start_notebook(lessons: Mapping[str, NotebookNode]) -> NotebookNode:
    """A check of the set-up, and the lessons in order."""
    listed = "\n".join(
        f"{number}. [{notebooks.title(lesson)}]({name}.ipynb)"
        for number, (name, lesson) in enumerate(lessons.items(), start=1)
    )
    check = _CHECK.replace("LESSONS", repr(list(lessons)))
    return _notebook(
        new_markdown_cell(_WELCOME),
        new_code_cell(
            f"# Checks the set-up\n{check}", metadata={"jupyter": {"source_hidden": True}}
        ),
        new_markdown_cell(f"## The lessons, in order\n\n{listed}\n\n{_CLOSING}"),
    )


def look_up_notebook(page: str, beside: Collection[str]) -> NotebookNode:
    """A page of the book as a notebook, which JupyterLab opens ready to read."""
    text = (notebooks.book_root() / "book" / f"{page}.md").read_text("utf-8")
    # JupyterLab has no definition lists.
    text = re.sub(r"^(.+)\n: ", r"**\1.** ", text, flags=re.MULTILINE)
    return _notebook(new_markdown_cell(without_book_links(cite(text), beside)))


def _notebook(*cells: NotebookNode) -> NotebookNode:
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"
    return new_notebook(cells=list(cells), metadata={"kernelspec": notebooks.KERNELSPEC})
