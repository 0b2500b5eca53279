"""The paper's claims about simulated outbreaks.

Where the paper says "about", a share holds if it rounds to the same ten per cent.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from schoolspread.classroom import outbreak_risk
from schoolspread.classroom.detection import chance_of_any
from schoolspread.classroom.experiments import (
    CLOSURE,
    CLOSURE_TESTS,
    COHORTINGS,
    NONE,
    R_VALUES,
    ROUTINE,
    STRUCTURES,
    SYMPTOMS,
    TESTS,
    WITHOUT_CLOSURE,
    Comparison,
    summarise,
)
from schoolspread.evidence.matsumoto.published import STORED_REPLICATES
from schoolspread.evidence.scorecard import Claim, in_interval, statement
from schoolspread.uncertainty import Estimate

NO_REFERENCE = "The authors stored no runs with closures."


def clearly_below(one: Estimate, other: Estimate) -> bool:
    """Whether `one` is smaller than `other` by more than three combined standard errors."""
    return other.value - one.value > 3 * math.hypot(one.se, other.se)


def routine_claims(covid: Comparison, influenza: Comparison) -> list[Claim]:
    """Claims on class structures, screening and cohorting."""
    shares = {name: covid[name, 2.0].mean("share_infected") for name in ROUTINE}
    size = {key: result.mean().value for key, result in covid.items()}
    waits = covid[NONE, 2.0].days_to_most_classes
    by_day = {day: float(np.mean(waits <= day)) for day in (20, 30)}
    half, half_offset, strict, strict_offset = (shares[name] for name in COHORTINGS)
    peak = {name: covid[name, 2.0].mean("peak_week_cases") for name in ROUTINE}
    helpful = [name for name in ROUTINE if clearly_below(shares[name], shares[NONE])]
    lower_peak = [name for name in helpful if clearly_below(peak[name], peak[NONE])]
    covid_left, influenza_left = (
        runs[TESTS, 2.0].mean().value / runs[NONE, 2.0].mean().value for runs in (covid, influenza)
    )
    return [
        statement(
            "Smaller or fewer classes do not help",
            "no control; may increase the final size",
            f"{_percentages(shares[name].value for name in STRUCTURES)} infected",
            not any(name in helpful for name in STRUCTURES),
            "model",
            "R = 2; the baseline first, then the order of the paper's Table 2.",
        ),
        statement(
            "Time to reach most classes",
            "20 to 30 days at the earliest",
            f"{by_day[20]:.1%} of outbreaks by day 20, {by_day[30]:.1%} by day 30",
            by_day[20] < 0.05 <= by_day[30],
            "model",
            "R = 2; the earliest is taken to mean the fastest 5%.",
        ),
        *(
            statement(
                f"{name} at R = {R:g} is like no measures at R = 0.8",
                "comparable",
                f"mean size {size[name, R]:.1f} against {size[NONE, 0.8]:.1f}",
                size[name, R] / size[NONE, 0.8] < size[NONE, R] / size[name, R],
                "model",
                f"Holds if nearer to that, as a ratio, than to its own {size[NONE, R]:.1f}.",
            )
            for name, R in ((SYMPTOMS, 1.5), (TESTS, 2.0))
        ),
        statement(
            "Cohorting helps, but less if mixing within classes rises",
            "effective; limited with compensation",
            "mean sizes " + ", ".join(f"{size[name, 2.0]:.1f}" for name in COHORTINGS),
            all(name in helpful for name in COHORTINGS)
            and clearly_below(half, half_offset)
            and clearly_below(strict, strict_offset),
            "model",
            f"R = 2, against {size[NONE, 2.0]:.1f} with no measures.",
        ),
        statement(
            "What lowers the final size also lowers the peak week",
            "yes",
            f"{len(lower_peak)} of {len(helpful)} interventions",
            lower_peak == helpful,
            "model",
            "R = 2.",
        ),
        statement(
            "Screening does less against influenza than against COVID-19",
            "less effective",
            f"leaves {influenza_left:.0%} of cases, against {covid_left:.0%}",
            influenza_left > covid_left,
            "model",
            "R = 2, with tests.",
        ),
    ]


def risk_claims(
    covid: Comparison, overdispersed: Comparison, at_target: Mapping[float, ArrayLike]
) -> list[Claim]:
    """Claims on ten introductions; `at_target` holds final sizes at a screened R of 0.4 and 0.5."""
    over_10 = {R: outbreak_risk(sizes, 10, 10).value for R, sizes in at_target.items()}
    over_30 = outbreak_risk(at_target[0.5], 30, 10).value
    even, uneven = (
        outbreak_risk(runs[NONE, 2.0].final_size, 10, 10) for runs in (covid, overdispersed)
    )
    return [
        statement(
            "Risk of over 10 cases from ten introductions, at R = 0.5 after measures",
            "at most around 20%",
            f"{over_10[0.5]:.0%}",
            round(over_10[0.5], 1) <= 0.2,
            "model",
            "The target is the stated R times the share that screening and weekends leave.",
            why=f"The risk is steep here: {over_10[0.4]:.0%} at R = 0.4. "
            "The paper's target is a round figure, read from nine curves.",
        ),
        statement(
            "Risk of over 30 cases in the same setting",
            "almost negligible",
            f"{over_30:.1%}",
            over_30 < 0.01,
            "model",
            "Holds if under 1%.",
        ),
        statement(
            "Overdispersion lowers the risk of a large outbreak",
            "the risk decreases",
            f"{uneven.value:.0%} against {even.value:.1%}",
            clearly_below(uneven, even),
            "model",
            "R = 2, with ten introductions.",
        ),
    ]


def detection_claims(detection: pd.DataFrame) -> list[Claim]:
    """Claims on the spread that precedes the first detection."""
    unseen = [chance_of_any(detection, "undetected", R) for R in R_VALUES]
    plain, tested, cohorted = (
        [chance_of_any(detection, "spillover", R, watch) for R in R_VALUES]
        for watch in detection["watch"].unique()
    )
    each_R = "R = 2, 1.5 and 0.8."
    return [
        statement(
            "Chance of an undetected case when the first is found",
            "about 50% or more",
            _percentages(unseen),
            round(min(unseen), 1) >= 0.5,
            "model",
            each_R,
            why="At R = 0.8 most introductions infect nobody; the paper may mean R above 1.",
        ),
        *(
            in_interval(
                f"Chance of spillover to another class by then, R = {R:g}, %",
                25,
                50,
                100 * chance,
                "model",
                why="The paper's range is a round one, read from 500 outbreaks, whose standard "
                f"error would be {100 * math.sqrt(chance * (1 - chance) / STORED_REPLICATES):.1f}.",
            )
            for R, chance in zip(R_VALUES[:2], plain, strict=False)
        ),
        statement(
            "Chance of spillover with tests",
            "around 10%",
            _percentages(tested),
            all(round(chance, 1) == 0.1 for chance in tested),
            "model",
            each_R,
            why="The paper gives one round figure for all three values of R.",
        ),
        statement(
            "Chance of spillover with cohorts",
            "comparable with tests",
            _percentages(cohorted),
            all(abs(c - t) < abs(c - p) for p, t, c in zip(plain, tested, cohorted, strict=True)),
            "model",
            f"{each_R} Holds if nearer to the chance with tests than to that with neither.",
        ),
    ]


def closure_claims(covid: Comparison, influenza: Comparison) -> list[Claim]:
    """Claims on closing single classes."""
    size = {name: covid[name, 2.0].mean() for pair in WITHOUT_CLOSURE.items() for name in pair}
    days = covid[CLOSURE_TESTS, 2.0].mean("class_days_lost").value
    covid_days, influenza_days = (
        runs[CLOSURE, 2.0].mean("class_days_lost") for runs in (covid, influenza)
    )
    return [
        statement(
            "Closing single classes shrinks outbreaks",
            "effective across settings",
            f"mean size {size[NONE].value:.1f} falls to {size[CLOSURE].value:.1f} at R = 2",
            all(
                clearly_below(covid[name, 2.0].mean(), covid[routine, 2.0].mean())
                for name, routine in WITHOUT_CLOSURE.items()
            ),
            "model",
            NO_REFERENCE,
        ),
        statement(
            "Closure adds little to testing",
            "marginal, for 10 to 20 days lost",
            f"{size[TESTS].value:.1f} falls to {size[CLOSURE_TESTS].value:.1f}, "
            f"for {days:.1f} class-days",
            size[TESTS].value - size[CLOSURE_TESTS].value < 1 and 10 <= round(days, -1) <= 20,
            "model",
            "R = 2; holds if it saves under one case, and the days round to 10 or 20. "
            f"{NO_REFERENCE}",
        ),
        statement(
            "Closures cost fewer days for influenza than for COVID-19",
            "fewer days",
            f"{influenza_days.value:.1f} against {covid_days.value:.1f} class-days",
            clearly_below(influenza_days, covid_days),
            "model",
            f"R = 2, on symptoms alone. {NO_REFERENCE}",
        ),
    ]


def texas_claims(covid: Comparison, attack_rates: ArrayLike | None) -> list[Claim]:
    """The comparison with Texas, or no claim if its data is absent."""
    if attack_rates is None:
        return []
    seen, ours = summarise(attack_rates), covid[SYMPTOMS, 2.0].summary["share_infected"]
    keys = ("value", "upper_95", "upper_99")
    return [
        statement(
            "Screened outbreaks at R = 2 resemble those in Texas",
            "the same order of magnitude",
            f"{_percentages(ours[key] for key in keys)}, "
            f"against {_percentages(seen[key] for key in keys)}",
            all(0.1 < ours[key] / seen[key] < 10 for key in keys),
            "real data",
            "Mean and upper 95% and 99% bounds of the share infected.",
        )
    ]


def _percentages(shares: Iterable[float]) -> str:
    return ", ".join(f"{share:.0%}" for share in shares)
