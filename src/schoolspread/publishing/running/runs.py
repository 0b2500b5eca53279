"""`schoolspread run`: one notebook with the user's parameters, into a folder of results."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from schoolspread.publishing import folders, notebooks, provenance
from schoolspread.publishing.pages import editions
from schoolspread.publishing.pages.reports import run_report
from schoolspread.publishing.running import parameters
from schoolspread.publishing.running.execution import execute
from schoolspread.publishing.running.findings import SUMMARY_COLUMNS, describe_inputs, findings
from schoolspread.publishing.site.gathered import scorecard_csv
from schoolspread.records import records


def run(name: str, given: Mapping[str, Any], out: Path, report: Callable[[str], None]) -> None:
    """Write the executed notebook, `report.html`, `summary.csv` and `run.json` into `out`."""
    values = parameters.resolve(name, given)
    with folders.holding(out, "run"):
        inputs = [(key, Path(values[key])) for key in parameters.file_names(name) if values[key]]
        description = provenance.describe_run(name, values, inputs)
        report(f"Running {name}.")
        changed = {key: values[key] for key in given}
        executed = execute(name, notebooks.analysis_of(name), changed, report, images=True)
        found = findings(executed.cells)
        for line in describe_inputs(found):
            report(line)
        offered = {record["name"]: record["text"] for record in records(executed.cells, "file")}
        description |= {"rows": found["rows"], "warnings": found["warnings"], "files": [*offered]}
        files = offered | {
            f"{name}.ipynb": notebooks.compact_json(editions.portable(executed)),
            "report.html": run_report(name, executed, values),
            "summary.csv": folders.csv_text(SUMMARY_COLUMNS, found["summary"]),
            "run.json": json.dumps(description, indent=2) + "\n",
        }
        if records(executed.cells, "scorecard"):
            files["scorecard.csv"] = scorecard_csv({name: executed})
        folders.mark(out, "run")
        folders.write_together(out, files, remove=_left_by_earlier_runs(out) - {*files})
    report(f"Wrote {out / 'report.html'} and {out / 'summary.csv'}.")


def _left_by_earlier_runs(out: Path) -> set[str]:
    """Files that would pass for part of this run."""
    try:
        offered = {Path(n).name for n in json.loads((out / "run.json").read_text("utf-8"))["files"]}
    except (OSError, ValueError, KeyError, TypeError):
        offered = set()
    return {"scorecard.csv", *offered, *(f"{n}.ipynb" for n in notebooks.notebook_names())}
