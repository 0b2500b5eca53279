"""How far long work has got. Models count their steps, and whoever runs them may listen."""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Step = TypeVar("Step")
Listener = Callable[[str, int, int, float], None]
"""Told what is being done, the steps done, the steps in all, and the seconds taken so far."""

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def tracked(steps: Collection[Step], what: str) -> Iterator[Step]:
    """Go through `steps`, which cost about the same each, telling any listener after each."""
    listener, start = _listener.get(), time.monotonic()
    for done, step in enumerate(steps, start=1):
        yield step
        if listener:
            listener(what, done, len(steps), time.monotonic() - start)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the progress of everything inside the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
