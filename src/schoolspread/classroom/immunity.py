"""Who can be infected when an outbreak begins, and who brings it in."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from schoolspread.classroom.roll import Roll
from schoolspread.classroom.scenario import Scenario
from schoolspread.classroom.seating import Classes


@dataclass(frozen=True)
class Start:
    """A batch before any spread.

    `susceptible` counts each class's pupils who can still be infected, and `exempt` those of
    them whom no quarantine sends home: vaccine failures, and any who will not keep to it. The
    first cases are in neither count.
    """

    susceptible: NDArray[np.int32]
    exempt: NDArray[np.int32]
    first_classes: Classes
    first_exempt: NDArray[np.bool_]


def draw_start(scenario: Scenario, replicates: int, rng: np.random.Generator) -> Start:
    """Draw each replicate's first cases, and the vaccinated pupils who are not protected."""
    school, shape = scenario.school, (replicates, scenario.school.classes)
    failures = np.zeros(shape, np.int32)
    refusing = 1 - scenario.measures.quarantine_uptake if scenario.measures.quarantine_days else 0
    if scenario.first_cases == 1 and not (isinstance(school, Roll) or refusing):
        # The classes are all alike, so the first will do.
        susceptible = np.full(shape, school.class_size, np.int32)
        susceptible[:, 0] -= 1
        first = np.arange(replicates) * school.classes
        return Start(susceptible.ravel(), failures.ravel(), first, np.zeros(replicates, bool))

    roll = school if isinstance(school, Roll) else Roll.from_school(school)
    vaccinated = np.array(roll.vaccinated, np.int64)
    unvaccinated = np.array(roll.sizes, np.int64) - vaccinated
    plain_count = min(scenario.first_cases, int(unvaccinated.sum()))
    plain, breakthrough = (
        rng.multivariate_hypergeometric(pupils, count, replicates, method="count")
        for pupils, count in (
            (unvaccinated, plain_count),
            (vaccinated, scenario.first_cases - plain_count),
        )
    )
    if scenario.vaccine_effectiveness < 1:
        failures[:] = rng.binomial(vaccinated - breakthrough, 1 - scenario.vaccine_effectiveness)
    first = np.concatenate(
        [np.arange(cases.size).repeat(cases.ravel()) for cases in (plain, breakthrough)]
    )
    susceptible = (unvaccinated - plain + failures).astype(np.int32)
    exempt, first_exempt = failures, np.arange(first.size) >= plain_count * replicates
    if refusing:
        exempt = exempt + rng.binomial(unvaccinated - plain, refusing).astype(np.int32)
        first_exempt |= rng.random(first.size) < refusing
    return Start(susceptible.ravel(), exempt.ravel(), first, first_exempt)
