"""Made-up clusters and reports with a known truth, and the reporting process itself."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schoolspread.clusters.checks import require_parameters
from schoolspread.clusters.grouping import complete_reports
from schoolspread.clusters.likelihood import (
    PAPER_ASCERTAINMENT,
    Ascertainment,
    require_ascertainment,
)
from schoolspread.errors import require_range
from schoolspread.uncertainty import Seed, generator

MAX_DRAWS = 10_000_000
FIRST_DAY = np.datetime64("2020-09-01")
YEAR_DAYS = 300
LONGEST_DELAY = 6


def simulate_sizes(
    Rc: float,
    k: float,
    introductions: int,
    rng: Seed,
    ascertainment: Ascertainment = PAPER_ASCERTAINMENT,
) -> NDArray[np.int64]:
    """The reported sizes of the clusters that follow so many index cases.

    Clusters that nobody noticed are left out, so there may be fewer sizes than `introductions`.
    """
    require_parameters(Rc, k)
    require_range("introductions", introductions, 0, MAX_DRAWS, whole=True)
    require_ascertainment(ascertainment)
    rng = generator(rng)
    true_sizes = 1 + rng.poisson(rng.gamma(k, Rc / k, int(introductions)))
    found = rng.binomial(true_sizes, ascertainment.individual)
    return found[rng.random(found.size) < ascertainment.chance_of_alarm(found)]


def simulate_reports(
    Rc: float,
    k: float,
    schools: int,
    rng: Seed,
    ascertainment: Ascertainment = PAPER_ASCERTAINMENT,
    *,
    introductions_per_school: float = 1.0,
) -> pd.DataFrame:
    """A made-up school year of reports: `school`, `date` and `cases` (new that day).

    Index cases fall on random schools and days over 300 days, `introductions_per_school` on
    average. A cluster's later cases are reported 1 to 6 days after its first. Unrelated clusters
    can overlap by chance, as in real reports.
    """
    require_range("schools", schools, 1, MAX_DRAWS, whole=True)
    require_range("introductions_per_school", introductions_per_school, 0, YEAR_DAYS)
    require_parameters(Rc, k)
    introductions = round(schools * introductions_per_school)
    require_range("The expected number of cases", introductions * (Rc + 1), 0, MAX_DRAWS)
    rng = generator(rng)
    sizes = simulate_sizes(Rc, k, introductions, rng, ascertainment)
    school = rng.integers(1, int(schools) + 1, sizes.size)
    start = rng.integers(YEAR_DAYS, size=sizes.size)
    later = rng.multinomial(sizes - 1, np.full(LONGEST_DELAY, 1 / LONGEST_DELAY))
    cases = np.column_stack([np.ones_like(sizes), later])
    cluster, delay = np.nonzero(cases)
    reports = pd.DataFrame(
        {
            "school": school[cluster],
            "date": FIRST_DAY + start[cluster] + delay,
            "cases": cases[cluster, delay],
        }
    )
    daily = reports.groupby(["school", "date"], as_index=False).sum()
    return daily.assign(school="School " + daily["school"].astype(str))


def ascertain(
    outbreaks: pd.DataFrame,
    rng: Seed,
    ascertainment: Ascertainment = PAPER_ASCERTAINMENT,
) -> pd.DataFrame:
    """The reports that would be made of some true outbreaks.

    `outbreaks` has the columns that `group_reports` takes, with true numbers of new cases. Under
    cluster ascertainment each school counts as one outbreak, revealed whole or not at all.
    Returns `region`, `school`, `date` and `cases`, without the rows in which no case was found.
    """
    require_ascertainment(ascertainment)
    reports, rng = complete_reports(outbreaks), generator(rng)
    found = rng.binomial(reports["cases"], ascertainment.individual)
    school = reports.groupby(["region", "school"]).ngroup().to_numpy()
    alarm = ascertainment.chance_of_alarm(np.bincount(school, weights=found))
    revealed = rng.random(alarm.size) < alarm
    return reports.assign(cases=found)[revealed[school] & (found > 0)].reset_index(drop=True)
