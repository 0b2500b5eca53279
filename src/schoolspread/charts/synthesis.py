"""Charts of the joined models."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd

from schoolspread.charts.theme import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    Layered,
    colours,
    picker,
    whole_axis,
)
from schoolspread.synthesis.targeting import YEAR

HOUSEHOLDS = "Households at risk"
SCHOOLS = "Schools reached"
TIPPING = "Highest R that stays local"


def intervals(table: pd.DataFrame, row: str, value: str) -> Layered:
    """A dot and a 95% interval for the `Estimate`s in the column `value`, a line for each `row`."""
    data = _spread(table, value)
    base = alt.Chart(data).encode(y=_rows(data, row), tooltip=_tips(data))
    return alt.layer(
        _dots(base).encode(x=alt.X(f"{value}:Q", title=value).axis(tickCount=3)),
        base.mark_rule(strokeWidth=2).encode(x=f"{value} low:Q", x2=f"{value} high:Q"),
    ).properties(width=520, height=30 * len(data))


def tipping_ranges(points: pd.DataFrame, *, small: bool = False) -> Layered:
    """Each policy's tipping point under the first assumptions, and its range under the rest."""
    ends = {TIPPING: points.iloc[0], "Lowest": points.min(), "Highest": points.max()}
    data = pd.DataFrame(ends).reset_index(names="Policy")
    base = alt.Chart(data).encode(y=_rows(data, "Policy"), tooltip=_tips(data))
    x = _R_axis(points)
    return alt.layer(
        base.mark_rule(strokeWidth=3, opacity=0.35).encode(x="Lowest:Q", x2="Highest:Q"),
        _dots(base).encode(x),
        base.mark_text(dy=-11, color=INK).encode(x, text=alt.Text(f"{TIPPING}:Q", format=".1f")),
    ).properties(width=160 if small else 460, height=(26 if small else 38) * len(data))


def tipping_by_assumption(points: pd.DataFrame, first: str) -> Layered:
    """The tipping point of a chosen policy under each assumption, against the usual one."""
    data = points.reset_index(names="Assumption").melt("Assumption", None, "Policy", TIPPING)
    data["Usual"] = data["Policy"].map(points.iloc[0])
    policy = picker("policy", list(points), "Policy", first)
    base = alt.Chart(data).encode(y=_rows(data, "Assumption"), tooltip=_tips(data))
    layers = alt.layer(
        base.mark_rule(color=GREY, strokeWidth=2).encode(x="Usual:Q", x2=f"{TIPPING}:Q"),
        _dots(base).encode(_R_axis(points)),
    )
    chosen = layers.add_params(policy).transform_filter(alt.datum.Policy == policy)
    return chosen.properties(width=440, height=21 * len(points))


def chain(steps: Sequence[tuple[str, str]]) -> Layered:
    """Boxes from top to bottom, each with what happens and the model that says so."""
    data = pd.DataFrame(steps, columns=["Step", "From"]).assign(top=range(len(steps)))
    data = data.assign(bottom=data["top"] + 0.74)
    scale = alt.Scale(domain=[0, data["bottom"].max()], reverse=True, nice=False)
    base = alt.Chart(data).encode(
        y=alt.Y("top:Q", scale=scale, axis=None), tooltip=["Step", "From"]
    )
    arrows = base.transform_filter(alt.datum.top > 0)
    return alt.layer(
        base.mark_rect(opacity=0.12, cornerRadius=6).encode(y2="bottom:Q"),
        base.mark_text(dy=15, fontSize=13, color=INK).encode(text="Step:N"),
        base.mark_text(dy=32, fontSize=12, color=BLUE).encode(text="From:N"),
        arrows.mark_point(shape="triangle-down", filled=True, size=90, yOffset=-8, color=GREY),
    ).properties(width=420, height=58 * len(data))


