"""How reports become clusters, and what the same analysis finds in coincidence alone."""

import altair as alt
import pandas as pd

from schoolspread.charts.canada.headings import for_people, tips
from schoolspread.charts.theme import BLUE, GREY, INK, ORANGE, PANEL, WIDTH, colours, whole_axis

_REAL = "Real reports"
_SHUFFLES = {
    "reports": "Whole reports shuffled",
    "dates": "Cases' dates shuffled",
    "schools": "Dealt to random schools",
}
_SHADES = dict(zip((_REAL, *_SHUFFLES.values()), (BLUE, "#4B535D", GREY, "#C9CED6"), strict=True))
_RC_TITLE = "Cases that follow the first, Rc"
_LEFT = alt.value(1)


def _bars(table: pd.DataFrame, x: alt.X, height: int, number_format: str) -> alt.LayerChart:
    """A bar for each kind of report, in a named group for each region."""
    kinds, field = list(table["Reports"].unique()), x["shorthand"].removesuffix(":Q")
    # The first slot of each group is left empty for the region's name.
    slots = alt.Scale(domain=["", *kinds], paddingInner=0.12)
    base = alt.Chart(table).encode(
        alt.Y("Region:N", sort=None, axis=None).scale(paddingInner=0.08, paddingOuter=0),
        alt.YOffset("Reports:N", scale=slots),
        tooltip=tips("Region:N", "Reports:N", field, number_format=number_format),
    )
    colour = alt.Color("Reports:N", title=None, scale=colours(kinds, [_SHADES[k] for k in kinds]))
    names = base.transform_filter(alt.datum.Reports == _REAL).mark_text(
        align="left", dy=-height / 4 / (len(kinds) + 1) * 0.95, fontSize=12, color=INK
    )
    bars = base.mark_bar().encode(x, colour.legend(columns=2))
    return alt.LayerChart(
        layer=[bars, names.encode(x=_LEFT, text="Region:N")], width=WIDTH, height=height
    )


def _beside(fits: pd.DataFrame, by_chance: pd.DataFrame, **headings: str) -> pd.DataFrame:
    both = pd.concat([fits.assign(shuffle=_REAL), by_chance.replace({"shuffle": _SHUFFLES})])
    return for_people(both, "region", shuffle="Reports", **headings)


def answer_chart(fits: pd.DataFrame, by_chance: pd.DataFrame, printed: pd.Series) -> alt.LayerChart:
    """Each region's Rc with its interval and the paper's value, above the Rc of each shuffle."""
    table = _beside(fits, by_chance, Rc="Rc", Rc_low="Low", Rc_high="High")
    table["Paper"] = table["Region"].map(printed).where(table["Reports"] == _REAL)
    chart = _bars(table, alt.X("Rc:Q", title=_RC_TITLE).axis(tickCount=5), 290, ".2f")
    real = chart.layer[0].transform_filter(alt.datum.Reports == _REAL)
    details = tips("Region:N", "Rc", "Low", "High", "Paper", number_format=".2f")
    interval = real.mark_rule().encode(
        alt.X("Low:Q", title=_RC_TITLE), x2="High:Q", color=alt.value(INK), tooltip=details
    )
    paper = real.mark_point(shape="diamond", filled=True, size=70, opacity=1).encode(
        alt.X("Paper:Q", title=_RC_TITLE), color=alt.value(ORANGE), tooltip=details
    )
    return chart + interval + paper


def answer_picture(fits: pd.DataFrame, by_chance: pd.DataFrame) -> alt.LayerChart:
    """Rc beside that of shuffled dates, small enough for the landing page."""
    table = _beside(fits, by_chance.query("shuffle == 'dates'"), Rc="Rc")
    chart = _bars(table, alt.X("Rc:Q", title=_RC_TITLE).axis(tickCount=4), 136, ".2f")
    return chart.properties(width=PANEL)


def top_share_chart(fits: pd.DataFrame, by_chance: pd.DataFrame) -> alt.LayerChart:
    """The share of secondary cases in the largest fifth of clusters, real and shuffled."""
    x = alt.X("Share:Q", title="Later cases in the largest fifth of clusters")
    x = x.scale(domain=[0, 1]).axis(format=".0%", tickCount=5)
    return _bars(_beside(fits, by_chance, secondary="Share"), x, 250, ".0%")


def chaining_chart(reports: pd.DataFrame, clusters: pd.DataFrame) -> alt.LayerChart:
    """One school's `reports` by day number, over a band for each of its `clusters`."""
    member = clusters["date"].searchsorted(reports["date"], side="right") - 1
    last = reports["date"].groupby(member).max()
    bands = pd.DataFrame(
        {"From": clusters["date"] - 1.5, "To": last + 1.5, "Size": clusters["size"]}
    )
    day = alt.X("Day:Q", title="Day of term", axis=whole_axis(grid=False))
    day = day.scale(domain=[0, bands["To"].max() + 2], nice=False)
    cases = alt.Y("Cases:Q", title="Cases reported", axis=whole_axis(grid=False))
    base = alt.Chart(bands).encode(tooltip=tips("Size"))
    return alt.LayerChart(
        layer=[
            base.mark_rect(color=ORANGE, opacity=0.25).encode(x="From:Q", x2="To:Q"),
            base.transform_calculate(
                Day="(datum.From + datum.To) / 2", label="'Size ' + datum.Size"
            )
            .mark_text(dy=-8, fontSize=12, color=INK)
            .encode(day, y=alt.value(0), text="label:N"),
            alt.Chart(for_people(reports, date="Day", cases="Cases"))
            .mark_bar(width=5)
            .encode(day, cases, tooltip=tips("Day", "Cases")),
        ],
        width=WIDTH,
        height=100,
    )
