"""How households make contact pairs between schools, on a toy example."""

import altair as alt
import pandas as pd

from schoolspread.charts.theme import BLUE, GREY, INK, ORANGE, Layered, colours
from schoolspread.network import SchoolNetwork

# Children at school A and at school B in each household.
HOUSEHOLDS = ((2, 0), (1, 1), (1, 2), (2, 2))
SCHOOLS = ("School A", "School B")


def contact_pairs_diagram() -> Layered:
    """Four households, with a line for each pair of children who attend different schools."""
    children = pd.DataFrame(
        {"household": number, "school": school, "x": number + 0.4 * (child - (count - 1) / 2)}
        for number, counts in enumerate(HOUSEHOLDS, 1)
        for school, count in zip(SCHOOLS, counts, strict=True)
        for child in range(count)
    )
    at_a, at_b = (children[children["school"] == school] for school in SCHOOLS)
    pairs = at_a.merge(at_b, on="household", suffixes=("", "_b"))
    sums = pd.DataFrame(
        {"x": number, "left": number - 0.42, "right": number + 0.42, "sum": f"{a} × {b} = {a * b}"}
        for number, (a, b) in enumerate(HOUSEHOLDS, 1)
    )
    total = SchoolNetwork.from_pupils(children).contact_pairs.sum()

    across = alt.Scale(domain=[0.5, len(HOUSEHOLDS) + 0.5], nice=False, zero=False)
    x, y = alt.X("x:Q", scale=across, axis=None), alt.Y("school:N", title=None)
    homes = (
        alt.Chart(sums)
        .mark_rect(fill="#F3F4F6", stroke=GREY, cornerRadius=8)
        .encode(x=alt.X("left:Q", scale=across, axis=None), x2="right:Q")
    )
    lines = alt.Chart(pairs).mark_rule(color=INK).encode(x=x, x2="x_b:Q", y=y, y2="school_b:N")
    dots = (
        alt.Chart(children)
        .mark_circle(size=260, opacity=1)
        .encode(
            x=x,
            y=y.axis(ticks=False, domain=False),
            color=alt.Color("school:N", scale=colours(SCHOOLS, [BLUE, ORANGE]), legend=None),
            tooltip=[alt.Tooltip("household:N", title="Household"), "school:N"],
        )
    )
    labels = (
        alt.Chart(sums)
        .mark_text(color=INK, fontSize=12, dy=14)
        .encode(x=x, y=alt.value("height"), text="sum:N")
    )
    title = f"Four households make {total} contact pairs"
    return alt.layer(homes, lines, dots, labels).properties(width=420, height=130, title=title)