def reach_by_R(reached: pd.Series) -> Layered:
    """Schools reached against R: with no measures, with screening and tests, and with closure."""
    # Each line is named at a height of its own, so that the names keep apart on a phone.
    lines: dict[str, tuple[str, float, dict[str, Any]]] = {
        "none": ("No measures", 1, {"align": "right", "dy": -11}),
        "sober": ("Closure,\nsober", 0.75, {"align": "left", "dx": 4, "dy": 14}),
        "isolating": ("Screening,\ntests", 0.5, {"align": "left", "dx": 8, "dy": 6}),
        "hopeful": ("Closure,\nhopeful", 1, {"align": "right", "dy": -28}),
    }
    names = {action: name for action, (name, _, _) in lines.items()}
    data = reached.rename(index=names).rename_axis(["Action", "R"]).reset_index(name=SCHOOLS)
    scale = colours(list(names.values()), [INK, RED, GREEN, BLUE])
    room = alt.Scale(domain=[0, 1.1 * reached.max()], nice=False)
    base = alt.Chart(data).encode(
        x=alt.X("R:Q", title="R before any measures").scale(zero=False).axis(tickCount=4),
        y=alt.Y(f"{SCHOOLS}:Q", title="Schools reached in the end", scale=room).axis(tickCount=5),
        color=alt.Color("Action:N", scale=scale, legend=None),
        tooltip=_tips(data),
    )
    labels = []
    for name, height, place in lines.values():
        own = data[data["Action"] == name]
        at = own.loc[[(own[SCHOOLS] - height * own[SCHOOLS].max()).abs().idxmin()]]
        text = base.properties(data=at).mark_text(fontSize=12, lineBreak="\n", **place)
        labels.append(text.encode(text="Action:N"))
    return alt.layer(base.mark_line(point=True), *labels).properties(height=270)


