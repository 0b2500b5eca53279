"""Results that need no simulation: screened profiles, and R by school shape (Figs. 1 and 5A)."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from schoolspread.classroom.mixing import LEVELS, FittedMixing
from schoolspread.classroom.pathogens import Pathogen
from schoolspread.classroom.scenario import retained_share
from schoolspread.classroom.school import Measures, School

SYMPTOMATIC_SHARES = (0.0, 0.25, 0.5, 0.75, 1.0)
TEST_RATES = (0.0, 0.05, 0.1, 0.15, 0.2, 0.25)


def screening_cut(
    pathogen: Pathogen, symptomatic_share: float, daily_test_rate: float = 0
) -> float:
    """The share of R that screening removes, weekends aside."""
    measures = Measures(symptomatic_share, daily_test_rate)
    return 1 - retained_share(pathogen, measures, weekends=False)


def screened_profiles(pathogen: Pathogen) -> pd.DataFrame:
    """`infectiousness` left on each `day`, for the paper's values of φ and σ."""
    rows = [
        (share, rate, day, left)
        for share, rate in product(SYMPTOMATIC_SHARES, TEST_RATES)
        for day, left in enumerate(pathogen.screened(Measures(share, rate)), 1)
    ]
    columns = ["symptomatic_share", "daily_test_rate", "day", "infectiousness"]
    return pd.DataFrame(rows, columns=columns)


def credible(draws: ArrayLike) -> dict[str, float]:
    """The median (`value`) and 95% credible interval (`low`, `high`) of posterior draws."""
    value, low, high = np.quantile(np.asarray(draws), [0.5, 0.025, 0.975]).tolist()
    return {"value": value, "low": low, "high": high}


def seasonal_R(mixing: FittedMixing, school: School) -> dict[str, float]:
    """The fitted R of seasonal influenza in a school, with its credible interval."""
    return credible(mixing.fitted_contacts(school).sum(axis=1))


def seasonal_R_by_level(
    mixing: FittedMixing,
    class_sizes: Iterable[int] = (20, 30, 40),
    classes_per_grade: Iterable[int] = range(1, 6),
) -> pd.DataFrame:
    """The three terms of `seasonal_R` in schools of each shape, and their `total`."""
    rows = []
    for size, classes in product(class_sizes, classes_per_grade):
        contacts = mixing.fitted_contacts(School(class_size=size, classes_per_grade=classes))
        terms = dict(zip(LEVELS, contacts.T, strict=True)) | {"total": contacts.sum(axis=1)}
        rows += [
            {"class_size": size, "classes_per_grade": classes, "level": level, **credible(draws)}
            for level, draws in terms.items()
        ]
    return pd.DataFrame(rows)


def class_size_exponents(mixing: FittedMixing) -> pd.DataFrame:
    """The fitted γ of each `level`, with its credible interval."""
    return pd.DataFrame(
        [credible(mixing.draws[f"gamma_{level}"]) for level in LEVELS],
        index=pd.Index(LEVELS, name="level"),
    )


def R_by_class_size(mixing: FittedMixing, baseline: School) -> pd.DataFrame:
    """R relative to `baseline` as its classes halve, as fitted and if density-dependent."""
    rows = []
    rivals = {"Fitted": mixing, "Density-dependent": mixing.density_dependent(baseline)}
    sizes = range(baseline.class_size // 2, baseline.class_size + 1)
    for group, rival in rivals.items():
        whole = rival.contacts(baseline).sum(axis=1)
        for size in sizes:
            smaller = rival.contacts(School(baseline.grades, baseline.classes_per_grade, size))
            rows.append(
                {"group": group, "class_size": size, **credible(smaller.sum(axis=1) / whole)}
            )
    return pd.DataFrame(rows)
