"""How far long work has got. Models count their steps, and whoever runs them may listen."""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TypeVar

Step = TypeVar("Step")
Listener = Callable[[str, float, int, float], None]
"""Told what is being done, the steps done, the steps in all, and the seconds taken so far."""

PREFIX = "Progress: "
SECONDS_BEFORE_FIRST_WORD = 2
SECONDS_BETWEEN_WORDS = 10
_MANY_STEPS = 50
_WORTH_SAYING = 5
_WORTH_STOPPING = 1800

_listeners: list[Listener] = []
# For each loop under way, outermost first: what it does, its start, its steps done and in all.
_loops: list[list] = []


def tracked(steps: Collection[Step], what: str) -> Iterator[Step]:
    """Go through `steps`, which cost about the same each, telling any listener after each.

    A loop inside another counts as a fraction of the outer one's step.
    """
    if not _listeners:
        yield from steps
        return
    loop: list = [what, time.monotonic(), 0, len(steps)]
    _loops.append(loop)
    try:
        for step in steps:
            yield step
            loop[2] += 1
            # A first step also fills caches, so in a long loop it would overstate the time left.
            if loop[2] == 1 and loop[3] >= _MANY_STEPS:
                loop[1] = time.monotonic()
            _tell()
    finally:
        _loops[:] = [other for other in _loops if other is not loop]


def _tell() -> None:
    if not (_listeners and _loops):
        return
    share = 0.0
    for _, _, done, total in reversed(_loops):
        share = min((done + share) / total, 1)
    what, start, _, total = _loops[0]
    _listeners[-1](what, share * total, total, time.monotonic() - start)


def listen(listener: Listener) -> None:
    """Send all progress in this process to `listener`, from now on."""
    _listeners.append(listener)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the progress of everything inside the block to `listener`."""
    listen(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
        _loops.clear()


def in_words(report: Callable[[str], None], every: float = SECONDS_BETWEEN_WORDS) -> Listener:
    """A listener that reports the time left, soon after long work starts and then now and again."""
    last_word = -every

    def listener(what: str, done: float, total: int, seconds: float) -> None:
        nonlocal last_word
        left = seconds * (total - done) / done
        is_due = seconds >= SECONDS_BEFORE_FIRST_WORD and time.monotonic() - last_word >= every
        if is_due and left >= _WORTH_SAYING:
            last_word = time.monotonic()
            report(f"{what}: {done / total:.0%} done, {time_left(left)}")

    return listener


def time_left(seconds: float) -> str:
    """An estimate such as "about 3 minutes left.", with advice if it is very long."""
    units = ((86400, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds"))
    size, unit = next((pair for pair in units if seconds >= 1.5 * pair[0]), units[-1])
    advice = " If that is too long, stop it and ask for less." if seconds > _WORTH_STOPPING else ""
    return f"about {max(round(seconds / size), 2):,} {unit} left.{advice}"
