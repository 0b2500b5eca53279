"""A real school, pupil by pupil and one outbreak at a time: immunity, exclusion and quarantine."""

import numpy as np
import pandas as pd


def pair_forces(scenario):
    """The force of infection between each pair of pupils, for a school of several grades."""
    roll, mixing, measures = scenario.school, scenario.mixing, scenario.measures
    sizes, years = np.array(roll.sizes), np.array(roll.years)
    in_year = np.bincount(years, sizes)
    rates = np.full(
        (roll.classes, roll.classes),
        mixing.within_school * sizes.sum() / (sizes.sum() ** 2 - (in_year**2).sum()),
    )
    for i, year in enumerate(years):
        same = years == year
        if same.sum() > 1:
            pairs = in_year[year] ** 2 - (sizes[same] ** 2).sum()
            rates[i, same] = mixing.within_grade * in_year[year] / pairs
        rates[i] *= measures.outside_class_factor
        own = mixing.within_class + (mixing.within_grade if same.sum() == 1 else 0)
        rates[i, i] = own / sizes[i] * measures.inside_class_factor
    class_of = np.repeat(np.arange(roll.classes), sizes)
    return scenario.R * rates[class_of][:, class_of]


def outbreak(scenario, forces, rng):
    """One outbreak, which stops as soon as nothing more can happen."""
    roll, measures, pathogen = scenario.school, scenario.measures, scenario.pathogen
    class_of = np.repeat(np.arange(roll.classes), roll.sizes)
    unit = {"class": class_of, "grade": np.array(roll.years)[class_of], "school": 0 * class_of}
    unit = unit[measures.quarantine]
    seat = np.arange(roll.pupils) - np.searchsorted(class_of, class_of)
    vaccinated = seat < np.array(roll.vaccinated)[class_of]
    immune = vaccinated & (rng.random(roll.pupils) < scenario.vaccine_effectiveness)
    obeys = ~vaccinated & (rng.random(roll.pupils) < measures.quarantine_uptake)
    k = scenario.dispersion
    weight = np.ones(roll.pupils) if k is None else rng.gamma(k, 1 / k, roll.pupils)
    profile = np.array(pathogen.infectiousness)
    length = np.flatnonzero(profile)[-1] + 1
    onset = np.searchsorted(pathogen.onset, rng.random(roll.pupils))
    noticed = (rng.random(roll.pupils) < measures.symptomatic_share) & (onset < profile.size)
    delay = np.where(noticed, np.maximum(onset + measures.detection_delay, 0), np.inf)

    infected_on = np.full(roll.pupils, np.inf)
    first = rng.choice(np.flatnonzero(~vaccinated), scenario.first_cases, replace=False)
    infected_on[first] = last_day = rng.integers(5)
    home_until = np.full(roll.pupils, -1)
    days_lost = quarantine_days = 0
    for day in range(scenario.days):
        found_on, age = infected_on + delay, day - infected_on
        over = day > last_day + length and day > home_until.max() and not scenario.community_rate
        if over and not (np.isfinite(found_on) & (found_on >= day)).any():
            break
        force = scenario.community_rate
        if day % 7 < 5 or not scenario.weekends:
            home, found = home_until >= day, found_on < day
            days_lost += home.sum()
            quarantine_days += (home & ~found).sum()
            infectious = ~home & ~found & (age >= 1) & (age <= length)
            shedding = weight[infectious] * profile[age[infectious].astype(int) - 1]
            force = force + ~home * (shedding @ forces[infectious])
        if np.any(force):
            caught = (rng.random(roll.pupils) < 1 - np.exp(-force)) & ~immune
            caught &= np.isinf(infected_on)
            if caught.any():
                infected_on[caught], last_day = day, max(day, last_day)
        today = infected_on + delay == day
        if today.any():
            liable = np.isin(unit, unit[today]) & obeys & (found_on > day)
            home_until[liable] = day + measures.quarantine_days
            home_until[today] = day + measures.exclusion_days

    cases = np.isfinite(infected_on)
    return {
        "final_size": cases.sum(),
        "classes_reached": len(set(class_of[cases])),
        "last_day": last_day,
        "pupil_days_lost": days_lost,
        "quarantine_days_lost": quarantine_days,
    }


def simulate_outbreaks(scenario, replicates, rng):
    forces = pair_forces(scenario)
    return pd.DataFrame(outbreak(scenario, forces, rng) for _ in range(replicates))