def closure_courses(courses: pd.DataFrame) -> Layered:
    """Schools reached as school years pass: with no closure, and with closure under each bound."""
    lines = {
        ("either", "none"): "No closure",
        ("either", "school"): "The school closes",
        ("sober", "linked"): "Linked too: sober",
        ("hopeful", "linked"): "Linked too: hopeful",
    }
    wide = courses.pivot(index="generation", columns=["bound", "rule"], values="schools").ffill()
    wide = wide[list(lines)].set_axis(list(lines.values()), axis=1)
    # The last few outbreaks linger for years and add almost nothing.
    years = int((wide < 0.99 * wide.iloc[-1]).sum().max() // YEAR + 2)
    wide = wide.reindex(range(YEAR * years + 1)).ffill()
    data = wide.set_axis(wide.index / YEAR).reset_index(names="Year")
    data = data.melt("Year", None, "Closure", SCHOOLS)
    scale = colours(list(lines.values()), [INK, PURPLE, RED, BLUE])
    base = alt.Chart(data).encode(
        x=alt.X("Year:Q", title="School years", axis=whole_axis()).scale(nice=False),
        y=alt.Y(f"{SCHOOLS}:Q").axis(tickCount=5),
        color=alt.Color("Closure:N", scale=scale, legend=None),
        tooltip=_tips(data),
    )
    ends = base.transform_filter(alt.datum.Year == years)
    return alt.layer(
        base.mark_line(),
        base.mark_point(opacity=0, size=60),
        ends.mark_text(align="right", dy=-9, fontSize=12).encode(text="Closure:N"),
    ).properties(height=260)


def bounds_by_setting(ends: pd.DataFrame) -> Layered:
    """Schools reached in the end under both bounds, on a line for each setting."""
    table = ends["schools"].rename_axis(index=str.capitalize).reset_index(name=SCHOOLS)
    data = _spread(table, SCHOOLS).drop(columns=[f"{SCHOOLS} low", f"{SCHOOLS} high"])
    data["Bound"] = data["Bound"].str.capitalize()
    x = alt.X(f"{SCHOOLS}:Q", title="Schools reached in the end").scale(type="log").axis(_powers())
    base = alt.Chart(data).encode(x, y=_rows(data, "Setting"), tooltip=_tips(data))
    colour = alt.Color("Bound:N", scale=colours(["Hopeful", "Sober"], [BLUE, RED]), legend=None)
    top = base.transform_filter(alt.datum.Setting == data["Setting"].iloc[0])
    return alt.layer(
        base.mark_line(color=GREY).encode(detail="Setting:N"),
        _dots(base).encode(colour),
        top.mark_text(dy=-14, fontSize=12).encode(colour, text="Bound:N"),
    ).properties(width=440, height=24 * data["Setting"].nunique())


def fits_against_provinces(curves: pd.DataFrame, provinces: pd.DataFrame) -> Layered:
    """The fitted Rc and k of simulated reports as R rises, beside those of the provinces."""
    data = curves[["variant", "R", "Rc", "k"]]
    seen = _spread(_spread(provinces[["region", "Rc", "k"]], "Rc"), "k")
    x = alt.X("Rc:Q", title="Fitted Rc (cases after the first)").scale(zero=False)
    y = alt.Y("k:Q", title="Fitted dispersion k")
    scale = colours(list(data["variant"].unique()), [BLUE, GREEN, ORANGE, RED])
    model = alt.Chart(data).encode(
        x, y, alt.Color("variant:N", scale=scale, legend=None), tooltip=_tips(data)
    )
    ends = model.properties(data=data.groupby("variant").tail(1))
    real = alt.Chart(seen).encode(x, y, color=alt.value(INK), tooltip=_tips(seen))
    codes = "{Manitoba: 'MB', Saskatchewan: 'SK', Ontario: 'ON', Alberta: 'AB'}[datum.region]"
    named = real.transform_calculate(code=codes).encode(text="code:N")
    return alt.layer(
        model.mark_line(point=True),
        ends.mark_text(align="left", dx=7, fontSize=12).encode(text="variant:N"),
        real.mark_point(shape="diamond", filled=True, size=70, opacity=1),
        real.mark_rule().encode(x="Rc low:Q", x2="Rc high:Q"),
        real.mark_rule().encode(y="k low:Q", y2="k high:Q"),
        named.transform_filter(alt.datum.code == "SK").mark_text(align="right", dx=-4, dy=-10),
        named.transform_filter(alt.datum.code != "SK").mark_text(align="left", dx=4, dy=-10),
    ).properties(width=520)


def _spread(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Replace a column of estimates by their values and the ends of their intervals."""
    found = table[column].tolist()
    parts = {
        column: [estimate.value for estimate in found],
        f"{column} low": [max(estimate.low, 0) for estimate in found],
        f"{column} high": [estimate.high for estimate in found],
    }
    return table.assign(**parts)


def _dots(base: alt.Chart) -> alt.Chart:
    return base.mark_point(filled=True, size=80, opacity=1)


def _rows(data: pd.DataFrame, name: str) -> alt.Y:
    return alt.Y(f"{name}:N", sort=list(data[name].unique()), title=None).axis(grid=True)


def _R_axis(points: pd.DataFrame) -> alt.X:
    """One domain for every policy, so that the axis holds still as a control moves."""
    domain = [points.min(axis=None) - 0.15, points.max(axis=None) + 0.1]
    return (
        alt.X(f"{TIPPING}:Q", title=TIPPING)
        .scale(domain=domain, nice=False, zero=False)
        .axis(tickCount=5)
    )


def _powers() -> alt.Axis:
    return alt.Axis(format="~s", values=[10**power for power in range(9)])


def _tips(data: pd.DataFrame) -> list[alt.Tooltip]:
    numbers = set(data.select_dtypes("number"))
    return [
        alt.Tooltip(f"{name}:Q", format=",.3~r") if name in numbers else alt.Tooltip(f"{name}:N")
        for name in data
    ]
