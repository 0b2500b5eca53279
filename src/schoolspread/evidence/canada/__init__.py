"""Tupper, Pai and Colijn (eLife 2022): what they printed, and how our results compare."""

from schoolspread.evidence.canada.cells import PRINTED_CELLS, table_claims, window_table
from schoolspread.evidence.canada.errata import find_errata
from schoolspread.evidence.canada.reproduction import reproduce, span
from schoolspread.evidence.canada.statements import reporting_ratio, text_claims

__all__ = [
    "PRINTED_CELLS",
    "find_errata",
    "reporting_ratio",
    "reproduce",
    "span",
    "table_claims",
    "text_claims",
    "window_table",
]
