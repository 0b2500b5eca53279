"""Charts of the classroom model."""

from schoolspread.charts.matsumoto.outbreaks import (
    bounds,
    heat_maps,
    mean_share,
    texas_weeks,
    unseen_spread,
)
from schoolspread.charts.matsumoto.risks import (
    risk_by_group,
    risk_by_introductions,
    risk_explorer,
    size_tails,
)
from schoolspread.charts.matsumoto.transmission import class_size, screening, seasonal_R

__all__ = [
    "bounds",
    "class_size",
    "heat_maps",
    "mean_share",
    "risk_by_group",
    "risk_by_introductions",
    "risk_explorer",
    "screening",
    "seasonal_R",
    "size_tails",
    "texas_weeks",
    "unseen_spread",
]
