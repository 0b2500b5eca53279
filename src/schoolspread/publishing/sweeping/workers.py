"""Run a sweep's points in processes on this machine, each of which imports the lab only once."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schoolspread import progress
from schoolspread.errors import InputError
from schoolspread.publishing.failures import PublishingError
from schoolspread.publishing.running.findings import findings
from schoolspread.publishing.running.warm import Cell, run_cells
from schoolspread.publishing.startup import ONE_THREAD, skip_unused_import

Outcome = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """One point: a lab, its cells as far as its results, its values, and which are files."""

    lab: str
    cells: list[Cell]
    values: dict[str, Any]
    file_names: tuple[str, ...]

    def files(self) -> dict[str, Path]:
        """The input files, by parameter."""
        return {name: Path(self.values[name]) for name in self.file_names if self.values[name]}


def run_task(task: Task) -> Outcome:
    """The lab's findings, or an `error`."""
    try:
        return findings(run_cells(task.lab, task.cells, task.values))
    except (InputError, PublishingError) as error:
        return failure(str(error), is_mistake=isinstance(error, InputError))


def failure(message: str, *, is_mistake: bool = False) -> Outcome:
    """The outcome of a point that did not finish."""
    return {"error": message, "is_mistake": is_mistake}


def run_locally(tasks: Mapping[int, Task], workers: int) -> Iterator[tuple[int, Outcome]]:
    """Each task's number and outcome, as it ends. Closing the iterator stops the workers."""
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(min(workers, len(tasks)), context, initializer=_prepare_worker)
    try:
        running = {pool.submit(run_task, task): index for index, task in tasks.items()}
        for future in as_completed(running):
            yield running[future], future.result()
    except BrokenProcessPool:
        raise PublishingError(
            "A worker died, perhaps for want of memory. Finished points are kept: give the same "
            "command again, with fewer --workers."
        ) from None
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    # Ctrl-C reaches every process, and the parent answers for them all.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(ONE_THREAD)
    skip_unused_import()
    progress.listen(progress.in_words(lambda line: print(f"  In one point: {line}", flush=True)))
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
