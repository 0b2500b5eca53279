"""How the Dutch study compares with its draft."""

from schoolspread.evidence.netherlands.claims import scorecard_rows
from schoolspread.evidence.netherlands.comparison import (
    CLEAR_CORRELATION,
    beside_figure_3,
    calibration,
    closing_secondaries_wins,
    density_correlation,
    fit_to_draft,
    spillover_error,
)
from schoolspread.evidence.netherlands.errata import find_errata

__all__ = [
    "CLEAR_CORRELATION",
    "beside_figure_3",
    "calibration",
    "closing_secondaries_wins",
    "density_correlation",
    "find_errata",
    "fit_to_draft",
    "scorecard_rows",
    "spillover_error",
]
