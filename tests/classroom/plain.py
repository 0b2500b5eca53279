"""Eq. 3 of Endo et al. (2022), pupil by pupil and one outbreak at a time."""

import numpy as np
import pandas as pd


def pair_forces(scenario, contacts):
    """The force of infection between each pair of pupils, from one draw's contacts for R = 1."""
    school, measures = scenario.school, scenario.measures
    class_of = np.arange(school.pupils) // school.class_size
    grade_of = class_of // school.classes_per_grade
    grade_size = school.class_size * school.classes_per_grade
    in_class = contacts[0] / school.class_size * measures.inside_class_factor
    in_grade = contacts[1] / max(grade_size - school.class_size, 1) * measures.outside_class_factor
    in_school = contacts[2] / max(school.pupils - grade_size, 1) * measures.outside_class_factor
    forces = np.where(grade_of[:, None] == grade_of, in_grade, in_school)
    return scenario.R * np.where(class_of[:, None] == class_of, in_class, forces)


def outbreak(scenario, forces, rng):
    """One outbreak, which stops as soon as nothing more can happen."""
    school, measures = scenario.school, scenario.measures
    length = len(scenario.pathogen.infectiousness)
    unfound = (1 - measures.symptomatic_share * np.array(scenario.pathogen.onset)) * (
        1 - measures.daily_test_rate
    ) ** np.arange(length)
    profile = np.array(scenario.pathogen.infectiousness) * (1 if measures.closure_days else unfound)
    class_of = np.arange(school.pupils) // school.class_size
    k = scenario.dispersion
    weight = np.ones(school.pupils) if k is None else rng.gamma(k, 1 / k, school.pupils)
    delay = (rng.random((school.pupils, 1)) < unfound).sum(axis=1)
    delay = np.where(delay < length, delay, np.inf)

    infected_on = np.full(school.pupils, np.inf)
    infected_on[rng.integers(school.pupils)] = last_day = rng.integers(5)
    closed_until = np.full(school.classes, -1)
    days_lost = 0
    for day in range(last_day, scenario.days):
        closed = closed_until >= day
        if day > last_day + length and not closed.any():
            break
        if day % 7 < 5 or not scenario.weekends:
            days_lost += closed.sum()
            present = ~closed[class_of]
            age = day - infected_on
            infectious = present & (age >= 1) & (age <= length)
            shedding = weight[infectious] * profile[age[infectious].astype(int) - 1]
            caught = rng.random(school.pupils) < 1 - np.exp(-shedding @ forces[infectious])
            caught &= present & np.isinf(infected_on)
            if caught.any():
                infected_on[caught] = last_day = day
        if measures.closure_days:
            found = class_of[infected_on + delay == day]
            closed_until[found[~closed[found]]] = day + measures.closure_days

    cases = np.isfinite(infected_on)
    return {
        "final_size": cases.sum(),
        "classes_reached": len(set(class_of[cases])),
        "peak_week_cases": np.bincount(infected_on[cases].astype(int) // 7).max(),
        "last_day": last_day,
        "class_days_lost": days_lost,
    }


def simulate_outbreaks(scenario, replicates, rng):
    contacts = scenario.mixing.contacts(scenario.school)
    draws = contacts[rng.integers(len(contacts), size=replicates)]
    return pd.DataFrame(outbreak(scenario, pair_forces(scenario, draw), rng) for draw in draws)
