"""Simulated outbreaks as tables, and the risk of a large one."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from schoolspread.classroom.roll import Roll
from schoolspread.classroom.scenario import Scenario
from schoolspread.classroom.school import MAX_PUPILS, School
from schoolspread.classroom.spread import Batch, simulate_batches
from schoolspread.errors import InputError, require_range, require_type
from schoolspread.uncertainty import Estimate, Seed, mean_estimate

MAX_REPLICATE_DAYS = 100_000_000


def simulate_outbreaks(scenario: Scenario, replicates: int, rng: Seed) -> pd.DataFrame:
    """Simulate outbreaks by Eq. 3 of Endo et al. (2022); up to 5,000,000 of them.

    There is a row for each replicate, with the columns:

    - `final_size`: pupils infected within the horizon, the first cases included.
    - `classes_reached`: classes with a case.
    - `peak_week_cases`: infections in the worst calendar week.
    - `last_day`: the day of the last infection; near the horizon, the outbreak may not be over.
    - `class_days_lost`: school days missed through closures, summed over classes.

    With a `Roll`, exclusion or quarantine there are two more:

    - `pupil_days_lost`: school days missed within the horizon through any measure, summed over
      pupils. Days off sick under no measure are not counted.
    - `quarantine_days_lost`: the part of those spent in quarantine.
    """
    require_type("scenario", scenario, Scenario)
    batches = simulate_batches(scenario, replicates, rng)
    by_pupil = scenario.measures.excludes or isinstance(scenario.school, Roll)
    tables = [outcomes(batch, scenario.school, by_pupil) for batch in batches]
    return pd.concat(tables, ignore_index=True).rename_axis("replicate")


def simulate_days(scenario: Scenario, replicates: int, rng: Seed) -> pd.DataFrame:
    """The same outbreaks as `simulate_outbreaks` gives for the same seed, day by day.

    The columns are `replicate`, `day` (0 is a Monday) and `infections`. Days with no infection
    have no row. Replicates times days may be up to 100 million.
    """
    require_type("scenario", scenario, Scenario)
    require_range("replicates", replicates, 1, MAX_REPLICATE_DAYS // scenario.days, whole=True)
    tables, done = [], 0
    for batch in simulate_batches(scenario, replicates, rng):
        keys, infections = np.unique(
            batch.replicate * scenario.days + batch.day, return_counts=True
        )
        replicate, day = np.divmod(keys.astype(np.int64), scenario.days)
        tables.append(
            pd.DataFrame({"replicate": replicate + done, "day": day, "infections": infections})
        )
        done += batch.replicates
    return pd.concat(tables, ignore_index=True)


def outbreak_risk(final_size: ArrayLike, over: int = 10, introductions: int = 1) -> Estimate:
    """The chance of more than `over` secondary cases in all, from so many introductions.

    `final_size` holds simulated outbreaks that each began with one case. Introductions are
    taken to spread independently (Eq. 4 of the paper). The standard error is by the delta method.
    """
    require_range("over", over, 0, MAX_PUPILS, whole=True)
    require_range("introductions", introductions, 1, 1000, whole=True)
    sizes = np.asarray(final_size)
    numeric = sizes.ndim == 1 and sizes.size > 0 and sizes.dtype.kind in "iuf"
    if not (numeric and (np.isfinite(sizes) & (sizes >= 1) & (sizes == sizes.round())).all()):
        raise InputError("final_size must be a list of whole numbers, each at least 1.")
    over = int(over)
    secondary = np.minimum(sizes.astype(float) - 1, over + 1).astype(int)
    one = np.bincount(secondary, minlength=over + 1)[: over + 1] / secondary.size
    others = np.ones(1)
    for _ in range(int(introductions) - 1):
        others = np.convolve(others, one)[: over + 1]
    # The risk when one introduction causes 0, 1, ... cases, averaged over all the others.
    within = np.pad(others, (0, over + 1 - others.size)).cumsum()
    risk = mean_estimate(np.append(1 - within[::-1], 1).clip(0, 1)[secondary])
    return Estimate(risk.value, introductions * risk.se)


def outcomes(batch: Batch, school: School, by_pupil: bool = False) -> pd.DataFrame:
    """The rows of `simulate_outbreaks` for one batch, with the pupils' days lost if `by_pupil`."""
    reached = np.zeros(batch.replicates * school.classes, bool)
    reached.put(batch.replicate * school.classes + batch.school_class, True)
    last_day = np.zeros(batch.replicates, np.int32)
    np.maximum.at(last_day, batch.replicate, batch.day)
    final_size, peak = np.zeros((2, batch.replicates), np.int64)
    mondays = np.searchsorted(batch.day, np.arange(7, last_day.max() + 1, 7, dtype=np.int32))
    for week in np.split(batch.replicate, mondays):
        cases = np.bincount(week, minlength=batch.replicates)
        final_size += cases
        np.maximum(peak, cases, out=peak)
    columns = {
        "final_size": final_size,
        "classes_reached": np.bincount(
            reached.nonzero()[0] // school.classes, minlength=batch.replicates
        ),
        "peak_week_cases": peak,
        "last_day": last_day.astype(np.int64),
        "class_days_lost": batch.class_days_lost,
    }
    days = {
        "pupil_days_lost": batch.pupil_days_lost,
        "quarantine_days_lost": batch.quarantine_days_lost,
    }
    return pd.DataFrame(columns | days if by_pupil else columns)
