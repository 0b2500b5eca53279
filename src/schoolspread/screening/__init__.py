"""Testing and isolation in a secondary school, pupil by pupil (Leng et al. 2021).

Describe the school with a `Setting`, choose from `STRATEGIES` or compose a `Strategy`, `simulate`
them on shared random numbers, then `summarise` or `compare` the terms.
"""

from schoolspread.screening.calibration import calibrate_external_rate
from schoolspread.screening.outcomes import compare, estimate, summarise
from schoolspread.screening.profiles import (
    Positivity,
    infectiousness_profile,
    onset_profile,
    positivity,
)
from schoolspread.screening.setting import MAIN_ANALYSIS, Setting
from schoolspread.screening.simulation import Terms, simulate
from schoolspread.screening.strategies import STRATEGIES, Response, Schedule, Strategy

__all__ = [
    "MAIN_ANALYSIS",
    "STRATEGIES",
    "Positivity",
    "Response",
    "Schedule",
    "Setting",
    "Strategy",
    "Terms",
    "calibrate_external_rate",
    "compare",
    "estimate",
    "infectiousness_profile",
    "onset_profile",
    "positivity",
    "simulate",
    "summarise",
]
