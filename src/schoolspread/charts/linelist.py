"""A line list and its fit: the onsets, their likely sources, the estimates and the check."""

import altair as alt
import numpy as np
import pandas as pd

from schoolspread.charts.theme import BLUE, GREEN, GREY, INK, ORANGE, RED, Layered, colours
from schoolspread.evidence.linelist.cautions import LABELS
from schoolspread.inference import LineListFit
from schoolspread.inference.fitting import R_NAMES

MAX_CLASSES = 40
SOURCES = {
    "class": "Own class",
    "grade": "Rest of year",
    "school": "Other years",
    "community": "Community",
}
_LIMITS = [alt.Tooltip(f"{name}:Q", format=".2f") for name in ("Estimate", "From", "To")]


def onsets_by_class(fit: LineListFit) -> Layered:
    """Onsets by class and day in the school with most cases, up to its 40 worst-hit classes."""
    onsets, days = fit.onsets, fit.onsets.days
    roll = onsets.roll.assign(cases=onsets.counts.sum(axis=1))
    roll = roll[roll["school"] == onsets.by_school().idxmax()].nlargest(MAX_CLASSES, "cases")
    # Reception and kindergarten first, and year 10 after year 9.
    order = pd.to_numeric(roll["year"], errors="coerce").fillna(-1)
    roll = roll.assign(order=order).sort_values(["order", "year", "class"])
    pairs = list(zip(roll["year"], roll["class"], strict=True))
    bare = roll["class"].is_unique and all(name.startswith(year) for year, name in pairs)
    names = [name if bare else f"{year} {name}" for year, name in pairs]
    counts = onsets.counts[roll.index]
    row, day = np.nonzero(counts)
    data = pd.DataFrame(
        {"Class": np.take(names, row), "Day": days[day], "Onsets": counts[row, day]}
    )
    most = int(counts.max())
    dots = (
        alt.Chart(data)
        .mark_circle(opacity=0.8)
        .encode(
            _time_axis("Day", days, "Onset"),
            alt.Y("Class:N", title=None).scale(domain=names).axis(grid=True, labelLimit=110),
            alt.Size("Onsets:Q")
            .scale(domain=[0, max(most, 4)], range=[0, 150])
            .legend(values=sorted({1, (most + 1) // 2, most}), format="d"),
            tooltip=["Class:N", "Day:T" if onsets.dated else "Day:Q", "Onsets:Q"],
        )
    )
    edges = np.flatnonzero(np.diff(fit.closed, prepend=False, append=False))
    holidays = pd.DataFrame({"Day": days[edges[::2]], "Until": days[edges[1::2] - 1]})
    bands = (
        alt.Chart(holidays)
        .mark_rect(color=GREY, stroke=GREY, strokeWidth=2, opacity=0.25)
        .encode(_time_axis("Day", days, "Onset"), x2="Until")
    )
    layers = [bands, dots] if len(holidays) else [dots]
    return alt.layer(*layers).properties(height=max(60, 17 * len(names)))


def weekly_sources(fit: LineListFit) -> alt.Chart:
    """Each week's cases, stacked by their likely source."""
    days, known = fit.onsets.days, fit.estimates["value"].dropna().index
    sources = {name: label for name, label in SOURCES.items() if f"share_{name}" in known}
    by_day = fit.sources[list(sources)].rename(columns=sources)
    if fit.onsets.starts_at_onset:
        by_day["First cases"] = np.where(days == days[0], fit.onsets.counts[:, 0].sum(), 0)
    one_day = pd.Timedelta(days=1) if fit.onsets.dated else 1
    since_monday = pd.DatetimeIndex(days).day_of_week if fit.onsets.dated else days % 7
    weeks = by_day.groupby((days - since_monday * one_day).rename("Week")).sum()
    data = weeks.melt(ignore_index=False, var_name="Source", value_name="Cases").reset_index()
    data["Until"] = data["Week"] + 6 * one_day
    data["top"] = data.groupby("Week")["Cases"].cumsum()
    data["bottom"] = data["top"] - data["Cases"]
    shades = dict(
        zip([*SOURCES.values(), "First cases"], [BLUE, ORANGE, GREEN, GREY, INK], strict=True)
    )
    span = pd.Index([data["Week"].min(), data["Until"].max()])
    return (
        alt.Chart(data, height=220)
        .mark_rect()
        .encode(
            _time_axis("Week", span, "Week of onset"),
            alt.X2("Until"),
            alt.Y("top:Q", title="Cases in the week").axis(tickMinStep=1, format=",d"),
            alt.Y2("bottom"),
            alt.Color(
                "Source:N", scale=colours(list(weeks), [shades[s] for s in weeks]), title=None
            ),
            tooltip=[
                "Week:T" if fit.onsets.dated else "Week:Q",
                "Source:N",
                alt.Tooltip("Cases:Q", format=".1f"),
            ],
        )
    )


def estimates(fit: LineListFit, truth: dict[str, float] | None = None) -> Layered:
    """Each R's mean with its 95% interval, the interval from comparing schools, and any `truth`."""
    table = fit.estimates.assign(value=fit.means).loc[list(R_NAMES)]
    kinds = {"Model's interval": table}
    if fit.jackknife is not None:
        kinds["From comparing schools"] = fit.jackknife.assign(value=table["value"])
    data = pd.concat(kinds, names=["Interval", "name"])[["value", "low", "high"]]
    data = data.set_axis(["Estimate", "From", "To"], axis=1).reset_index()
    data = data.assign(Quantity=data["name"].map(LABELS)).drop(columns="name")
    y = alt.Y("Quantity:N", title=None).scale(domain=[LABELS[name] for name in R_NAMES])
    colour = alt.Color("Interval:N", scale=colours(list(kinds)), title=None)
    base = alt.Chart(data.dropna()).encode(
        y,
        colour if len(kinds) > 1 else colour.legend(None),
        alt.YOffset("Interval:N", sort=list(kinds)).scale(paddingOuter=0.8),
        tooltip=["Quantity:N", "Interval:N", *_LIMITS],
    )
    layers = [
        base.mark_rule(strokeWidth=3).encode(
            alt.X("From:Q", title="Pupils infected by one case").axis(tickCount=6), x2="To:Q"
        ),
        base.mark_circle(size=110, opacity=1).encode(x="Estimate:Q"),
    ]
    if len(unknown := data[data["Estimate"].isna()].drop_duplicates("Quantity")):
        text = alt.Chart(unknown).mark_text(align="left", color=INK, text="cannot be estimated")
        layers.append(text.encode(y, x=alt.value(6)))
    if truth:
        known = pd.DataFrame([{"Quantity": LABELS[name], "Truth": truth[name]} for name in R_NAMES])
        marks = alt.Chart(known).encode(y, x="Truth:Q", tooltip=["Quantity:N", "Truth:Q"])
        layers.append(marks.mark_tick(color=RED, thickness=2, size=20, opacity=1))
        layers.append(marks.mark_text(color=RED, dy=-16, text="truth"))
    return alt.layer(*layers).properties(width=480, height=190)


def clumping(table: pd.DataFrame) -> Layered:
    """Class-days with at least 1 to 5 onsets, from `Clumping.table`, against the fit's range."""
    data = table.rename(columns=str.capitalize).assign(Onsets=table["onsets"].map("{}+".format))
    most = max(3, data[["Observed", "High"]].to_numpy().max())
    ticks = [
        0,
        *(tick for power in range(7) for tick in (10**power, 3 * 10**power) if tick <= most),
    ]
    scale = colours(["Seen", "Expected, with its 95% range"], [INK, GREY])
    base = alt.Chart(data).encode(
        alt.X("Onsets:N", title="Onsets in one class on one day").axis(labelAngle=0),
        tooltip=["Onsets:N", "Observed:Q", alt.Tooltip("Expected:Q", format=",.1f")],
    )
    expected = base.transform_calculate(Kind=f"'{scale.domain[1]}'")
    colour = alt.Color("Kind:N", scale=scale, title=None).legend(symbolOpacity=1)
    y = alt.Y("Low:Q", title="Class-days").scale(type="symlog", domain=[0, 1.2 * most], nice=False)
    return alt.layer(
        expected.mark_bar(size=26, opacity=0.35).encode(
            y.axis(values=ticks, format=",d"), alt.Y2("High"), colour
        ),
        expected.mark_tick(size=26, thickness=2).encode(alt.Y("Expected:Q"), colour),
        base.transform_calculate(Kind="'Seen'")
        .mark_circle(size=80, opacity=1)
        .encode(alt.Y("Observed:Q"), colour),
    ).properties(width=400, height=220)


def _time_axis(field: str, days: pd.Index, title: str) -> alt.X:
    if not isinstance(days, pd.DatetimeIndex):
        ends = [int(days[0]), int(days[-1])]
        return alt.X(f"{field}:Q", title=title).scale(domain=ends, nice=False).axis(tickMinStep=1)
    span = (days[-1] - days[0]).days
    # Ticks a whole number of days apart, so that no date is written twice.
    ticks = pd.date_range(days[0], days[-1], freq=f"{7 * -(-span // 42) if span > 14 else 2}D")
    return (
        alt.X(f"{field}:T", title=f"{title}, from {days[0]:%B %Y}")
        .scale(domain=[day.isoformat() for day in days[[0, -1]]], padding=6)
        .axis(values=[tick.isoformat() for tick in ticks], format="%-d %b", labelOverlap=True)
    )
