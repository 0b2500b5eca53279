"""`schoolspread sweep`: a lab at every combination of values, resumable point by point."""

import itertools
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schoolspread.errors import InputError
from schoolspread.parameters import as_typed
from schoolspread.publishing import folders, notebooks, provenance
from schoolspread.publishing.failures import PublishingError
from schoolspread.publishing.running import parameters
from schoolspread.publishing.running.runs import SUMMARY_COLUMNS, describe_inputs
from schoolspread.publishing.sweeping import workers
from schoolspread.publishing.sweeping.sweep_reports import sweep_report

MAX_POINTS = 10_000


@dataclass(frozen=True)
class Plan:
    """A checked sweep: the lab, the values that stay fixed, and the values to try."""

    lab: str
    fixed: dict[str, Any]
    grid: dict[str, list[Any]]

    def points(self) -> list[dict[str, Any]]:
        """Every combination of the grid's values, with the last parameter changing fastest."""
        combinations = itertools.product(*self.grid.values())
        return [dict(zip(self.grid, values, strict=True)) for values in combinations]


def plan(lab: str, given: Mapping[str, Any], grid: Mapping[str, str | list[Any]]) -> Plan:
    """Check every name and value of a sweep before anything runs."""
    declared = parameters.declared(lab)
    if not notebooks.is_lab(lab):
        raise InputError(f"{lab} is not a lab, and only labs are swept. See `schoolspread list`.")
    if not grid:
        raise InputError("A sweep needs values to try: add `--grid NAME V1,V2,...`.")
    typed = {}
    for name, values in grid.items():
        separator = ";" if parameters.find(declared, name, lab).is_list else ","
        typed[name] = values.split(separator) if isinstance(values, str) else values
    if (size := math.prod(map(len, typed.values()))) > MAX_POINTS:
        raise InputError(f"The grid has {size:,} points, and the limit is {MAX_POINTS:,}. Thin it.")
    checked = {}
    for name, values in typed.items():
        if not values or "" in values:
            raise InputError(f"--grid {name} has an empty value. Remove the spare separator.")
        checked[name] = [declared[name].parse(value) for value in values]
        if len(set(map(as_typed, checked[name]))) < len(values):
            raise InputError(f"--grid {name} has a value twice. Give each once.")
    everything = parameters.resolve(lab, {k: v for k, v in given.items() if k not in grid})
    return Plan(lab, {k: v for k, v in everything.items() if k not in grid}, checked)


def sweep(
    plan: Plan,
    out: Path,
    scheduler: str | None,
    local_workers: int | None,
    report: Callable[[str], None],
) -> None:
    """Run the points that `out` does not hold yet, and write the table and the report."""
    folders.require_ours(out, "sweep")
    points = plan.points()
    file_names = parameters.file_names(plan.lab)
    tasks = [workers.Task(plan.lab, plan.fixed | point, file_names) for point in points]
    inputs = dict.fromkeys(entry for task in tasks for entry in task.files().items())
    description = provenance.describe_run(plan.lab, plan.fixed, inputs) | {"grid": plan.grid}
    paths = _point_paths(tasks, description, out / "points")
    outcomes = {index: found for index, path in enumerate(paths) if (found := _finished(path))}
    waiting = {index: task for index, task in enumerate(tasks) if index not in outcomes}
    report(f"{len(points):,} points: {len(outcomes):,} finished already, {len(waiting):,} to run.")

    for index, outcome in workers.run_tasks(waiting, scheduler, local_workers):
        outcomes[index] = outcome
        if "error" not in outcome:
            folders.claim(out, "sweep")
            stored = {"format_version": provenance.FORMAT_VERSION, "point": points[index]}
            folders.write_whole(paths[index], json.dumps(stored | outcome))
        state = f"failed: {outcome['error']}" if "error" in outcome else "done"
        report(f"[{len(outcomes)}/{len(points)}] {_label(points[index])}: {state}")
    _write_results(
        plan, [outcomes[index] for index in range(len(points))], description, out, report
    )


def _point_paths(
    tasks: list[workers.Task], description: Mapping[str, Any], folder: Path
) -> list[Path]:
    """A file for each point, named for all that its result depends on."""
    checksums = {entry["path"]: entry["sha256"] for entry in description["inputs"]}
    context = (description["code"], description["versions"])
    keys = (
        provenance.digest(context, task.values, [checksums[str(p)] for p in task.files().values()])
        for task in tasks
    )
    return [folder / f"{key[:24]}.json" for key in keys]


def _finished(path: Path) -> dict[str, Any] | None:
    try:
        return json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return None


def _label(point: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {as_typed(value)}" for name, value in point.items())


def _write_results(
    plan: Plan,
    outcomes: list[dict[str, Any]],
    description: dict[str, Any],
    out: Path,
    report: Callable[[str], None],
) -> None:
    pairs = list(zip(plan.points(), outcomes, strict=True))
    finished = [(point, outcome) for point, outcome in pairs if "error" not in outcome]
    failures = [{"point": _label(p), "error": o["error"]} for p, o in pairs if "error" in o]
    if not finished:
        kind = InputError if outcomes[0]["is_mistake"] else PublishingError
        raise kind(f"Every point failed. At {failures[0]['point']}: {failures[0]['error']}")
    rows = [
        row | {name: _cell(value) for name, value in point.items()}
        for point, outcome in finished
        for row in outcome["summary"]
    ]
    # A note that holds at every point is given once; any other names its points.
    places: dict[str, list[str]] = {}
    for point, outcome in finished:
        for line in describe_inputs(outcome):
            places.setdefault(line, []).append(_label(point))
    notes = [
        line if len(labels) >= len(finished) else f"{line} (At {'; '.join(labels)}.)"
        for line, labels in places.items()
    ]
    labels = {key: text for _, outcome in finished for key, text in outcome["labels"].items()}
    files = {
        "summary.csv": folders.csv_text([*SUMMARY_COLUMNS, *plan.grid], rows),
        "report.html": sweep_report(plan.lab, plan.fixed, plan.grid, rows, labels, notes, failures),
        "run.json": json.dumps(description | {"notes": notes, "failures": failures}, indent=2),
    }
    folders.write_together(out, files)
    for line in (*notes, f"Wrote {out / 'report.html'} and {out / 'summary.csv'}."):
        report(line)
    if failures:
        raise PublishingError(
            f"{len(failures)} of {len(pairs)} points failed, and the others are kept. "
            f"The first was {failures[0]['point']}: {failures[0]['error']}"
        )


def _cell(value: Any) -> Any:
    return value if type(value) in (int, float) else as_typed(value)
