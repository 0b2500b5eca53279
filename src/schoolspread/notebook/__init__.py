"""What a notebook calls to show its work, alike in the book, a report and JupyterLab."""

from schoolspread.formatting import about, percent
from schoolspread.markdown import listing, plain
from schoolspread.notebook.exercises import check, solution
from schoolspread.notebook.figures import figure
from schoolspread.notebook.findings import errata, headline, inputs, key_numbers, scorecard
from schoolspread.notebook.overrides import check_parameters
from schoolspread.notebook.prose import (
    guarded,
    key_points,
    missing,
    offer,
    say,
    stands_on,
    table,
    warn,
)
from schoolspread.notebook.summary import results

File = str
"""Marks a notebook parameter as the path of a file."""

__all__ = [
    "File",
    "about",
    "check",
    "check_parameters",
    "errata",
    "figure",
    "guarded",
    "headline",
    "inputs",
    "key_numbers",
    "key_points",
    "listing",
    "missing",
    "offer",
    "percent",
    "plain",
    "results",
    "say",
    "scorecard",
    "solution",
    "stands_on",
    "table",
    "warn",
]
