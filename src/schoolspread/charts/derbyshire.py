"""The Derbyshire outbreak day by day, and its estimates under each way of fitting it."""

import altair as alt
import pandas as pd

from schoolspread.charts.theme import BLUE, GREY, INK, RED, Layered, colours, picker, whole_axis
from schoolspread.data import derbyshire

FITS = {
    "onsets": "Onsets",
    "absences": "Absences instead",
    "without_vomiting_class": "Without worst-hit class",
    "without_largest_class": "Without largest class",
    "constant_community": "Constant community",
    "shorter_interval": f"Serial interval {derbyshire.SHORTER_INTERVAL:g} days",
    "longer_interval": f"Serial interval {derbyshire.LONGER_INTERVAL:g} days",
}
QUANTITIES = {"R": "In all", "R_class": "In own class", "R_school": "In other classes"}
_SERIES = {
    "other_classes": ("Onsets of illness", "Other classes"),
    "vomiting_class": ("Onsets of illness", f"Class {derbyshire.VOMITING_CLASS}"),
    "absent": ("First days of absence", "All classes"),
}


def daily_totals(totals: pd.DataFrame) -> alt.VConcatChart:
    """Onsets above first days of absence, with the closure marked."""
    data = totals.melt(ignore_index=False, value_name="Pupils").rename_axis("Day").reset_index()
    data[["Count", "Classes"]] = data.pop("variable").map(_SERIES).tolist()
    first, last = derbyshire.CLOSED
    x = alt.X("Day:Q", title="Day (Mondays are marked)", axis=whole_axis(values=[7, 14, 21, 28]))
    x = x.scale(domain=[0, derbyshire.LAST_DAY + 1], nice=False)
    shut = alt.Chart(pd.DataFrame({"Day": [first - 0.5], "Until": [last + 0.5]})).encode(x)
    scale = colours([classes for _, classes in _SERIES.values()], [BLUE, RED, INK])

    def panel(title: str, rows: pd.DataFrame) -> Layered:
        bars = alt.Chart(rows.assign(Until=rows["Day"] + 0.4, From=rows["Day"] - 0.4))
        return alt.layer(
            shut.mark_rect(color=GREY, opacity=0.2).encode(x2="Until:Q"),
            shut.mark_text(text="Shut", align="left", dx=3, color=INK).encode(y=alt.value(10)),
            bars.transform_stack(["bottom", "top"], "Pupils", ["Day"])
            .mark_rect()
            .encode(
                alt.X("From:Q", title="Day (Mondays are marked)"),
                alt.X2("Until"),
                alt.Y("top:Q", title="Pupils", axis=whole_axis()),
                alt.Y2("bottom"),
                alt.Color("Classes:N", scale=scale, title=None),
                tooltip=["Day:Q", "Classes:N", "Pupils:Q"],
            ),
        ).properties(title=title, width=560, height=130)

    return alt.vconcat(
        *(panel(str(title), rows) for title, rows in data.groupby("Count", sort=False))
    )


def estimates_by_fit(estimates: pd.DataFrame) -> Layered:
    """One R under every way of fitting, with a control to choose which."""
    data = estimates[estimates.index.isin(QUANTITIES, level="quantity")].reset_index()
    data = pd.DataFrame({"Fit": data["fit"].map(FITS), "R": data["quantity"].map(QUANTITIES)}).join(
        data[["value", "low", "high"]].set_axis(["Estimate", "From", "To"], axis=1)
    )
    which = picker("which_R", list(QUANTITIES.values()), "Pupils infected")
    base = (
        alt.Chart(data)
        .transform_filter(which == alt.datum.R)
        .encode(
            alt.Y("Fit:N", sort=list(FITS.values()), title=None),
            tooltip=["Fit:N", "Estimate:Q", "From:Q", "To:Q"],
        )
    )
    x = alt.X("From:Q", title="Pupils infected by one case").scale(domain=[0, data["To"].max()])
    x = x.axis(tickCount=5)
    return (
        alt.layer(
            alt.Chart(pd.DataFrame({"From": [1]}))
            .mark_rule(color=GREY, strokeDash=[4, 3])
            .encode(x),
            base.mark_rule(color=BLUE, strokeWidth=3).encode(x, x2="To:Q"),
            base.mark_circle(size=100, opacity=1).encode(x="Estimate:Q"),
        )
        .add_params(which)
        .properties(width=460, height=210)
    )
