"""The mean outbreak under each measure, and what it depends on."""

from collections.abc import Mapping

import altair as alt
import pandas as pd

from schoolspread.charts.ends import end_labels, with_label_heights
from schoolspread.charts.matsumoto.labels import MIXINGS, NAMES, intervention_colour
from schoolspread.charts.theme import BLUE, GREY, INK, ORANGE, PURPLE, SKY, WIDTH, colours
from schoolspread.formatting import about

MEAN_TITLE = "Pupils infected, on average"


def mean_size(sizes: pd.DataFrame, published: Mapping[str, float]) -> alt.LayerChart:
    """Mean outbreaks with their credible intervals, and the paper's means where it has them."""
    theirs = sizes["intervention"].map(published)
    beside = theirs.map(lambda mean: f" (paper: {about(mean)})", na_action="ignore").fillna("")
    data = _named(sizes).assign(Paper=theirs)
    layers = _with_intervals(data.assign(Label=data["Label"] + beside), sizes)
    return alt.LayerChart(layer=layers, width=WIDTH - 140, height=alt.Step(28))


def thumbnail(sizes: pd.DataFrame) -> alt.LayerChart:
    """A few mean outbreaks with their credible intervals, small enough for the landing page."""
    layers = _with_intervals(_named(sizes), sizes)
    return alt.LayerChart(layer=layers, width=150, height=alt.Step(28))


def by_mixing(sizes: pd.DataFrame) -> alt.FacetChart:
    """Mean outbreaks under each belief about small classes, which `group` names."""
    data = _named(sizes).assign(Mixing=sizes["group"].map(MIXINGS))
    base = _rows(alt.Chart(width=150, height=alt.Step(22)))
    return alt.layer(_bars(base), _numbers(base), data=data).facet(
        facet=alt.Facet("Mixing:N", sort=list(MIXINGS.values()), title=None), columns=3
    )


def size_by_R(sizes: pd.DataFrame) -> alt.LayerChart:
    """The mean outbreak against R, a line for each of up to five interventions."""
    data = _named(sizes).drop(columns="Label").assign(R=sizes["R"])
    names = list(data["Intervention"].unique())
    scale = colours(names, [GREY, ORANGE, BLUE, SKY, PURPLE][: len(names)])
    base = alt.Chart(with_label_heights(data, "R", "Mean", gap=data["Mean"].max() / 16)).encode(
        alt.X("R:Q", title="R, before weekends and measures")
        .scale(zero=False, nice=False)
        .axis(values=sorted(set(data["R"])), format="~r"),
        alt.Color("Intervention:N", scale=scale, legend=None),
        tooltip=["Intervention:N", "R:Q", alt.Tooltip("Mean:Q", format=".1f")],
    )
    lines = base.mark_line(point={"size": 20}).encode(alt.Y("Mean:Q", title=MEAN_TITLE))
    layers = [lines, end_labels(base, "Intervention")]
    return alt.LayerChart(layer=layers, width=WIDTH - 130, height=230)


def _named(sizes: pd.DataFrame) -> pd.DataFrame:
    names, means = sizes["intervention"].map(NAMES), sizes["value"]
    return pd.DataFrame({"Intervention": names, "Mean": means, "Label": means.map(about)})


def _with_intervals(data: pd.DataFrame, sizes: pd.DataFrame) -> list[alt.Chart]:
    base = _rows(alt.Chart(data.assign(Low=sizes["low"], High=sizes["high"])), "Low", "High")
    # The interval runs under the bar, so that each number can stand at the end of its own bar.
    intervals = base.mark_rule(color=INK, yOffset=10).encode(x="Low:Q", x2="High:Q")
    return [_bars(base), intervals, _numbers(base)]


def _rows(chart: alt.Chart, *more: str) -> alt.Chart:
    numbers = [alt.Tooltip(f"{name}:Q", format=".1f") for name in ("Mean", *more)]
    return chart.encode(
        alt.Y("Intervention:N", sort=None, title=None), tooltip=["Intervention:N", *numbers]
    )


def _bars(base: alt.Chart) -> alt.Chart:
    mean = alt.X("Mean:Q", title=MEAN_TITLE).axis(tickCount=4)
    return base.mark_bar(height=16).encode(mean, intervention_colour())


def _numbers(base: alt.Chart) -> alt.Chart:
    return base.mark_text(align="left", dx=4, color=INK, fontSize=12).encode(
        x="Mean:Q", text="Label:N"
    )
