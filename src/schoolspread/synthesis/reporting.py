"""Classroom outbreaks as the Canadian reports would have shown them."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from schoolspread.classroom import FittedMixing, Measures, Scenario, covid, simulate_days
from schoolspread.clusters import (
    Ascertainment,
    ascertain,
    fit_regions,
    fit_sizes,
    group_reports,
)
from schoolspread.synthesis.schools import PRIMARY, matched_scenario
from schoolspread.uncertainty import Estimate, mean_estimate

PAPER = Ascertainment(individual=0.75)
LARGE_CLUSTER = 20
BATCHES = 8
# Each response, with the ends of a range of R that spans the provinces' Rc under it.
RESPONSES = {
    "No response": (Measures(), (0.4, 1.0)),
    "Class closure": (Measures(0.5, closure_days=10), (0.5, 1.8)),
}
DISPERSIONS = {"Cases alike": None, "Dispersion 1": 1.0, "Dispersion 0.3": 0.3}


def reported_clusters(
    scenario: Scenario,
    replicates: int,
    rng: np.random.Generator,
    ascertainment: Ascertainment = PAPER,
    window: int = 7,
) -> pd.DataFrame:
    """The clusters that would be reported of classroom outbreaks, each in a school of its own.

    A case is dated by its infection plus an incubation period. Cases are then ascertained and
    chained as by Tupper et al. (2022), so an outbreak can vanish or break into several clusters.
    The columns are those of `clusters.group_reports`, with the replicate as `school`.
    """
    days = simulate_days(scenario, replicates, rng)
    school, day = (days[name].to_numpy().repeat(days["infections"]) for name in days.columns[:2])
    incubation = np.searchsorted(scenario.pathogen.onset, rng.random(day.size))
    cases = pd.DataFrame({"school": school, "date": day + incubation})
    return group_reports(ascertain(cases, rng, ascertainment), window)


def describe_clusters(clusters: pd.DataFrame) -> dict[str, Estimate]:
    """The fitted `Rc` and `k`, and the `tail`: the share of clusters with 20 cases or more.

    Errors come from independent batches of outbreaks, since the likelihood's own would assume
    that the negative binomial is right.
    """
    batches = clusters["size"].groupby(clusters["school"] % BATCHES)
    whole, parts = _summary(clusters["size"]), [_summary(sizes) for _, sizes in batches]
    return {
        name: Estimate(value, mean_estimate([part[name] for part in parts]).se)
        for name, value in whole.items()
    }


def fit_curves(
    mixing: FittedMixing, replicates: int, rng: np.random.Generator, points: int
) -> pd.DataFrame:
    """`describe_clusters` in the primary school, for each `response`, `cases` and `R`."""
    rows = []
    for response, (measures, ends) in RESPONSES.items():
        for cases, dispersion in DISPERSIONS.items():
            for R in np.linspace(*ends, points):
                scenario = matched_scenario(
                    covid(), mixing, R, PRIMARY, measures, dispersion=dispersion, days=200
                )
                fit = describe_clusters(reported_clusters(scenario, replicates, rng))
                rows.append({"response": response, "cases": cases, "R": Estimate(R, 0), **fit})
    return pd.DataFrame(rows)


def describe_provinces(frequencies: pd.DataFrame) -> pd.DataFrame:
    """Each `region`'s `clusters`, its `Rc` and `k` as `Estimate`s, and its `large` clusters."""
    fits = fit_regions(frequencies, PAPER)
    large = frequencies[frequencies["size"] >= LARGE_CLUSTER].groupby("region")["clusters"].sum()
    return fits[["region", "clusters"]].assign(
        Rc=list(map(Estimate, fits["Rc"], fits["Rc_se"])),
        k=list(map(Estimate, fits["k"], fits["k_se"])),
        large=large.reindex(fits["region"], fill_value=0).to_numpy(),
    )


def read_off(curve: pd.DataFrame, Rc: Estimate, names: Iterable[str]) -> dict[str, Estimate]:
    """Other columns of a curve where it passes `Rc`, with the errors of both; NaN off its ends."""
    x, x_se = np.transpose(curve["Rc"].tolist())
    x = np.maximum.accumulate(x)
    if not x[0] < Rc.value <= x[-1]:
        return dict.fromkeys(names, Estimate(math.nan))
    above = int(np.searchsorted(x, Rc.value))
    shift = math.hypot(Rc.se, np.interp(Rc.value, x, x_se))
    found = {}
    for name in names:
        y, y_se = np.transpose(curve[name].tolist())
        slope = (y[above] - y[above - 1]) / (x[above] - x[above - 1])
        se = math.hypot(np.interp(Rc.value, x, y_se), slope * shift)
        found[name] = Estimate(float(np.interp(Rc.value, x, y)), se)
    return found


def match_provinces(curves: pd.DataFrame, provinces: pd.DataFrame) -> pd.DataFrame:
    """The `R` that gives each province's Rc, and the `k` and `large` clusters that come with it.

    The error of `large` includes the Poisson noise of a count. `k_agrees` and `tail_agrees` say
    whether the province's own value lies within three combined standard errors.
    """
    rows = []
    for (response, cases), curve in curves.groupby(["response", "cases"], sort=False):
        for province in provinces.itertuples():
            R, k, tail = read_off(curve, province.Rc, ["R", "k", "tail"]).values()
            expected = tail.value * province.clusters
            # At least one cluster's variance, or an expected count of none could never agree.
            noise = math.sqrt(max(expected, 1))
            large = Estimate(expected, math.hypot(tail.se * province.clusters, noise))
            k_error = math.hypot(k.se, province.k.se)
            rows.append(
                {
                    **{"response": response, "cases": cases, "region": province.region},
                    **{"R": R, "k": k, "k_seen": province.k},
                    **{"large": large, "large_seen": province.large},
                    "k_agrees": abs(k.value - province.k.value) <= 3 * k_error,
                    "tail_agrees": abs(expected - province.large) <= 3 * large.se,
                }
            )
    return pd.DataFrame(rows)


def _summary(sizes: pd.Series) -> Mapping[str, float]:
    fit = fit_sizes(sizes, PAPER)
    return {"Rc": fit.Rc.value, "k": fit.k.value, "tail": float((sizes >= LARGE_CLUSTER).mean())}
