"""Rewrite `.ipynb` files from their `.py`: `python -m schoolspread.publishing.pairing [NAME ...]`.

The direction is fixed because `jupytext --sync` goes by modification times, and can undo an edit.
"""

import json
import sys

import nbformat

from schoolspread.publishing import notebooks
from schoolspread.publishing.pages.cells import out_of_the_way
from schoolspread.publishing.pages.editions import check_keys
from schoolspread.publishing.running import parameters
from schoolspread.publishing.running.execution import execute

_KEYS = "check_keys"


def pair(name: str) -> None:
    """Write the notebook with its key numbers and its checks' keys, which are computed afresh."""
    notebook = notebooks.load(name)
    key_cell = next(c for c in notebook.cells if notebooks.KEY_NUMBERS_TAG in notebooks.tags(c))
    quick = {"quick": True} if "quick" in parameters.declared(name) else {}
    executed = execute(name, notebook, quick)
    for cell in out_of_the_way(notebook.cells):
        cell.metadata["jupyter"] = {"source_hidden": True}
    if keys := check_keys(executed):
        notebook.metadata[_KEYS] = keys
    (ran,) = [cell for cell in executed.cells if notebooks.KEY_NUMBERS_TAG in notebooks.tags(cell)]
    # nbval passes over a cell that has no execution count.
    key_cell.outputs, key_cell.execution_count = ran.outputs, 1
    nbformat.write(notebook, notebooks.source_path(name).with_suffix(".ipynb"))


def stored_keys(name: str) -> list[str]:
    """The keys of a lesson's checks as last paired, so that a workshop need run nothing."""
    paired = notebooks.source_path(name).with_suffix(".ipynb")
    return json.loads(paired.read_text("utf-8"))["metadata"].get(_KEYS, [])


if __name__ == "__main__":
    for chosen in sys.argv[1:] or notebooks.notebook_names():
        pair(chosen)
        print(f"Wrote notebooks/{chosen}.ipynb")
