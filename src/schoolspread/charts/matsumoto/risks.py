"""The chance of a large outbreak."""

import altair as alt
import pandas as pd

from schoolspread.charts.theme import (
    BLUE,
    GREY,
    PANEL,
    RED,
    SEQUENTIAL,
    WIDTH,
    colours,
    picker,
    slider,
)
from schoolspread.uncertainty import Z_95

RISK_TITLE = "Chance of over 10 secondary cases"
_RISK = [alt.Tooltip(f"{name}:Q", format=".1%") for name in ("Chance", "Low", "High")]


def risk_by_introductions(risks: pd.DataFrame) -> alt.FacetChart:
    """Risk against introductions for each screening and R, a panel a threshold."""
    data = _with_interval(risks).rename(
        columns={
            "over": "Threshold",
            "introductions": "Introductions",
            "intervention": "Intervention",
            "effective_R": "Effective R",
        }
    )
    base = alt.Chart(width=PANEL, height=240).encode(
        alt.X("Introductions:Q", title="Cases brought into the school").scale(
            domain=[1, 10], nice=False
        ),
        alt.Color("Effective R:Q").scale(scheme=alt.SchemeParams(SEQUENTIAL, extent=[0, 0.85])),
        detail=["Intervention:N", "R:N"],
        tooltip=[
            "Intervention:N",
            "R:Q",
            alt.Tooltip("Effective R:Q", format=".2f"),
            "Introductions:Q",
            *_RISK,
        ],
    )
    shapes = alt.Shape("Intervention:N", sort=list(data["Intervention"].unique()), title=None)
    points = base.mark_point(filled=True, size=40, opacity=1).encode(
        shapes.legend(direction="vertical", symbolFillColor=GREY), y="Chance:Q"
    )
    header = alt.Header(title=None, labelExpr="'Over ' + datum.value + ' secondary cases'")
    return alt.layer(*_line_and_band(base, "Chance"), points, data=data).facet(
        facet=alt.Facet("Threshold:O", header=header), columns=2
    )


def risk_explorer(grid: pd.DataFrame) -> alt.LayerChart:
    """Risk against R, with sliders for screening and testing and a choice of introductions."""
    share, rate = "Symptomatic share", "Daily test rate"
    data = _with_interval(grid).set_axis(
        ["R", share, rate, "Introductions", "Chance", "Low", "High"], axis=1
    )
    shares, rates = sorted(set(data[share])), sorted(set(data[rate]))
    controls = [
        slider("share", 0, shares[-1], shares[1], "Screening φ", 0.5),
        slider("rate", 0, rates[-1], rates[1], "Testing σ", 0),
        picker("introductions", data["Introductions"].unique().tolist(), "Cases brought in", 3),
    ]
    scale = colours(["No measures", "Your measures"], [GREY, BLUE])

    def curve(name: str, chosen_share: str, chosen_rate: str) -> list[alt.Chart]:
        base = (
            alt.Chart()
            .transform_filter(
                f"abs(datum['{share}'] - {chosen_share}) + abs(datum['{rate}'] - {chosen_rate})"
                " < 0.001 && datum.Introductions == introductions"
            )
            .transform_calculate(Measures=f"'{name}'")
            .encode(
                alt.X("R:Q", title="R, before weekends and measures"),
                alt.Color("Measures:N", scale=scale, title=None).legend(symbolOpacity=1),
                tooltip=["Measures:N", "R:Q", *_RISK],
            )
        )
        return _line_and_band(base, RISK_TITLE, point=True)

    layers = curve("No measures", "0", "0") + curve("Your measures", "share", "rate")
    return alt.LayerChart(data=data, layer=layers, width=WIDTH, height=280).add_params(*controls)


def risk_by_group(risks: pd.DataFrame) -> alt.LayerChart:
    """The risk of over 10 secondary cases against introductions, a line a `group`."""
    data = _with_interval(risks.drop(columns="over")).set_axis(
        ["Introductions", "Scenario", "Chance", "Low", "High"], axis=1
    )
    base = alt.Chart().encode(
        alt.X("Introductions:Q", title="Cases brought into the school")
        .scale(domain=[1, 10], nice=False)
        .axis(tickMinStep=1),
        _scenario(data),
        tooltip=["Scenario:N", "Introductions:Q", *_RISK],
    )
    return alt.LayerChart(
        data=data, layer=_line_and_band(base, RISK_TITLE, point=True), width=WIDTH, height=240
    )


def size_tails(tails: pd.DataFrame, title: str, *, percent: bool = False) -> alt.LayerChart:
    """The chance that an outbreak reaches each size, a line a `group`."""
    data = _with_interval(tails).set_axis(["Scenario", "Size", "Chance", "Low", "High"], axis=1)
    number_format = "~%" if percent else ",~r"
    decades = [0.001, 0.01, 0.1, 1] if percent else [1, 10, 100, 1000, 10000]
    base = alt.Chart().encode(
        alt.X("Size:Q", title=f"{title} (log scale)")
        .scale(type="log", nice=False)
        .axis(format=number_format, values=[step * at for at in decades for step in (1, 3)]),
        _scenario(data),
        tooltip=["Scenario:N", alt.Tooltip("Size:Q", format=".1%" if percent else ","), *_RISK],
    )
    layers = _line_and_band(base, "Chance of this many or more", point=True)
    return alt.LayerChart(data=data, layer=layers, width=WIDTH, height=260)


def _with_interval(table: pd.DataFrame) -> pd.DataFrame:
    margin = Z_95 * table["se"]
    return table.drop(columns=["value", "se"]).assign(
        Chance=table["value"],
        Low=(table["value"] - margin).clip(0, 1),
        High=(table["value"] + margin).clip(0, 1),
    )


def _line_and_band(base: alt.Chart, title: str, *, point: bool = False) -> list[alt.Chart]:
    chance = alt.Y("Chance:Q", title=title).axis(format="%").scale(domain=[0, 1])
    return [
        base.mark_area(opacity=0.2).encode(y="Low:Q", y2="High:Q"),
        base.mark_line(point={"size": 16} if point else False).encode(chance),
    ]


def _scenario(data: pd.DataFrame) -> alt.Color:
    names = list(data["Scenario"].unique())
    scale = colours(names, [BLUE, GREY, RED][: len(names)])
    return alt.Color("Scenario:N", scale=scale, title=None).legend(symbolOpacity=1)
