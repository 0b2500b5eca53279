"""The study's classroom policies, run in both phases and across the network."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schoolspread.classroom import (
    FittedMixing,
    Measures,
    Mixing,
    Scenario,
    School,
    covid,
    simulate_outbreaks,
)
from schoolspread.network import SchoolNetwork, final_size, outbreak_probability
from schoolspread.synthesis.nation import NetworkRisk, draw_risks, network_risk
from schoolspread.synthesis.schools import (
    NO_MEASURES,
    SCHOOLS,
    SECONDARY,
    SchoolOutbreak,
    attack_shares,
    matched_scenario,
    school_outbreak,
)
from schoolspread.uncertainty import Estimate, mean_estimate

FORMULA = "England formula"
LARGE_SCHOOL = School(1, 1, 5000)


@dataclass(frozen=True)
class Policy:
    """Measures, and what becomes of classes: `classes` times as many, of `size` times the size."""

    measures: Measures = NO_MEASURES
    classes: int = 1
    size: float = 1.0


# In order of how much they disturb a school. The order is a judgement, not a result.
POLICIES = {
    "No measures": Policy(),
    "Screening": Policy(Measures(0.5)),
    "Cohorts": Policy(Measures(outside_class_factor=0.5)),
    "Screening, cohorts": Policy(Measures(0.5, outside_class_factor=0.5)),
    "Screening, tests": Policy(Measures(0.5, 0.1)),
    "All three": Policy(Measures(0.5, 0.1, outside_class_factor=0.5)),
    "Class closure": Policy(Measures(0.5, closure_days=10)),
    "Split classes": Policy(classes=2, size=0.5),
    "Two shifts": Policy(size=0.5),
}


@dataclass(frozen=True)
class Experiment:
    """COVID-19 on one network: the assumptions, and how many times each model is run."""

    network: SchoolNetwork
    mixing: FittedMixing
    replicates: int
    resamples: int
    q: float = 0.15
    dispersion: float | None = None
    cut_off: float | None = None
    secondary_classes: bool = True

    def shares(
        self, R: float, policy: Policy, rng: np.random.Generator
    ) -> dict[str, NDArray[np.float64]]:
        """Attack shares by phase. They are of the whole roll, even if it attends in shifts."""
        shares = {}
        for phase, school in SCHOOLS.items():
            scenario = matched_scenario(
                covid(), self.mixing, R, school, policy.measures, dispersion=self.dispersion
            )
            attending = School(
                school.grades,
                school.classes_per_grade * policy.classes,
                round(school.class_size * policy.size),
            )
            scenario = replace(scenario, school=attending)
            if school == SECONDARY and not self.secondary_classes:
                scenario = without_classes(scenario)
            sizes = simulate_outbreaks(scenario, self.replicates, rng)["final_size"]
            shares[phase] = attack_shares(sizes, school.pupils)
        return shares

    def risk(
        self, shares: Mapping[str, NDArray[np.float64]], rng: np.random.Generator
    ) -> NetworkRisk:
        """What those outbreaks do on the network."""
        sizes = {"resamples": self.resamples, "replicates": 2}
        return network_risk(self.network, shares, q=self.q, rng=rng, cut_off=self.cut_off, **sizes)


def without_classes(scenario: Scenario) -> Scenario:
    """The same school with each grade as one class, and as much transmission between grades."""
    school, mixing = scenario.school, scenario.mixing
    between = (mixing.shares(school) if isinstance(mixing, FittedMixing) else mixing).within_school
    grades = School(school.grades, 1, school.pupils // school.grades)
    return replace(scenario, school=grades, mixing=Mixing(1 - between, 0, between))


def formula_outbreak(R: float) -> SchoolOutbreak:
    """The England paper's outbreak: unchecked, in an endless well-mixed school."""
    return SchoolOutbreak(Estimate(outbreak_probability(R)), Estimate(final_size(R)))


