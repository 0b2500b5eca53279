"""What a notebook calls to show its work, alike in the book, a report and JupyterLab."""

from schoolspread.markdown import listing, plain
from schoolspread.notebook.exercises import check, solution
from schoolspread.notebook.figures import figure
from schoolspread.notebook.findings import errata, headline, inputs, key_numbers, results, scorecard
from schoolspread.notebook.prose import missing, say, table, warn

File = str
"""Marks a notebook parameter as the path of a file."""

__all__ = [
    "File",
    "check",
    "errata",
    "figure",
    "headline",
    "inputs",
    "key_numbers",
    "listing",
    "missing",
    "plain",
    "results",
    "say",
    "scorecard",
    "solution",
    "table",
    "warn",
]
