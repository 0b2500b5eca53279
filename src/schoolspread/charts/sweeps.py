"""One quantity of a sweep: lines or dots, small multiples of those, or a heat map."""

import textwrap
from collections.abc import Mapping
from typing import Any

import altair as alt
import pandas as pd
from pandas.api.types import is_numeric_dtype

from schoolspread.charts.theme import INK, PANEL, WIDTH, colours, picker, whole_axis
from schoolspread.uncertainty import Z_95

MAX_COLOURS = 8
MAX_PANELS = 8
MAX_WRITTEN_COLUMNS = 8


def sweep_chart(
    results: pd.DataFrame, axes: Mapping[str, str], label: str, *, is_share: bool
) -> tuple[alt.TopLevelMixin, bool]:
    """The chart, and whether it has error bars. `axes` maps each column that varies to its label.

    What does not fit on the axes, in colours or in panels goes into a drop-down list.
    """
    sizes = {name: results[name].nunique() for name in axes}
    swept = [name for name in axes if name != "group" and sizes[name] > 1] or [next(iter(axes))]
    across, *rest = sorted(swept, key=lambda name: not is_numeric_dtype(results[name]))
    is_map = bool(rest) and (
        sizes[rest[0]] > MAX_PANELS or (is_numeric_dtype(results[rest[0]]) and "group" not in axes)
    )
    roles = {"across": across}
    if rest == ["scenario"] and not is_map and "group" not in axes:
        roles["series"] = "scenario"
    elif rest:
        roles["down" if is_map else "panel"] = rest[0]
    if not is_map and "group" in axes and sizes["group"] <= MAX_COLOURS:
        roles["series"] = "group"

    table = pd.DataFrame({role: results[name] for role, name in roles.items()})
    table["value"] = results["value"]
    table["low"] = (results["value"] - Z_95 * results["se"]).clip(lower=0 if is_share else None)
    table["high"] = results["value"] + Z_95 * results["se"]
    if listed := [name for name in axes if name not in roles.values() and sizes[name] > 1]:
        table["view"] = results[listed].astype(str).agg(", ".join, axis="columns")
    titles = {role: axes[name] for role, name in roles.items()}
    number_format = ".2~p" if is_share else ",.3~r"
    base = alt.Chart().encode(
        tooltip=[
            *(alt.Tooltip(f"{role}:N", title=title) for role, title in titles.items()),
            *(
                alt.Tooltip(f"{field}:Q", format=number_format)
                for field in ("value", "low", "high")
            ),
        ]
    )
    draw = _heat_map if is_map else _curves
    chart: Any = alt.layer(*draw(base, table, titles, label, is_share), data=table)
    chart = chart.properties(width=PANEL if "panel" in roles else WIDTH - 80)
    if listed:
        words = ", ".join(axes[name] for name in listed)
        shown = picker("shown", list(table["view"].unique()), words)
        chart = chart.transform_filter(alt.datum.view == shown)
    if "panel" in roles:
        order = table["panel"].unique().tolist()
        chart = chart.facet(alt.Facet("panel:N", title=titles["panel"], sort=order), columns=2)
    has_bars = not is_map and bool(table["low"].notna().any())
    return chart.add_params(shown) if listed else chart, has_bars


def _curves(
    base: alt.Chart, table: pd.DataFrame, titles: Mapping[str, str], label: str, is_share: bool
) -> list[alt.Chart]:
    """Lines against a number, or a row of dots for each name."""
    measure: dict[str, Any] = {"title": textwrap.wrap(label, 40)}
    if is_share or (table["value"].dropna() % 1 == 0).all():
        measure["axis"] = alt.Axis(format="~%", tickCount=5) if is_share else whole_axis()
    if "series" in table:
        scale = colours(list(table["series"].unique()))
        base = base.encode(color=alt.Color("series:N", scale=scale, title=None))
    if not is_numeric_dtype(table["across"]):
        base = base.encode(y=alt.Y("across:N", sort=table["across"].unique().tolist(), title=None))
        base = base.encode(yOffset="series:N") if "series" in table else base
        return [
            base.mark_point(filled=True, opacity=1, size=70).encode(x=alt.X("value:Q", **measure)),
            base.mark_rule().encode(x=alt.X("low:Q", **measure), x2="high:Q"),
        ]
    axis = whole_axis() if (table["across"] % 1 == 0).all() else alt.Axis()
    if len(tried := sorted(table["across"].unique().tolist())) <= MAX_WRITTEN_COLUMNS:
        axis = alt.Axis(values=tried, format=",.10~r", labelOverlap="greedy")
    scale = alt.Scale(zero=False, nice=False, padding=10)
    base = base.encode(x=alt.X("across:Q", title=titles["across"], axis=axis, scale=scale))
    return [
        base.mark_line(point=True).encode(y=alt.Y("value:Q", **measure)),
        base.mark_rule().encode(y=alt.Y("low:Q", **measure), y2="high:Q"),
    ]


def _heat_map(
    base: alt.Chart, table: pd.DataFrame, titles: Mapping[str, str], label: str, is_share: bool
) -> list[alt.Chart]:
    rows = table["down"].unique().tolist()
    base = base.encode(
        x=alt.X("across:O", title=titles["across"], axis=alt.Axis(labelAngle=0, labelOverlap=True)),
        y=alt.Y("down:O", title=titles["down"], sort=rows[::-1], axis=alt.Axis(labelOverlap=True)),
    ).properties(height=min(40 * len(rows), 400))
    legend = alt.Legend(title=textwrap.wrap(label, 45), format="~%" if is_share else ",~r")
    layers = [base.mark_rect().encode(color=alt.Color("value:Q", legend=legend))]
    if table["across"].nunique() <= MAX_WRITTEN_COLUMNS and len(rows) <= 20:
        is_light = alt.datum.value > float(table["value"].min() + table["value"].max()) / 2
        layers.append(
            base.mark_text().encode(
                text=alt.Text("value:Q", format=".2~p" if is_share else ",.2~r"),
                color=alt.condition(is_light, alt.value(INK), alt.value("white")),
            )
        )
    return layers
