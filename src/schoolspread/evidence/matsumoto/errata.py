"""Where the printed paper, or its published scripts, part from the runs behind its figures."""

import pandas as pd

from schoolspread.classroom import FittedMixing, School, outbreak_risk
from schoolspread.classroom.curves import seasonal_R
from schoolspread.classroom.detection import chance_of_any
from schoolspread.classroom.experiments import NONE, SYMPTOMS, Comparison
from schoolspread.classroom.readings import Readings
from schoolspread.classroom.risks import INTRODUCTIONS, THRESHOLDS
from schoolspread.evidence.matsumoto.published import STORED
from schoolspread.evidence.scorecard import Erratum


def find_errata(
    mixing: FittedMixing,
    covid: Comparison,
    overdispersed: Comparison,
    detection: pd.DataFrame,
    readings: Readings,
) -> list[Erratum]:
    """Each erratum, with its effect at R = 2 as this run measured it."""

    def sizes(name: str, other: float) -> str:
        return (
            f"the mean final size is {other:.1f}, against our {covid[name, 2.0].mean().value:.1f} "
            f"and the stored {STORED[name, 2.0].final_size.value:.1f}"
        )

    spillover = chance_of_any(detection, "spillover", 2.0)
    at_least = max(
        outbreak_risk(covid[key].final_size, over - 1, count).value
        - outbreak_risk(covid[key].final_size, over, count).value
        for key in STORED
        for over in THRESHOLDS
        for count in INTRODUCTIONS
    )
    overdispersed_risk = outbreak_risk(overdispersed[NONE, 2.0].final_size, 10, 10).value
    return [
        Erratum(
            "Eq. 1",
            "It isolates a case on the day that it is found. Table 1 and the authors' code do so "
            "from the next day, as we do. It also treats onset and infectiousness as independent.",
            "As printed, with symptom screening, "
            f"{sizes(SYMPTOMS, readings.size_isolated_at_onset)}.",
        ),
        Erratum(
            "Eq. 2",
            "The fitted parameters go with n/30 and m/3, where the equation has n and m.",
            f"As printed, seasonal influenza has R = {readings.uncentred_seasonal_R:.3f}, "
            f"and not {seasonal_R(mixing, School())['value']:.2f}.",
        ),
        Erratum(
            "Methods, rescaling to R",
            "The text suggests that R is set in the baseline school, with classes of 40. "
            "The authors' code sets it for classes of 30, as we do.",
            f"Set in the baseline school, {sizes(NONE, readings.size_scaled_in_own_school)}.",
        ),
        Erratum(
            "Eq. 4",
            "The product should be of q₁(xₗ), where it has q₁(x − xₗ).",
            "None on the results, which use an ordinary convolution.",
        ),
        Erratum(
            "Eq. 5",
            "It leaves out φ, as though every case had symptoms.",
            f"As printed, the chance of spillover is {readings.spillover_without_phi:.0%}, "
            f"against our {spillover:.0%}.",
        ),
        Erratum(
            "Script for Fig. 4A",
            "It approximates Eq. 5 by a hazard, and uses an earlier estimate of the incubation "
            "period than the Methods do.",
            "With that incubation period, the chance of spillover is "
            f"{readings.spillover_with_script_incubation:.0%}, against our {spillover:.0%}.",
        ),
        Erratum(
            "Script for Fig. 2C",
            "It counts outbreaks of at least 10 or 30 secondary cases; the caption says more than.",
            f"Risks are up to {100 * at_least:.0f} percentage points higher.",
        ),
        Erratum(
            "Script for Fig. S4",
            "Its overdispersion leaves out the first case, which we include.",
            "With ten introductions, the risk of over 10 secondary cases is "
            f"{readings.risk_with_average_first_case:.0%}, against our {overdispersed_risk:.0%}.",
        ),
        Erratum(
            "Published scripts",
            "They seem to be a different revision from the one behind the figures. The COVID-19 "
            "profile is missing, the calendar of weekends is cleared before each run, runs last "
            "360 days, and closures last 5 days from the day after infection. We follow the paper.",
            f"Without weekends, {sizes(NONE, readings.size_without_weekends)}. "
            f"Over 360 days it is {readings.size_over_360_days:.1f}.",
        ),
    ]
