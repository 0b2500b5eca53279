"""The report of a sweep: a chart for each quantity, and any points that failed."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from schoolspread.charts.sweeps import sweep_chart
from schoolspread.markdown import block, listing, pipe_table, plain
from schoolspread.notebook.figures import chart_spec
from schoolspread.publishing.pages.cells import figure_html
from schoolspread.publishing.pages.reports import parameters_markdown, standalone_html

MAX_CHART_ROWS = 20_000


def sweep_report(
    lab: str,
    fixed: Mapping[str, Any],
    grid: Mapping[str, Sequence[Any]],
    rows: Sequence[Mapping[str, Any]],
    labels: Mapping[str, str],
    notes: Sequence[str],
    failures: Sequence[Mapping[str, str]],
) -> str:
    """One self-contained HTML page."""
    size = math.prod(map(len, grid.values()))
    parts = [
        f"# A sweep of `{lab}`",
        f"{size - len(failures):,} of {size:,} points finished, over "
        f"{listing(f'`{name}`' for name in grid)}. Every value is in `summary.csv`.",
        parameters_markdown(lab, fixed, "Fixed parameters"),
        "\n".join(f"- {plain(note)}" for note in notes),
    ]
    if failures:
        reasons = [[plain(failure["point"]), plain(failure["error"])] for failure in failures]
        table = pipe_table(["Point", "Cause"], reasons)
        parts += ["## Points that failed", block("table-block", table)]
    results = pd.DataFrame(rows).astype({"value": float, "se": float})
    for quantity, found in results.groupby("quantity", sort=False):
        label = labels[str(quantity)]
        parts += [f"## {plain(label)}", _figure(found, list(grid), label)]
    return standalone_html(f"A sweep of {lab}", "\n\n".join(parts))


def _figure(results: pd.DataFrame, swept: list[str], label: str) -> str:
    if len(results) > MAX_CHART_ROWS:
        return f"There are {len(results):,} values, too many to draw. They are in `summary.csv`."
    if results["value"].isna().all():
        return "No point gave a value."
    spec = chart_spec(sweep_chart(results, swept, label), f"{label}, against {swept[0]}.")
    bars = " Bars are 95% intervals." if results["se"].notna().any() else ""
    return figure_html(spec, f"`{results['quantity'].iloc[0]}` against `{swept[0]}`.{bars}")
