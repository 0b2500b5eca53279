"""What Endo et al. (2022) published, and how our results compare."""

from schoolspread.evidence.matsumoto.errata import find_errata
from schoolspread.evidence.matsumoto.outbreaks import (
    closure_claims,
    detection_claims,
    risk_claims,
    routine_claims,
    texas_claims,
)
from schoolspread.evidence.matsumoto.published import stored_claims
from schoolspread.evidence.matsumoto.transmission import transmission_claims

__all__ = [
    "closure_claims",
    "detection_claims",
    "find_errata",
    "risk_claims",
    "routine_claims",
    "stored_claims",
    "texas_claims",
    "transmission_claims",
]
