"""The one look of every chart, on Okabe and Ito's colour-blind-safe palette."""

from collections.abc import Sequence
from typing import Any, Final

import altair as alt
from altair.utils.schemapi import disable_debug_mode

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#F0E442"
GREY = "#8A8F98"
INK = "#22272E"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, GREY, YELLOW)
SEQUENTIAL: Final = "viridis"

WIDTH = 600
PANEL = 270

# What Altair says `alt.layer` may return.
Layered = alt.LayerChart | alt.FacetChart

_TEXT = {"labelFontSize": 12, "titleFontSize": 12, "labelColor": INK, "titleColor": INK}


@alt.theme.register("schoolspread", enable=True)
def _theme() -> Any:
    return {
        "config": {
            "background": "white",
            "font": "Helvetica, Arial, sans-serif",
            "view": {"continuousWidth": WIDTH, "continuousHeight": 300, "stroke": None},
            "axis": {
                **_TEXT,
                "gridColor": "#ECEEF1",
                "domainColor": GREY,
                "tickColor": GREY,
                "labelLimit": 260,
                "labelSeparation": 4,
            },
            "legend": {**_TEXT, "orient": "top", "labelLimit": 300, "titleLimit": 320},
            "header": {**_TEXT, "labelFontWeight": "bold"},
            "title": {"fontSize": 13, "anchor": "start", "frame": "group", "color": INK},
            "mark": {"color": BLUE},
            "range": {
                "category": list(PALETTE),
                "heatmap": {"scheme": SEQUENTIAL},
                "ramp": {"scheme": SEQUENTIAL},
            },
        }
    }


# Altair's check of each object against its schema takes longer than most of the models do.
# The browser tests draw every chart instead.
disable_debug_mode()
alt.data_transformers.disable_max_rows()


def colours(domain: Sequence[Any], range: Sequence[str] | None = None) -> alt.Scale:
    """A colour scale that keeps each of `domain` in one colour, and in that order."""
    return alt.Scale(domain=list(domain), range=list(range or PALETTE[: len(domain)]))


def whole_axis(**options: Any) -> alt.Axis:
    """An axis for counts, whose ticks fall on whole numbers only."""
    return alt.Axis(tickMinStep=1, format=",d", **options)


def picker(name: str, options: Sequence[Any], label: str, value: Any = None) -> alt.Parameter:
    """A drop-down list, which starts at `value` or at the first option."""
    return alt.param(
        name=name,
        value=options[0] if value is None else value,
        bind=alt.binding_select(options=list(options), name=f"{label} "),
    )


def slider(
    name: str, low: float, high: float, step: float, label: str, value: float
) -> alt.Parameter:
    """A slider from `low` to `high`, which starts at `value`."""
    return alt.param(
        name=name,
        value=value,
        bind=alt.binding_range(min=low, max=high, step=step, name=f"{label} "),
    )
