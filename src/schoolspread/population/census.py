"""A synthetic population, in the same form as a school census read from a user's files."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Population:
    """Made-up pupils and the schools that they attend.

    - `schools`: a row a school, with `id`, `phase` ("primary" or "secondary"), `pupils` (the
      roll), `lon`, `lat`, and its `region` (England) or `province` (the Netherlands).
    - `pupils`: a row a pupil, with `household` (0, 1, ...), `school` (categorical, whose
      categories are the schools' ids in order) and `year` (0 to 13; 0 is the first year).
    - `cautions`: what a user should know about how the schools were filled.
    """

    schools: pd.DataFrame
    pupils: pd.DataFrame
    cautions: tuple[str, ...] = ()


def enrol(
    schools: pd.DataFrame, household: np.ndarray, school: np.ndarray, year: np.ndarray
) -> Population:
    """Gather pupils, whose `school` is a row number of `schools`, and count each school's roll."""
    pupils = pd.DataFrame(
        {
            "household": household.astype(np.int32, copy=False),
            "school": pd.Categorical.from_codes(school, categories=pd.Index(schools["id"])),
            "year": year.astype(np.int8, copy=False),
        },
        copy=False,
    )
    rolls = np.bincount(school, minlength=len(schools))
    return Population(schools.assign(pupils=rolls).reset_index(drop=True), pupils)
