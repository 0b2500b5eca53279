"""What drives transmission: the profile of infectiousness, and the shape of the school."""

import altair as alt
import pandas as pd

from schoolspread.charts.theme import BLUE, GREEN, GREY, INK, ORANGE, PANEL, RED, colours

LEVELS = {"class": "Own class", "grade": "Own grade", "school": "Other grades"}
SHARE, RATE = "Symptomatic share φ", "Daily test rate σ"


def screening(profiles: pd.DataFrame, days: int) -> alt.ConcatChart:
    """Profiles by φ with no tests, profiles by σ at φ = 0.5, and the R left under both."""
    data = profiles.set_axis([SHARE, RATE, "Day", "Infectiousness"], axis=1)
    left = data.groupby([SHARE, RATE], as_index=False)["Infectiousness"].sum()
    data = data[data["Day"] <= days]

    def shades(field: str, scheme: str) -> alt.Color:
        return alt.Color(
            f"{field}:O",
            scale=alt.Scale(scheme=alt.SchemeParams(scheme, extent=[0.35, 1])),  # type: ignore[arg-type]
            legend=alt.Legend(columnPadding=5, symbolType="stroke", symbolStrokeWidth=3),
        )

    def panel(rows: pd.DataFrame, field: str, scheme: str, title: str) -> alt.Chart:
        return (
            alt.Chart(rows, title=title, width=PANEL, height=170)
            .mark_line(point={"size": 14})
            .encode(
                alt.X("Day:Q", title="Days since infection"),
                alt.Y("Infectiousness:Q", title="Share of transmission").axis(format="%"),
                shades(field, scheme),
                tooltip=[f"{field}:Q", "Day:Q", alt.Tooltip("Infectiousness:Q", format=".1%")],
            )
        )

    remaining = (
        alt.Chart(left.rename(columns={"Infectiousness": "R left"}), title="C. What is left of R")
        .mark_line(point={"size": 14})
        .encode(
            alt.X(f"{RATE}:Q").axis(format="%"),
            alt.Y("R left:Q", title="Share of R left").axis(format="%"),
            shades(SHARE, "blues"),
            tooltip=[f"{SHARE}:Q", f"{RATE}:Q", alt.Tooltip("R left:Q", format=".0%")],
        )
        .properties(width=PANEL, height=170)
    )
    return alt.concat(
        panel(data[data[RATE] == 0], SHARE, "blues", "A. Symptom screening"),
        panel(data[data[SHARE] == 0.5], RATE, "oranges", "B. Tests as well, at φ = 0.5"),
        remaining,
        columns=2,
    ).resolve_scale(color="independent")


def seasonal_R(terms: pd.DataFrame) -> alt.FacetChart:
    """Stacked medians of R's three terms by school shape, with the interval of their total."""
    data = terms.assign(level=terms["level"].replace(LEVELS | {"total": "Total"})).set_axis(
        ["Class size", "Classes a grade", "Pupils infected in", "Median", "Low", "High"], axis=1
    )
    total = alt.datum["Pupils infected in"] == "Total"
    base = alt.Chart(width=160, height=200).encode(
        alt.X("Classes a grade:O").axis(labelAngle=0),
        tooltip=[
            "Pupils infected in:N",
            *(alt.Tooltip(f"{name}:Q", format=".2f") for name in ("Median", "Low", "High")),
        ],
    )
    bars = (
        base.transform_filter(~total)
        .mark_bar()
        .encode(
            alt.Y("Median:Q", title="Pupils infected by one case (R)"),
            alt.Color(
                "Pupils infected in:N", scale=colours(list(LEVELS.values()), [BLUE, ORANGE, GREEN])
            ),
        )
    )
    interval = base.transform_filter(total).mark_rule(color=INK).encode(y="Low:Q", y2="High:Q")
    header = alt.Header(title=None, labelExpr="'Classes of ' + datum.value")
    return alt.layer(bars, interval, data=data).facet(
        facet=alt.Facet("Class size:O", header=header), columns=3
    )


def class_size(exponents: pd.DataFrame, relative_R: pd.DataFrame) -> alt.ConcatChart:
    """The fitted exponents beside density dependence, and what each does to R."""
    interval = [alt.Tooltip(f"{name}:Q", format=".2f") for name in ("Median", "Low", "High")]
    scale = colours(["Fitted", "Density-dependent"], [BLUE, RED])
    gamma = alt.Chart(
        exponents.rename(index=LEVELS)
        .reset_index()
        .set_axis(["Level", "Median", "Low", "High"], axis=1)
    ).encode(
        alt.X("Level:N", sort=None, title=None).axis(labelAngle=0), tooltip=["Level:N", *interval]
    )
    left = alt.layer(
        gamma.mark_rule(color=RED, strokeWidth=2).encode(
            x=alt.value(0), x2=alt.value("width"), y=alt.datum(0)
        ),
        gamma.mark_rule(color=GREY, strokeDash=[4, 3]).encode(
            x=alt.value(0), x2=alt.value("width"), y=alt.datum(1)
        ),
        gamma.mark_rule(color=BLUE, strokeWidth=2).encode(
            alt.Y("Low:Q", title="Class-size exponent γ"), y2="High:Q"
        ),
        gamma.mark_circle(color=BLUE, size=70, opacity=1).encode(y="Median:Q"),
    ).properties(title="Fitted exponents", width=PANEL, height=220)

    curves = alt.Chart(
        relative_R.set_axis(["Mixing", "Class size", "Median", "Low", "High"], axis=1)
    ).encode(
        alt.X("Class size:Q", title="Pupils in each class").scale(zero=False),
        alt.Color("Mixing:N", scale=scale, title=None).legend(symbolOpacity=1),
        tooltip=["Mixing:N", "Class size:Q", *interval],
    )
    right = alt.layer(
        curves.mark_area(opacity=0.15).encode(
            alt.Y("Low:Q", title="R, relative to full classes"), y2="High:Q"
        ),
        curves.mark_line().encode(y="Median:Q"),
    ).properties(title="What smaller classes do to R", width=PANEL, height=220)
    return alt.concat(left, right, columns=2)
