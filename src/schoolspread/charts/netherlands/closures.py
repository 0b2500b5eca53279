"""Closing primary or secondary schools: what is left of the network, and who is reached."""

from collections.abc import Mapping

import altair as alt
import pandas as pd

from schoolspread.charts.netherlands.style import (
    CLOSURES,
    DRAFT_MARK,
    PERCENT,
    QUANTITIES,
    closure_colour,
    diagonal,
    ordered_colour,
    r_axis,
    readable,
    tips,
)
from schoolspread.charts.theme import INK, PANEL, WIDTH
from schoolspread.network.provinces import Sweep

SPREAD = {"value": "Share", "low": "Low", "high": "High"}
# The line for all open is drawn wide, as it often runs under the one for primary closed.
LINE_WIDTH = (
    alt.when(alt.datum.Closure == CLOSURES["all_open"]).then(alt.value(5)).otherwise(alt.value(2))
)


def giant_by_closure(closures: pd.DataFrame) -> alt.TopLevelMixin:
    """The share of open schools in the largest component, against R."""
    giant = closures[closures["quantity"] == "giant_share"]
    table = readable(giant, closure="Closure", R="R", **SPREAD)
    layers = _lines(table, "Open schools in largest component (%)")
    return alt.layer(*layers, data=table).properties(width=WIDTH, height=260)


def closure_shares(closures: pd.DataFrame, draft: pd.DataFrame) -> alt.FacetChart:
    """Isolated, small-component and giant shares against R, with the draft's Figure 5."""
    table = readable(
        closures.merge(draft, how="left"),
        quantity="Part",
        closure="Closure",
        R="R",
        **SPREAD,
        draft="Draft",
    )
    layers = _lines(table, "Open schools (%)")
    published = layers[-1].mark_point(**DRAFT_MARK).encode(y="Draft:Q")
    return (
        alt.layer(*layers, published, data=table)
        .properties(width=170, height=220)
        .facet(alt.Facet("Part:N", title=None, sort=list(QUANTITIES.values())[::-1]), columns=3)
    )


def _lines(table: pd.DataFrame, title: str) -> list[alt.Chart]:
    base = alt.Chart().encode(x=r_axis(table["R"]), color=closure_colour())
    whole = alt.Scale(domain=[0, 1], nice=False, padding=8)
    y = alt.Y("Share:Q", title=title, axis=PERCENT, scale=whole)
    tooltip = tips(table, "Share", "Low", "High", "Draft")
    return [
        base.mark_area(opacity=0.2).encode(y="Low:Q", y2="High:Q"),
        base.mark_line().encode(y=y, strokeWidth=LINE_WIDTH),
        base.mark_circle(size=45, opacity=1).encode(y=y, tooltip=tooltip),
    ]


def make_up(closures: pd.DataFrame) -> alt.FacetChart:
    """For one R: the shares of open schools in each part of the network, closure by closure."""
    table = readable(closures.dropna(subset="value"), closure="Closure", quantity="Part", **SPREAD)
    parts = list(QUANTITIES.values())
    base = alt.Chart().encode(y=alt.Y("Part:N", title=None, sort=parts))
    x = alt.X("Share:Q", title="Open schools (%)", axis=PERCENT, scale=alt.Scale(domain=[0, 1]))
    bars = base.mark_bar().encode(
        x=x, color=closure_colour().legend(None), tooltip=tips(table, *SPREAD.values())
    )
    spread = base.mark_rule(color=INK).encode(x="Low:Q", x2="High:Q")
    return (
        alt.layer(bars, spread, data=table)
        .properties(width=150, height=90)
        .facet(alt.Facet("Closure:N", title=None, sort=list(CLOSURES.values())), columns=3)
    )


def children_by_generation(curves: pd.DataFrame) -> alt.FacetChart:
    """The share of a province's attending pupils reached, by generation and closure."""
    shares = {"median": "Median", "low": "Low", "high": "High", "mean": "Mean"}
    table = readable(
        curves, province="Province", closure="Closure", generation="Generation", **shares
    )
    base = alt.Chart().encode(
        x=alt.X("Generation:Q", axis=alt.Axis(tickCount=4), scale=alt.Scale(nice=False)),
        color=closure_colour(),
    )
    y = alt.Y("Mean:Q", title="Pupils reached (%)", axis=PERCENT, scale=alt.Scale(domain=[0, 1]))
    band = base.mark_area(opacity=0.15).encode(y="Low:Q", y2="High:Q")
    line = base.mark_line().encode(y=y, strokeWidth=LINE_WIDTH)
    hover = base.mark_circle(opacity=0, size=80).encode(y=y, tooltip=tips(table, *shares.values()))
    return (
        alt.layer(band, line, hover, data=table)
        .properties(width=170, height=110)
        .facet(alt.Facet("Province:N", title=None), columns=3)
    )


def sensitivity(
    sweeps: Mapping[float, Sweep], setting: str, figure_3: pd.DataFrame, figure_5: pd.DataFrame
) -> alt.ConcatChart:
    """For each value of a setting: spillover against the draft's, and the largest component."""
    spillover, closures = (
        pd.concat([sweep[part].assign(setting=value) for value, sweep in sweeps.items()])
        for part in range(2)
    )
    colour = ordered_colour(setting, setting)
    shares = readable(
        spillover.merge(figure_3),
        setting=setting,
        province="Province",
        R="R",
        draft="Draft",
        spillover_share="Ours",
    )
    points = (
        alt.Chart(shares)
        .mark_circle(size=28, opacity=0.8)
        .encode(
            x=alt.X("Draft:Q", title="Spillover in the draft (%)", axis=PERCENT),
            y=alt.Y("Ours:Q", title="Our spillover (%)", axis=PERCENT),
            color=colour,
            tooltip=tips(shares, "Draft", "Ours"),
        )
    )
    giant = closures.merge(figure_5).query(
        "closure == 'secondary_closed' and quantity == 'giant_share'"
    )
    giant = readable(giant, setting=setting, R="R", **SPREAD, draft="Draft")
    band, line, dots = (
        layer.encode(color=colour) for layer in _lines(giant, "In the largest component (%)")
    )
    published = (
        alt.Chart()
        .mark_point(**DRAFT_MARK, color=INK)
        .encode(x=r_axis(giant["R"]), y="Draft:Q", tooltip=tips(giant[["R", "Draft"]], "Draft"))
    )
    panels = {
        "Spillover, by province and R": alt.layer(points, diagonal(shares["Draft"].max())),
        "Secondary schools closed": alt.layer(band, line, dots, published, data=giant),
    }
    return alt.concat(
        *(
            panel.properties(title=title, width=PANEL - 10, height=220)
            for title, panel in panels.items()
        ),
        columns=2,
    )
