"""Run many notebooks side by side, and only those that are out of date."""

import json
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import nbformat

from schoolspread.publishing import notebooks, provenance
from schoolspread.publishing.folders import write_whole
from schoolspread.publishing.running import parameters
from schoolspread.publishing.running.execution import execute
from schoolspread.publishing.startup import available_cores

MAX_KERNELS = 6
# These start first, so that no core is left waiting at the end. Labs are short, and go last.
_LONGEST = ("england", "synthesis", "matsumoto", "warwick")


def up_to_date(
    names: Sequence[str],
    folder: Path,
    *,
    quick: bool,
    report: Callable[[str], None],
    images: bool = False,
) -> dict[str, Path]:
    """Each notebook's executed copy in `folder`, keyed on code, parameters, data and versions."""
    values = {
        name: {"quick": True} if quick and "quick" in parameters.declared(name) else {}
        for name in names
    }
    # The mode is in the name so that a quick build does not evict a full one.
    stems = {name: f"{name}-{'quick' if values[name] else 'full'}" for name in names}
    keys = {name: provenance.digest(values[name], provenance.environment(name)) for name in names}
    paths = {name: folder / f"{stems[name]}-{keys[name][:16]}.ipynb" for name in names}
    stale = [name for name in names if not paths[name].exists()]
    report(f"{len(stale)} of {len(names)} notebooks need to run.")

    def run(name: str) -> float:
        start = time.monotonic()
        executed = execute(name, notebooks.load(name), values[name], report, images=images)
        for outdated in folder.glob(f"{stems[name]}-*.ipynb"):
            outdated.unlink()
        write_whole(paths[name], notebooks.compact_json(executed))
        return time.monotonic() - start

    queue = sorted(stale, key=lambda name: (name not in _LONGEST, notebooks.is_lab(name)))
    pool = ThreadPoolExecutor(min(available_cores(), MAX_KERNELS))
    try:
        running = {pool.submit(run, name): name for name in queue}
        for done, future in enumerate(as_completed(running), start=1):
            report(f"[{done}/{len(stale)}] {running[future]} ran in {future.result():.0f} s")
    finally:
        pool.shutdown(cancel_futures=True)
    return paths


def read_executed(path: Path) -> nbformat.NotebookNode:
    """An executed notebook from the cache."""
    return nbformat.from_dict(json.loads(path.read_text("utf-8")))
