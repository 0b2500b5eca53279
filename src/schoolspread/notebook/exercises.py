"""An exercise's computed answer, and the check that compares a learner's with it."""

import base64
import json
import math
import zlib
from typing import Any

from schoolspread.evidence.scorecard import number
from schoolspread.markdown import plain
from schoolspread.notebook.prose import show
from schoolspread.uncertainty import Estimate


def solution(answer: float | str, within: float = 0.0) -> None:
    """Show an exercise's answer. A learner's number is right if it is `within` this of it."""
    if not isinstance(answer, str):
        answer = float(answer)
        if not math.isfinite(answer):
            raise ValueError("An exercise needs a finite answer.")
    shown = plain(answer) if isinstance(answer, str) else number(answer, 3)
    # Scrambled only so that the answer cannot be read at a glance; this is no secret.
    key = base64.urlsafe_b64encode(zlib.compress(json.dumps([answer, float(within)]).encode()))
    show(f"**Answer:** {shown}", kind="solution", key=key.decode())


def check(answer: Any, key: str) -> None:
    """Tell a learner whether `answer` is right, without saying what is."""
    expected, within = json.loads(zlib.decompress(base64.urlsafe_b64decode(key)))
    show(_verdict(answer, expected, within))


def _verdict(answer: Any, expected: float | str, within: float) -> str:
    if answer is None or answer is ...:
        return "**No answer yet.** Set `answer` in the cell above, run it, then run this cell."
    if isinstance(expected, str):
        if not isinstance(answer, str):
            return "**Not yet.** Give one of the words in the task, in quotes."
        right = answer.casefold().split() == expected.casefold().split()
    else:
        try:
            value = float(answer.value if isinstance(answer, Estimate) else answer)
        except (TypeError, ValueError):
            return "**Not yet.** Give a single number, in the unit that the task asks for."
        right = math.isclose(value, expected, abs_tol=within)
    return "**Correct.**" if right else "**Not yet.** Open the hint, and try again."
