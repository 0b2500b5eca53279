"""One quantity of a sweep, against the first parameter swept."""

import textwrap
from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd

from schoolspread.charts.theme import WIDTH, colours, picker
from schoolspread.uncertainty import Z_95

MAX_COLOURS = 8


def sweep_chart(results: pd.DataFrame, swept: Sequence[str], label: str) -> alt.LayerChart:
    """Colour shows one more thing that varies, and a drop-down list chooses among the rest."""
    varying = [name for name in (*swept[1:], "group") if results[name].nunique() > 1]
    coloured = next((name for name in varying if results[name].nunique() <= MAX_COLOURS), None)
    listed = [name for name in varying if name != coloured]
    table = pd.DataFrame({"swept": results[swept[0]], "value": results["value"]})
    table["low"] = results["value"] - Z_95 * results["se"]
    table["high"] = results["value"] + Z_95 * results["se"]
    is_numeric = pd.api.types.is_numeric_dtype(table["swept"])
    if not is_numeric:
        table["swept"] = table["swept"].astype(str)
    x = alt.X("swept:Q", scale=alt.Scale(zero=False)) if is_numeric else alt.X("swept:N", sort=None)
    channels: dict[str, Any] = {"x": x.title(swept[0])}
    tooltip = [
        alt.Tooltip("swept:N", title=swept[0]),
        *(alt.Tooltip(f"{field}:Q", format=",.4~g") for field in ("value", "low", "high")),
    ]
    if coloured:
        table["series"] = results[coloured].astype(str)
        scale = colours(list(table["series"].unique()))
        channels["color"] = alt.Color("series:N", scale=scale, title=coloured)
        tooltip.append(alt.Tooltip("series:N", title=coloured))
    if listed:
        table["view"] = results[listed].astype(str).agg(", ".join, axis="columns")
    base = alt.Chart(table).encode(**channels, tooltip=tooltip)
    y = alt.Y("value:Q", title=textwrap.wrap(label, 45))
    layers = [
        base.mark_rule().encode(y=alt.Y("low:Q", title=textwrap.wrap(label, 45)), y2="high:Q"),
        base.mark_point(filled=True, opacity=1).encode(y=y),
    ]
    if is_numeric:
        layers.append(base.mark_line().encode(y=y))
    chart = alt.LayerChart(layer=layers, width=WIDTH)
    if listed:
        shown = picker("shown", list(table["view"].unique()), ", ".join(listed))
        chart = chart.add_params(shown).transform_filter(alt.datum.view == shown)
    return chart
