"""Run a sweep's points, on local cores or on a Dask cluster whose workers share no disk with us."""

import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from schoolspread.errors import InputError, require_range
from schoolspread.publishing import provenance
from schoolspread.publishing.failures import PublishingError
from schoolspread.publishing.running.execution import available_cores, execute
from schoolspread.publishing.running.runs import analysis_of, findings

MAX_LOCAL_WORKERS = 256
SECONDS_TO_CONNECT = 10
SECONDS_TO_FIND_A_WORKER = 120

Outcome = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """One point: a lab, its parameters' values, and which of the parameters are files."""

    lab: str
    values: dict[str, Any]
    file_names: tuple[str, ...]

    def files(self) -> dict[str, Path]:
        """The input files, by parameter."""
        return {name: Path(self.values[name]) for name in self.file_names if self.values[name]}


def run_tasks(
    tasks: Mapping[int, Task], scheduler: str | None, local_workers: int | None
) -> Iterator[tuple[int, Outcome]]:
    """Each task's number and outcome, as it ends: the lab's findings, or an `error`."""
    if scheduler is not None and local_workers is not None:
        raise InputError("--workers is for local cores. With --scheduler, leave it out.")
    if local_workers is not None:
        require_range("--workers", local_workers, 1, MAX_LOCAL_WORKERS)
    if scheduler is None:
        yield from _run_locally(tasks, local_workers or available_cores())
    elif tasks:
        yield from _run_on_dask(tasks, scheduler)


def _run_here(task: Task) -> Outcome:
    try:
        return findings(execute(task.lab, analysis_of(task.lab), task.values))
    except InputError as error:
        return _failure(str(error), is_mistake=True)
    except PublishingError as error:
        return _failure(str(error).splitlines()[0])


def _run_locally(tasks: Mapping[int, Task], workers: int) -> Iterator[tuple[int, Outcome]]:
    pool = ThreadPoolExecutor(workers)
    try:
        running = {pool.submit(_run_here, task): index for index, task in tasks.items()}
        for future in as_completed(running):
            yield running[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _run_on_worker(task: Task, code: str, contents: Mapping[str, tuple[str, bytes]]) -> Outcome:
    """Run a task from copies of its input files, which last only as long as it does."""
    if _fingerprint(task.lab) != code:
        return _failure(
            "A worker has another version of schoolspread or of its numerical libraries, which "
            "could change results. Install the same versions on every machine.",
            is_mistake=True,
        )
    with tempfile.TemporaryDirectory(prefix="schoolspread-") as scratch:
        copies = {}
        for parameter, (file_name, content) in contents.items():
            copy = Path(scratch) / parameter / file_name
            copy.parent.mkdir()
            copy.write_bytes(content)
            copies[parameter] = str(copy)
        return _run_here(replace(task, values=task.values | copies))


def _run_on_dask(tasks: Mapping[int, Task], scheduler: str) -> Iterator[tuple[int, Outcome]]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install this package's `dask` extra, as the manual's page on "
            "sweeps shows."
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=SECONDS_TO_CONNECT)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {scheduler}. Check the address.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=SECONDS_TO_FIND_A_WORKER)
        except TimeoutError:
            raise InputError(f"The scheduler at {scheduler} has no workers. Start one.") from None
        paths = {path for task in tasks.values() for path in task.files().values()}
        # Each file is sent once. Broadcast, so that losing one worker does not lose the file.
        sent = {path: client.scatter(path.read_bytes(), broadcast=True) for path in paths}
        code = _fingerprint(next(iter(tasks.values())).lab)
        running = {}
        for index, task in tasks.items():
            contents = {name: (path.name, sent[path]) for name, path in task.files().items()}
            running[client.submit(_run_on_worker, task, code, contents, pure=False)] = index
        for future in distributed.as_completed(running):
            try:
                outcome = future.result()
            except Exception as error:  # A lost worker can surface as any exception.
                outcome = _failure(f"The cluster could not run this point: {error!r}")
            yield running[future], outcome


def _fingerprint(lab: str) -> str:
    found = provenance.environment(lab)
    numerical = [found["versions"][library] for library in ("numpy", "scipy", "pandas")]
    return provenance.digest(found["code"], numerical)


def _failure(message: str, *, is_mistake: bool = False) -> Outcome:
    return {"error": message, "is_mistake": is_mistake}
