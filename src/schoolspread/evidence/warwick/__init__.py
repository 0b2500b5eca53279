"""Our screening model against Leng et al. (2021): their program's results and their claims."""

from schoolspread.evidence.warwick.claims import sensitivity_claims, transmission_claims
from schoolspread.evidence.warwick.errata import find_errata
from schoolspread.evidence.warwick.published import (
    MIDPOINT,
    calibration_claims,
    fit_errors,
    midpoint_claims,
)
from schoolspread.evidence.warwick.released import trade_off_in_words

__all__ = [
    "MIDPOINT",
    "calibration_claims",
    "find_errata",
    "fit_errors",
    "midpoint_claims",
    "sensitivity_claims",
    "trade_off_in_words",
    "transmission_claims",
]
