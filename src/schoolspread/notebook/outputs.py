"""Where a notebook's outputs go: to its kernel, or to a program that is running its cells."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from IPython import get_ipython
from IPython.display import display

from schoolspread import progress
from schoolspread.records import RECORD_KEY

Output = dict[str, Any]

_collected: ContextVar[list[Output] | None] = ContextVar("collected", default=None)

if get_ipython() is not None:
    progress.listen(progress.in_words(lambda line: print(progress.PREFIX + line, flush=True)))


def emit(data: dict[str, Any], record: dict[str, Any], **metadata: Any) -> None:
    """Show one output, in each of its media types, with a record for the publisher."""
    metadata |= {RECORD_KEY: record} if record else {}
    if (outputs := _collected.get()) is None:
        display(data, raw=True, metadata=metadata)
    else:
        outputs.append({"output_type": "display_data", "data": data, "metadata": metadata})


def in_kernel() -> bool:
    """Whether outputs go straight into a notebook."""
    return _collected.get() is None and get_ipython() is not None


@contextmanager
def collected() -> Iterator[list[Output]]:
    """A list that takes the outputs of everything inside the block."""
    outputs: list[Output] = []
    token = _collected.set(outputs)
    try:
        yield outputs
    finally:
        _collected.reset(token)
