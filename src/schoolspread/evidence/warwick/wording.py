"""Comparisons in words that stay true whatever a run finds."""

import pandas as pd

from schoolspread.screening import Terms, compare, estimate
from schoolspread.charts.warwick.names import STRATEGY_LABELS
from schoolspread.screening.outcomes import rows_where


def against_isolation(comparison: pd.DataFrame, strategy: str, **wanted: object) -> str:
    """A strategy's infections in a table from `compare`, such as "8% more infections than"."""
    row = rows_where(comparison, strategy=strategy, quantity="pct_more_infections", **wanted)
    change, se = row["value"].item(), row["se"].item()
    if abs(change) < 1:
        return "about as many infections as"
    if not abs(change) > 3 * se:
        return "no clear difference in infections from"
    return f"{abs(change):,.0f}% {'more' if change > 0 else 'fewer'} infections than"


def trade_off_in_words(terms: Terms) -> str:
    """A list of what each strategy gains and loses against isolation."""
    comparison, missed = compare(terms), estimate(terms, "isolation", "days_missed").value
    lines = [
        f"- **{STRATEGY_LABELS[name]}** gives {against_isolation(comparison, name)} isolation, "
        f"and costs {estimate(terms, name, 'days_missed').value:.2f} school days a pupil."
        for name in comparison["strategy"].unique()
    ]
    return "\n".join([f"Year-group isolation costs {missed:.2f} school days a pupil.", "", *lines])


def extremes(table: pd.DataFrame, style: str = ".0f", **wanted: object) -> str:
    """The least and greatest `value` among the wanted rows, as "3% to 17%"."""
    values = rows_where(table, **wanted)["value"]
    return f"{values.min():{style}}% to {values.max():{style}}%"
