"""Names at the ends of lines, in place of a legend."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd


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
