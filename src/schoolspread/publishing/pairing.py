"""Rewrite `.ipynb` files from their `.py`: `python -m schoolspread.publishing.pairing [NAME ...]`.

The direction is fixed because `jupytext --sync` goes by modification times, and can undo an edit.
"""

import sys

import nbformat

from schoolspread.publishing import notebooks
from schoolspread.publishing.running import parameters
from schoolspread.publishing.running.execution import execute


def pair(name: str) -> None:
    """Write the notebook with no outputs but its key numbers, which are computed afresh."""
    notebook = notebooks.load(name)
    key_cell = next(c for c in notebook.cells if notebooks.KEY_NUMBERS_TAG in notebooks.tags(c))
    needed = {**notebook, "cells": notebook.cells[: notebook.cells.index(key_cell) + 1]}
    quick = {"quick": True} if "quick" in parameters.declared(name) else {}
    executed = execute(name, nbformat.NotebookNode(needed), quick)
    # nbval passes over a cell that has no execution count.
    key_cell.outputs, key_cell.execution_count = executed.cells[-1].outputs, 1
    nbformat.write(notebook, notebooks.source_path(name).with_suffix(".ipynb"))


if __name__ == "__main__":
    for chosen in sys.argv[1:] or notebooks.notebook_names():
        pair(chosen)
        print(f"Wrote notebooks/{chosen}.ipynb")
