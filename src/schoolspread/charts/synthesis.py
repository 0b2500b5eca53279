"""Charts of the joined models. Their tables hold an `Estimate` in each cell that has an error."""

from collections.abc import Mapping
from typing import TypeVar

import altair as alt
import pandas as pd

from schoolspread.charts.theme import BLUE, GREY, INK, ORANGE, Layered, colours, picker
from schoolspread.synthesis.policies import FORMULA
from schoolspread.synthesis.targeting import NO_CLOSURE, RINGS, SCHOOL, WHOLE_RULES
from schoolspread.uncertainty import Estimate

HOUSEHOLDS = "Households at risk"
SCHOOLS = "Schools reached"
PUPIL_DAYS = "Pupil-days lost"

Position = TypeVar("Position", alt.X, alt.Y)


def intervals(
    table: pd.DataFrame, row: str, value: str, *, log: bool = False, colour: str | None = None
) -> Layered:
    """A dot and a 95% interval of the column `value`, on a line for each `row`."""
    data = _spread(table, value, floor=1 if log else 0)
    order = list(dict.fromkeys(data[row]))
    base = alt.Chart(data).encode(
        y=alt.Y(f"{row}:N", sort=order, title=None).axis(grid=True), tooltip=_tips(data)
    )
    if colour:
        scale = colours(list(dict.fromkeys(data[colour])))
        base = base.encode(color=alt.Color(f"{colour}:N", scale=scale, title=None))
    x = _log_axis(alt.X, value, data) if log else alt.X(f"{value}:Q").axis(tickCount=5)
    return alt.layer(
        base.mark_point(filled=True, size=70, opacity=1).encode(x=x.title(value)),
        base.mark_rule(strokeWidth=2).encode(x=f"{value} low:Q", x2=f"{value} high:Q"),
    ).properties(width=520, height=26 * len(order))


def households_by_policy(risks: pd.DataFrame, limit: float, first_R: float) -> Layered:
    """Households at risk under each policy at a chosen R, and the line that counts as local."""
    table = risks[["R", "policy", "households"]].set_axis(["R", "Policy", HOUSEHOLDS], axis=1)
    table["Schools"] = table["Policy"].map(lambda p: "Formula" if p == FORMULA else "Simulated")
    R_values = sorted(set(map(float, risks["R"])))
    R = picker("chosen_R", R_values, "R within a school", first_R)
    dots = intervals(table, "Policy", HOUSEHOLDS, log=True, colour="Schools")
    line = alt.Chart(alt.sequence(0, 1)).mark_rule(color=INK, strokeDash=[4, 3])
    chosen = dots.transform_filter(alt.datum.R == R)
    return alt.layer(chosen, line.encode(x=alt.datum(limit))).add_params(R)


def spread_by_generation(courses: pd.DataFrame) -> Layered:
    """Schools reached as the generations pass, under each plain rule."""
    data = _spread(courses.set_axis(["Rule", "Generation", SCHOOLS], axis=1), SCHOOLS, floor=1)
    base = alt.Chart(data).encode(
        x=alt.X("Generation:Q", title="Generations of schools").axis(tickMinStep=1),
        color=alt.Color("Rule:N", scale=colours(list(WHOLE_RULES)), title=None),
        tooltip=_tips(data),
    )
    return alt.layer(
        base.mark_line(point=True).encode(y=_log_axis(alt.Y, SCHOOLS, data).title(SCHOOLS)),
        base.mark_errorbar().encode(
            y=alt.Y(f"{SCHOOLS} low:Q", title=SCHOOLS), y2=f"{SCHOOLS} high:Q"
        ),
    )


