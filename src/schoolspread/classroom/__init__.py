"""Outbreaks within and between the classes of one school (Endo et al. 2022).

Describe a `Scenario`, then pass it to `simulate_outbreaks` or `simulate_days`:

    scenario = Scenario(covid(), Mixing(0.6, 0.1, 0.3), R=2, measures=Measures(daily_test_rate=0.1))
    outbreaks = simulate_outbreaks(scenario, replicates=10_000, rng=np.random.default_rng(1))
"""

from schoolspread.classroom.mixing import FittedMixing, Mixing
from schoolspread.classroom.outbreaks import outbreak_risk, simulate_days, simulate_outbreaks
from schoolspread.classroom.pathogens import Pathogen, covid, influenza, named_pathogen
from schoolspread.classroom.scenario import Scenario, effective_R, retained_share, school_R
from schoolspread.classroom.school import Measures, School

__all__ = [
    "FittedMixing",
    "Measures",
    "Mixing",
    "Pathogen",
    "Scenario",
    "School",
    "covid",
    "effective_R",
    "influenza",
    "named_pathogen",
    "outbreak_risk",
    "retained_share",
    "school_R",
    "simulate_days",
    "simulate_outbreaks",
]
