"""The one exception for a user's mistake, and the checks that raise it."""

import difflib
import math
from collections.abc import Iterable
from numbers import Real


class InputError(ValueError):
    """A parameter or file cannot be used. The message names the cause and the cure."""


def require_range(
    name: str,
    value: float,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    above: bool = False,
    whole: bool = False,
) -> None:
    """Refuse anything but a finite number from `low` (left out if `above`) to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    if whole and value != int(value):
        raise InputError(f"{name} must be a whole number, not {value}.")
    if value < low or value > high or (above and value == low):
        raise InputError(f"{name} must be {describe_range(low, high, above=above)}, not {value}.")


def require_choice(name: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a value that is not one of `choices`."""
    choices = list(choices)
    if value not in choices:
        raise InputError(
            f"{name} must be one of {', '.join(choices)}, not {value!r}."
            + suggest(str(value), choices)
        )


def require_type(name: str, value: object, kind: type, cure: str = "") -> None:
    """Refuse an argument that is not a `kind`. `cure` says where to get one."""
    if not isinstance(value, kind):
        wanted = f"{'an' if kind.__name__[0] in 'AEIOUaeiou' else 'a'} {kind.__name__}"
        raise InputError(f"{name} must be {wanted}, not {type(value).__name__}. {cure}".strip())


def describe_range(low: float, high: float, *, above: bool = False) -> str:
    """Put a range into words, such as "from 0 to 1"."""
    if high == math.inf:
        return f"{'above' if above else 'at least'} {low:,.10g}"
    if low == -math.inf:
        return f"at most {high:,.10g}"
    if above:
        return f"above {low:,.10g} and at most {high:,.10g}"
    return f"from {low:,.10g} to {high:,.10g}"


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence, led by a space, that offers the nearest known word; empty if none is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5)
    return f" Did you mean {by_folded[nearest[0]]}?" if nearest else ""
