"""Other readings of the paper and its scripts, simulated to measure what each erratum changes."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from schoolspread.classroom.curves import seasonal_R
from schoolspread.classroom.detection import WATCHES, chance_of_any, first_detection
from schoolspread.classroom.mixing import CENTRE, LEVELS, FittedMixing
from schoolspread.classroom.outbreaks import outbreak_risk
from schoolspread.classroom.pathogens import Pathogen, incubation_cdf
from schoolspread.classroom.risks import CountingSchools, final_sizes
from schoolspread.classroom.scenario import Scenario
from schoolspread.classroom.school import Measures
from schoolspread.classroom.spread import Classes

# Lognormal (meanlog, sdlog) of He et al. (2020), which the authors' script for Fig. 4A uses.
SCRIPT_INCUBATION = (1.434065, 0.6612)


class AverageFirstCase(CountingSchools):
    """The authors' overdispersion, which leaves the first case with average infectiousness."""

    def infectiousness(self, infected: Classes) -> NDArray[np.float64]:
        return np.where(self.count(infected) == 1, 1.0, super().infectiousness(infected))


@dataclass(frozen=True)
class Readings:
    """Results under each other reading. Sizes are means, and risks are of over 10 cases."""

    uncentred_seasonal_R: float
    size_scaled_in_own_school: float
    size_isolated_at_onset: float
    size_without_weekends: float
    size_over_360_days: float
    spillover_without_phi: float
    spillover_with_script_incubation: float
    risk_with_average_first_case: float


def other_readings(
    baseline: Scenario, mixing: FittedMixing, replicates: int, rng: np.random.Generator
) -> Readings:
    """Simulate `baseline`, whose mixing is `mixing`, with one thing read differently at a time."""

    def mean_size(scenario: Scenario) -> float:
        return float(final_sizes(scenario, replicates, rng).mean())

    def spillover(pathogen: Pathogen, share: float) -> float:
        watch = {"Symptoms only": WATCHES["Symptoms only"]}
        scenario = replace(baseline, pathogen=pathogen)
        found = first_detection(scenario, (baseline.R,), replicates, rng, watch, (share,))
        return chance_of_any(found, "spillover", baseline.R, symptomatic_share=share)

    pathogen, onset = baseline.pathogen, baseline.pathogen.onset
    a_day_early = replace(pathogen, onset=(*onset[1:], onset[-1]))
    script_onset = incubation_cdf(np.arange(len(onset)), (SCRIPT_INCUBATION,))
    overdispersed = final_sizes(
        replace(baseline, dispersion=0.2), replicates, rng, AverageFirstCase
    )
    return Readings(
        uncentred_seasonal_R=seasonal_R(_uncentred(mixing), baseline.school)["value"],
        size_scaled_in_own_school=mean_size(
            replace(baseline, mixing=replace(mixing, reference=baseline.school))
        ),
        size_isolated_at_onset=mean_size(
            replace(baseline, pathogen=a_day_early, measures=Measures(symptomatic_share=0.5))
        ),
        size_without_weekends=mean_size(replace(baseline, weekends=False)),
        size_over_360_days=mean_size(replace(baseline, days=360)),
        spillover_without_phi=spillover(pathogen, 1.0),
        spillover_with_script_incubation=spillover(
            replace(pathogen, onset=tuple(script_onset)), 0.5
        ),
        risk_with_average_first_case=outbreak_risk(overdispersed, 10, introductions=10).value,
    )


def _uncentred(mixing: FittedMixing) -> FittedMixing:
    """Eq. 2 as printed, with n and m in place of n/30 and m/3."""
    draws = mixing.draws.copy()
    for level in LEVELS:
        draws[f"log_beta_{level}"] -= draws[f"gamma_{level}"] * math.log(CENTRE.class_size)
        draws[f"log_beta_{level}"] -= draws[f"delta_{level}"] * math.log(CENTRE.classes_per_grade)
    return FittedMixing(draws)
