"""From a well-mixed school to the chance that one contact pair carries its outbreak onwards."""

import math

from schoolspread.errors import require_range

MAX_R = 1000
# The England authors' program reads its table of final sizes one row early.
TABLE_OFFSET = 0.999


def final_size(R: float) -> float:
    """Share of a well-mixed school's pupils that an outbreak infects.

    This is the positive root of Z = 1 − exp(−RZ), and 0 when `R` is 1 or less.
    """
    require_range("R", R, 0, MAX_R)
    if R <= 1:
        return 0.0
    # Newton's steps fall steadily to the root from above. Lambert's W loses it near R = 1.
    size = min(1.0, 2 * (R - 1))
    while True:
        slope = R * math.expm1(-R * size) + (R - 1)
        lower = size + (size + math.expm1(-R * size)) / slope if slope < 0 else size
        if not 0 < lower < size:
            return size
        size = lower


def outbreak_probability(R: float) -> float:
    """Chance that one infected pupil starts an outbreak: 1 − 1/R, for geometric offspring."""
    require_range("R", R, 0, MAX_R)
    return 1 - 1 / R if R > 1 else 0.0


def pair_probability(R: float, q: float, *, authors_final_size: bool = False) -> float:
    """Chance that one contact pair carries an outbreak from one school to the other.

    The first child is infected (the final size), infects the second at home (`q`), and the second
    starts an outbreak (Munday et al. 2020). `R` is the reproduction number within a school.
    `authors_final_size` takes 0.999 Z(0.999 R) for Z(R), as the England authors' program does.
    """
    require_range("q", q, 0, 1)
    starts = outbreak_probability(R)
    offset = TABLE_OFFSET if authors_final_size else 1.0
    return offset * final_size(offset * R) * q * starts