def reach_against_cost(outcomes: Mapping[str, pd.DataFrame]) -> Layered:
    """Schools reached against pupil-days lost, for every rule that closes anything."""
    table = pd.concat(outcomes, names=["Setting"]).reset_index("Setting")
    table = table.loc[table["rule"] != NO_CLOSURE, ["Setting", "rule", "schools", "pupil_days"]]
    table = table.set_axis(["Setting", "Rule", SCHOOLS, PUPIL_DAYS], axis=1)
    data = _spread(_spread(table, SCHOOLS, floor=1), PUPIL_DAYS, floor=1)
    kinds = data["Rule"].str.partition(":")[0]
    data["Closed"] = kinds.where(kinds.isin(RINGS), "Plain rule")
    scale = colours(["Plain rule", *RINGS], [INK, BLUE, ORANGE, GREY])
    base = alt.Chart(data).encode(
        x=_log_axis(alt.X, PUPIL_DAYS, data).title(PUPIL_DAYS),
        y=_log_axis(alt.Y, SCHOOLS, data).title(SCHOOLS),
        color=alt.Color("Closed:N", scale=scale, title=None),
        tooltip=_tips(data),
    )
    plain = alt.datum.Closed == "Plain rule"
    setting = picker("setting", list(outcomes), "Detection")
    # Labels go on the side away from the rings, which lie between the school and the wider rules.
    side = f"datum.Rule == '{SCHOOL}' ? -12 : 14"
    layers = alt.layer(
        base.transform_filter(~plain).mark_line().encode(order=f"{SCHOOLS}:Q"),
        base.mark_point(filled=True, size=60, opacity=1),
        *_cross(base, PUPIL_DAYS, SCHOOLS),
        base.transform_filter(plain).mark_text(dy=alt.expr(side)).encode(text="Rule:N"),
    )
    return layers.add_params(setting).transform_filter(alt.datum.Setting == setting)


def fits_against_provinces(curves: pd.DataFrame, provinces: pd.DataFrame) -> Layered:
    """The fitted Rc and k of simulated reports as R rises, beside those of the provinces."""
    table = curves[["response", "cases", "R", "Rc", "k"]].assign(R=[R.value for R in curves["R"]])
    data = _spread(_spread(table.rename(columns={"response": "Response"}), "Rc"), "k")
    seen = _spread(_spread(provinces[["region", "Rc", "k"]], "Rc"), "k")
    x = alt.X("Rc:Q", title="Fitted Rc (cases after the first)")
    y = alt.Y("k:Q", title="Fitted dispersion k")
    response = picker("response", list(dict.fromkeys(data["Response"])), "The school's response")
    scale = colours(list(dict.fromkeys(data["cases"])))
    model = alt.Chart(data).transform_filter(alt.datum.Response == response)
    model = model.encode(x, y, alt.Color("cases:N", scale=scale, title=None), tooltip=_tips(data))
    real = alt.Chart(seen).encode(x, y, color=alt.value(INK), tooltip=_tips(seen))
    codes = "{Manitoba: 'MB', Saskatchewan: 'SK', Ontario: 'ON', Alberta: 'AB'}[datum.region]"
    named = real.transform_calculate(code=codes).encode(text="code:N")
    return alt.layer(
        model.mark_line(point=True),
        *_cross(model, "Rc", "k"),
        real.mark_point(shape="diamond", filled=True, size=70, opacity=1),
        *_cross(real, "Rc", "k"),
        named.transform_filter(alt.datum.code == "SK").mark_text(align="right", dx=-4, dy=-10),
        named.transform_filter(alt.datum.code != "SK").mark_text(align="left", dx=4, dy=-10),
    ).add_params(response)


def _spread(table: pd.DataFrame, column: str, floor: float = 0) -> pd.DataFrame:
    """Replace a column of estimates by their values and the ends of their intervals."""
    found: list[Estimate] = table[column].tolist()
    parts = {
        column: [estimate.value for estimate in found],
        f"{column} low": [estimate.low for estimate in found],
        f"{column} high": [estimate.high for estimate in found],
    }
    return table.assign(
        **{name: pd.Series(v, table.index).clip(floor) for name, v in parts.items()}
    )


def _cross(base: alt.Chart, x: str, y: str) -> list[alt.Chart]:
    return [
        base.mark_rule().encode(x=f"{x} low:Q", x2=f"{x} high:Q"),
        base.mark_rule().encode(y=f"{y} low:Q", y2=f"{y} high:Q"),
    ]


def _log_axis(channel: type[Position], field: str, data: pd.DataFrame) -> Position:
    """One domain for all the data, so that the axis holds still as a control moves."""
    domain = [data[field].min() / 2, data[field].max() * (4 if field == PUPIL_DAYS else 2)]
    axis = alt.Axis(format="~s", values=[10**power for power in range(9)])
    return channel(f"{field}:Q", scale=alt.Scale(type="log", domain=domain, nice=False), axis=axis)


def _tips(data: pd.DataFrame) -> list[alt.Tooltip]:
    numbers = set(data.select_dtypes("number"))
    return [
        alt.Tooltip(f"{name}:Q", format=",.3~r") if name in numbers else alt.Tooltip(f"{name}:N")
        for name in data
    ]