def bridge(
    mixing: FittedMixing, R: float, replicates: int, rng: np.random.Generator
) -> dict[str, SchoolOutbreak]:
    """From the England formula to the study's two schools, one assumption at a time."""
    large = Scenario(covid(), Mixing.even(LARGE_SCHOOL), R, LARGE_SCHOOL, weekends=False, days=999)
    scenarios = {
        f"Well mixed, {LARGE_SCHOOL.pupils:,} pupils, geometric": replace(large, dispersion=1),
        "All cases equally infectious": large,
        f"Weekends, {SECONDARY.pupils:,} pupils": matched_scenario(
            covid(), Mixing.even(SECONDARY), R, SECONDARY
        ),
        **{
            f"Classes: the {phase} school": matched_scenario(covid(), mixing, R, SCHOOLS[phase])
            for phase in reversed(SCHOOLS)
        },
    }
    outbreaks = {FORMULA: formula_outbreak(R)}
    for name, scenario in scenarios.items():
        sizes = simulate_outbreaks(scenario, replicates, rng)["final_size"]
        outbreaks[name] = school_outbreak(attack_shares(sizes, scenario.school.pupils))
    return outbreaks


def compare_policies(
    experiment: Experiment, R_values: Iterable[float], rng: np.random.Generator
) -> pd.DataFrame:
    """A row for each `R` and `policy`, the formula included, in which every cell is an `Estimate`.

    The columns are those of `NetworkRisk`, and the `chance` and `share` of each phase.
    """
    rows = []
    for R in R_values:
        outbreaks = dict.fromkeys(SCHOOLS, formula_outbreak(R))
        networks = 2 * experiment.resamples
        draws = draw_risks(experiment.network, outbreaks, experiment.q, networks, rng)
        rows.append(_row(R, FORMULA, outbreaks, NetworkRisk(*map(mean_estimate, draws.T))))
        for name, policy in POLICIES.items():
            shares = experiment.shares(R, policy, rng)
            outbreaks = {phase: school_outbreak(attack) for phase, attack in shares.items()}
            rows.append(_row(R, name, outbreaks, experiment.risk(shares, rng)))
    return pd.DataFrame(rows)


def weakest_policies(risks: pd.DataFrame, limit: float) -> pd.DataFrame:
    """For each R, the first `policy` whose 95% interval of households lies below `limit`.

    `policy` is empty if none does. `borderline` lists the milder ones whose interval holds it.
    """
    rows = []
    for R, table in risks[risks["policy"] != FORMULA].groupby("R"):
        weakest, borderline = "", []
        for policy, households in zip(table["policy"], table["households"], strict=True):
            if households.high < limit:
                weakest = policy
                break
            if households.low < limit:
                borderline.append(policy)
        rows.append({"R": R, "policy": weakest, "borderline": borderline})
    return pd.DataFrame(rows)


def vary_assumptions(
    experiment: Experiment, R: float, policies: Iterable[str], rng: np.random.Generator
) -> pd.DataFrame:
    """`households` at risk for each `assumption` and `policy`, one change at a time."""
    same_schools = {
        "As in the chapter": experiment,
        "Major: over 2%": replace(experiment, cut_off=0.02),
        "Major: over 10%": replace(experiment, cut_off=0.1),
        "q = 0.08": replace(experiment, q=0.08),
        "q = 0.3": replace(experiment, q=0.3),
    }
    other_schools = {
        "Dispersion 0.2": replace(experiment, dispersion=0.2),
        "No secondary classes": replace(experiment, secondary_classes=False),
    }
    rows = []
    for policy in policies:
        usual = experiment.shares(R, POLICIES[policy], rng)
        for name, varied in (same_schools | other_schools).items():
            shares = usual if name in same_schools else varied.shares(R, POLICIES[policy], rng)
            rows.append((name, policy, varied.risk(shares, rng).households))
    return pd.DataFrame(rows, columns=["assumption", "policy", "households"])


def _row(
    R: float, policy: str, outbreaks: Mapping[str, SchoolOutbreak], risk: NetworkRisk
) -> dict[str, object]:
    in_school = {
        f"{phase}_{name}": estimate
        for phase, outbreak in outbreaks.items()
        for name, estimate in outbreak._asdict().items()
    }
    return {"R": R, "policy": policy, **in_school, **risk._asdict()}
