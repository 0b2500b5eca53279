"""The names and colours of interventions, and labels at the ends of lines."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import altair as alt
import numpy as np
import pandas as pd

from schoolspread.charts.theme import BLUE, GREEN, GREY, ORANGE, PURPLE, colours
from schoolspread.classroom import Scenario, interventions
from schoolspread.classroom.curves import R_with_closure

_LOOKS = {
    interventions.NONE: ("No measures", GREY),
    interventions.SPLIT: ("Split classes", ORANGE),
    interventions.HALF_CLASSES: ("Shifts, half classes", ORANGE),
    interventions.WHOLE_CLASSES: ("Shifts, whole classes", ORANGE),
    interventions.SYMPTOMS: ("Symptom screening", BLUE),
    interventions.TESTS: ("Screening + tests", BLUE),
    interventions.COHORTS: ("Cohorts", GREEN),
    interventions.COHORTS_OFFSET: ("Cohorts, offset", GREEN),
    interventions.COHORTS_SYMPTOMS: ("Screening + cohorts", GREEN),
    interventions.STRICT_COHORTS: ("Strict cohorts", GREEN),
    interventions.STRICT_OFFSET: ("Strict cohorts, offset", GREEN),
    interventions.CLOSURE: ("Class closure", PURPLE),
    interventions.CLOSURE_TESTS: ("Closure + tests", PURPLE),
    interventions.CLOSURE_COHORTS: ("Closure + cohorts", PURPLE),
}
NAMES = {key: name for key, (name, _) in _LOOKS.items()}
LEVELS = {"class": "Own class", "grade": "Own grade", "school": "Other grades"}
MIXINGS = {
    "fitted": "Fitted to Matsumoto",
    "fixed_contacts": "As many contacts in any class",
    "density_dependent": "Contacts fall with class size",
}


def intervention_colour() -> alt.Color:
    """Colour by kind of intervention. Each mark is named on its axis, so there is no legend."""
    names, shades = zip(*_LOOKS.values(), strict=True)
    return alt.Color("Intervention:N", scale=colours(names, shades), legend=None)


def definitions(
    baseline: Scenario, chosen: Mapping[str, interventions.Intervention]
) -> pd.DataFrame:
    """The paper's Tables 1 and 2 as the settings of the model."""
    return pd.DataFrame(
        {
            "Intervention": NAMES[name],
            "Classes a grade": f"{school.classes_per_grade} of {school.class_size}",
            "φ": measures.symptomatic_share,
            "σ": measures.daily_test_rate,
            "Outside class": measures.outside_class_factor,
            "Inside class": measures.inside_class_factor,
            "Days closed": measures.closure_days,
            "Effective R": R_with_closure(replace(baseline, school=school, measures=measures)),
        }
        for name, (measures, school) in chosen.items()
    )


def exponents(fitted: pd.DataFrame) -> pd.DataFrame:
    """`curves.class_size_exponents` with headings for a reader."""
    named = fitted.rename(index=LEVELS).reset_index()
    return named.set_axis(["Spread to", "Median γ", "95% credible, from", "To"], axis=1)


def with_label_heights(
    lines: pd.DataFrame, x: str, y: str, gap: float, panels: Sequence[str] = ()
) -> pd.DataFrame:
    """Give each line's last point a `Label height`, at least `gap` from the others in its panel."""
    lines = lines.reset_index(drop=True)
    ends = lines[lines[x] == lines[x].max()].sort_values(y)
    steps = gap * ends.groupby([*panels, x]).cumcount()
    panel = [ends[column] for column in (*panels, x)]
    raised = (ends[y] - steps).groupby(panel).cummax() + steps
    lowered = (ends[y] - steps)[::-1].groupby(panel).cummin() + steps
    return lines.assign(**{"Label height": np.maximum((raised + lowered) / 2, steps)})


def end_labels(base: alt.Chart, name: str) -> alt.Chart:
    """The layer that writes the column `name` beside each line of `with_label_heights`."""
    return (
        base.transform_filter("isValid(datum['Label height'])")
        .mark_text(align="left", dx=7, fontSize=12, fontWeight="bold")
        .encode(y="Label height:Q", text=f"{name}:N")
    )
