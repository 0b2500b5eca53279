"""True cases, made up, and the forms in which public bodies would publish them."""

import numpy as np
import pandas as pd

START = np.datetime64("2021-01-04")
INTERVALS = {
    "daily": [1],
    "weekdays": [1, 1, 1, 1, 3],
    "twice weekly": [3, 4],
    "weekly": [7],
    "fortnightly": [14],
    "irregular": [7, 2, 12, 5, 9, 3],
}


def true_cases(rng, schools=30, days=120, introductions=2.0, Rc=1.2, k=0.4):
    """New cases as an array, school by day: introductions, each with its secondary cases."""
    count = max(3, rng.poisson(schools * introductions))
    school, day = rng.integers(schools, size=count), rng.integers(days, size=count)
    source = np.repeat(np.arange(count), rng.negative_binomial(k, k / (k + Rc), count))
    new = np.zeros((schools, days + 8), dtype=int)
    np.add.at(new, (school, day), 1)
    np.add.at(new, (school[source], day[source] + rng.integers(8, size=len(source))), 1)
    return new[:, :days]


def list_days(interval, days):
    steps = np.cumsum([0, *np.resize(INTERVALS[interval], days)])
    return steps[steps < days]


def published(new, interval="daily", form="new", *, lasts=14, zeros=False):
    """A list on each day of `interval`: of `new` cases, `cumulative` totals or `active` cases."""
    days = list_days(interval, new.shape[1])
    totals = new.cumsum(axis=1)
    if form == "active":
        totals = totals - np.pad(totals, ((0, 0), (lasts, 0)))[:, :-lasts]
    counts = np.diff(totals[:, days], prepend=0) if form == "new" else totals[:, days]
    school, place = np.nonzero(counts >= (not zeros))
    return pd.DataFrame(
        {
            "school": [f"School {number:03}" for number in school],
            "date": (START + days[place]).astype(str),
            "cases": counts[school, place],
        }
    )
