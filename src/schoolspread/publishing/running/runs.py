"""`schoolspread run`: one notebook with the user's parameters, into a folder of results."""

import html
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from schoolspread.publishing import folders, notebooks, provenance
from schoolspread.publishing.pages import editions
from schoolspread.publishing.pages.cells import page_markdown
from schoolspread.publishing.pages.reports import parameters_markdown, standalone_html
from schoolspread.publishing.running import parameters
from schoolspread.publishing.running.execution import execute
from schoolspread.publishing.site.gathered import scorecard_csv
from schoolspread.records import records

SUMMARY_COLUMNS = ("group", "quantity", "value", "se")


def run(name: str, given: Mapping[str, Any], out: Path, report: Callable[[str], None]) -> None:
    """Write the executed notebook, `report.html`, `summary.csv` and `run.json` into `out`."""
    values = parameters.resolve(name, given)
    folders.require_ours(out, "run")
    inputs = [(key, Path(values[key])) for key in parameters.file_names(name) if values[key]]
    description = provenance.describe_run(name, values, inputs)
    report(f"Running {name}.")
    executed = execute(name, analysis_of(name), {key: values[key] for key in given}, report)
    found = findings(executed)
    for line in describe_inputs(found):
        report(line)

    heading, _, rest = page_markdown(executed, show_code=False).partition("\n")
    page = f"{heading}\n\n{parameters_markdown(name, values, 'Parameters of this run')}\n{rest}"
    description |= {"rows": found["rows"], "warnings": found["warnings"]}
    files = {
        f"{name}.ipynb": nbformat.writes(editions.portable(executed)),
        "report.html": standalone_html(notebooks.title(executed), page),
        "summary.csv": folders.csv_text(SUMMARY_COLUMNS, found["summary"]),
        "run.json": json.dumps(description, indent=2) + "\n",
    }
    files |= {offered["name"]: offered["text"] for offered in records(executed.cells, "file")}
    if records(executed.cells, "scorecard"):
        files["scorecard.csv"] = scorecard_csv({name: executed})
    folders.claim(out, "run")
    folders.write_together(out, files)
    # What a run of another notebook left here would pass for part of this one.
    for stale in {"scorecard.csv", *(f"{n}.ipynb" for n in notebooks.notebook_names())} - {*files}:
        (out / stale).unlink(missing_ok=True)
    report(f"Wrote {out / 'report.html'} and {out / 'summary.csv'}.")


def analysis_of(name: str) -> NotebookNode:
    """A notebook without its lesson, which has nothing to do with the user's scenario."""
    unwanted = {*notebooks.LESSON_TAGS, notebooks.KEY_NUMBERS_TAG}
    return notebooks.without(notebooks.load(name), unwanted)


def findings(executed: NotebookNode) -> dict[str, Any]:
    """A run's summary rows and their labels, its account of input rows, and its warnings."""
    results = records(executed.cells, "results")
    summary = [row for record in results for row in record["rows"]]
    for record in records(executed.cells, "scorecard"):
        verdicts = [row["verdict"] for row in record["rows"]]
        counts = {"claims": len(verdicts), "claims_matching": verdicts.count("matches")}
        summary += [
            {"group": "all", "quantity": quantity, "value": count, "se": None}
            for quantity, count in counts.items()
        ]
    return {
        "summary": summary,
        "labels": {key: text for record in results for key, text in record["labels"].items()},
        "rows": [
            {key: value for key, value in record.items() if key != "kind"}
            for record in records(executed.cells, "input")
        ],
        "warnings": [html.unescape(found["text"]) for found in records(executed.cells, "warning")],
    }


def describe_inputs(found: Mapping[str, Any]) -> list[str]:
    """Lines of plain text on the rows read and on any warnings."""
    lines = []
    for rows in found["rows"]:
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in rows["left_out"].items())
        lines.append(
            f"{rows['source']}: {rows['rows_read']:,} rows read, {rows['rows_used']:,} used, "
            f"{sum(rows['left_out'].values()):,} left out" + (f" ({reasons})." if reasons else ".")
        )
    return lines + [f"Warning: {warning}" for warning in found["warnings"]]
