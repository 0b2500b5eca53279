"""An exercise's computed answer, and the check that compares a learner's with it."""

import base64
import json
import math
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from schoolspread.formatting import number
from schoolspread.markdown import plain
from schoolspread.notebook.prose import show
from schoolspread.uncertainty import Estimate

Answer = float | str


def solution(
    answer: Answer,
    within: float = 0.0,
    *,
    why: str = "",
    near: Mapping[Any, str] | None = None,
) -> None:
    """Show an exercise's answer. A learner's number is right if it is `within` this of it.

    `why` is one line for a learner who is right. `near` maps each usual wrong answer to what to
    look at, without giving the right one away.
    """
    answer = _plain_value(answer)
    if not isinstance(answer, str) and not math.isfinite(answer):
        raise ValueError("An exercise needs a finite answer.")
    misses = [[_plain_value(miss), " ".join(text.split())] for miss, text in (near or {}).items()]
    shown = plain(answer) if isinstance(answer, str) else number(answer, 3)
    # Scrambled only so that the answer cannot be read at a glance; this is no secret.
    packed = json.dumps([answer, float(within), " ".join(why.split()), misses])
    key = base64.urlsafe_b64encode(zlib.compress(packed.encode())).decode()
    show(f"**Answer:** {shown}", kind="solution", key=key)


def check(answer: Any, key: str) -> None:
    """Tell a learner whether `answer` is right, without saying what is."""
    show(_verdict(answer, *unpack(key)))


def unpack(key: str) -> list[Any]:
    """The answer and its tolerance, then the reason and near misses if the key has them."""
    return json.loads(zlib.decompress(base64.urlsafe_b64decode(key)))


def _plain_value(answer: Any) -> Answer:
    if isinstance(answer, str):
        return answer
    return float(answer.value if isinstance(answer, Estimate) else answer)


def _verdict(
    answer: Any,
    expected: Answer,
    within: float,
    why: str = "",
    misses: Sequence[tuple[Answer, str]] = (),
) -> str:
    if answer is None or answer is ...:
        return "**No answer yet.** Set `answer` in the cell above, run it, then run this cell."
    if not isinstance(expected, str):
        answer = _as_number(answer)
    if _same(answer, expected, within):
        return f"**Correct.** {why}".strip()
    advice = next((text for miss, text in misses if _same(answer, miss, within)), None)
    return f"**Not yet.** {advice or _general_advice(answer, expected, within)}"


def _as_number(answer: Any) -> Any:
    try:
        return float(answer.value if isinstance(answer, Estimate) else answer)
    except (TypeError, ValueError):
        return answer


def _same(answer: Any, expected: Answer, within: float) -> bool:
    if isinstance(expected, str):
        return isinstance(answer, str) and answer.casefold().split() == expected.casefold().split()
    return isinstance(answer, float) and math.isclose(answer, expected, abs_tol=within)


def _general_advice(answer: Any, expected: Answer, within: float) -> str:
    if isinstance(expected, str):
        if not isinstance(answer, str):
            return "Give one of the words in the task, in quotes."
    elif isinstance(answer, str):
        return "That is text. Give a single number, with no quotes, unit or % sign."
    elif not isinstance(answer, float):
        return "Give a single number, in the unit that the task asks for."
    elif _same(answer * 100, expected, within):
        return "Look at the unit: that is a share from 0 to 1, and the task asks for per cent."
    elif _same(answer / 100, expected, within):
        return "Look at the unit: that is in per cent, and the task asks for a share from 0 to 1."
    elif _same(-answer, expected, within):
        return "Look at the sign: which is taken from which?"
    elif _same(answer, expected, 2 * within):
        return "That is close. Check the settings and the replicates, and round less."
    return "Open the hint, and try again."
