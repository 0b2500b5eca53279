"""How long a user waits for the book, and for a lab."""

import subprocess
import sys
import tempfile
import time

from benchmarks.harness import Measurement
from schoolspread.data.sources import locate
from schoolspread.publishing import notebooks
from schoolspread.publishing.running.execution import execute


def run() -> list[Measurement]:
    """Time a cold build, a rebuild, a cold quick build, and each lab with its solutions."""
    data = "with" if locate("canada", "Texas.xlsx") else "without"
    with tempfile.TemporaryDirectory() as folder:
        # A quick build on each side, as the machine's speed can drift over minutes.
        before = _build(f"{folder}/before", "--quick")
        cold, again = _build(f"{folder}/full"), _build(f"{folder}/full")
        brief = (before + _build(f"{folder}/after", "--quick")) / 2
    labs = {name: _lab(name) for name in notebooks.notebook_names() if notebooks.is_lab(name)}
    slowest = max(labs, key=labs.__getitem__)
    method = f"Wall time of a build into an empty folder, {data} the real data"
    return [
        Measurement("Full build", cold, "s", method, at_most=300),
        Measurement("Rebuild after no change", again, "s", "Wall time of the same command again"),
        Measurement("Full build over rebuild", cold / again, "times", "Ratio", at_least=10),
        Measurement("Quick build", brief, "s", "Mean wall time of two cold quick builds"),
        Measurement("Full build over quick build", cold / brief, "times", "Ratio", at_least=3),
        Measurement(
            f"Slowest lab ({slowest})",
            labs[slowest],
            "s",
            "Wall time with every solution, from the start of its kernel",
            at_most=10,
        ),
    ]


def _build(out: str, *flags: str) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "schoolspread", "build", "--out", out, *flags]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def _lab(name: str) -> float:
    start = time.perf_counter()
    execute(name, notebooks.load(name), {})
    return time.perf_counter() - start
