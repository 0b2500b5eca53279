"""Charts and tables of the Warwick study and its lab."""

from schoolspread.charts.warwick.curves import (
    along_K_chart,
    daily_chart,
    positivity_chart,
    uptake_chart,
)
from schoolspread.charts.warwick.labels import (
    outcome_table,
    rates_table,
    readings_table,
    where_it_applies,
)
from schoolspread.charts.warwick.tornado import tornado_chart
from schoolspread.charts.warwick.tradeoff import (
    explorer_chart,
    term_outcomes_chart,
    trade_off_chart,
)
from schoolspread.charts.warwick.names import FACTOR_LABELS, QUANTITY_LABELS, STRATEGY_LABELS

__all__ = [
    "FACTOR_LABELS",
    "QUANTITY_LABELS",
    "STRATEGY_LABELS",
    "along_K_chart",
    "daily_chart",
    "explorer_chart",
    "outcome_table",
    "positivity_chart",
    "rates_table",
    "readings_table",
    "term_outcomes_chart",
    "tornado_chart",
    "trade_off_chart",
    "uptake_chart",
    "where_it_applies",
]
