"""The model as one would first write it: every pupil, every day, a number for every decision."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from schoolspread.screening import Positivity, positivity

DAY_NAMES = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


@dataclass
class Pupil:
    group: int
    symptomatic: bool
    onset_age: int
    reluctance: float
    immune: bool = False
    infected_on: int | None = None
    isolated_until: int = 0
    confirmed: bool = False
    tested_positive: bool = False

    def age(self, day):
        return 0 if self.infected_on is None else max(day - self.infected_on, 0)


@dataclass
class School:
    """One replicate. `numbers[kind][day][pupil]` is uniform; day 0 is for the starting state."""

    K: float
    asymptomatic_infectiousness: float
    pupils: list
    numbers: dict
    group_isolation: set = field(default_factory=set)
    group_testing: set = field(default_factory=set)


def draw_school(setting, rng):
    """A replicate drawn in the obvious way, sharing nothing with the fast simulator."""

    def draw(value):
        return rng.uniform(*value) if isinstance(value, tuple) else value

    size, pupils = setting.year_group_size, []
    with_symptoms = int(draw(setting.symptomatic_fraction) * size + 0.5)
    onsets = iter(1 + rng.choice(len(setting.onset), setting.pupils, p=setting.onset))
    index_cases = set(rng.choice(setting.pupils, setting.index_cases, replace=False))
    for group in range(setting.year_groups):
        for rank in rng.permutation(size):
            pupil = Pupil(group, bool(rank < with_symptoms), int(next(onsets)), rng.random())
            state = rng.random()
            if len(pupils) in index_cases:
                pupil.infected_on = 7
            elif state < setting.initial_prevalence:
                pupil.infected_on = -int(rng.integers(len(setting.infectiousness)))
            elif state < setting.initial_prevalence + setting.initial_immunity:
                pupil.immune = True
            pupils.append(pupil)
    numbers = {
        kind: rng.random((setting.days + 1, setting.pupils)).tolist()
        for kind in ("infection", "pcr", "lft", "confirmation")
    }
    return School(draw(setting.K), draw(setting.asymptomatic_infectiousness), pupils, numbers)


def curve_by_age(assay, curve):
    table = {}
    for symptomatic in (False, True):
        if isinstance(curve, Positivity):
            chances = curve.symptomatic if symptomatic else curve.asymptomatic
        else:
            chances = positivity(assay, np.arange(1, 31), level=curve, symptomatic=symptomatic)
        table |= {(symptomatic, age): float(p) for age, p in enumerate(chances, start=1)}
    return table


def scheduled(schedule, group, day):
    week, weekday = divmod(day - 1, 7)
    if week == 0:
        return DAY_NAMES[weekday] in schedule.before_term
    if schedule.staggered:
        weekday = (weekday - group) % 5
    return (week - 1) % schedule.every_weeks == 0 and DAY_NAMES[weekday] in schedule.weekdays


def run_term(strategy, setting, school):
    """The counts of one term, and its daily percentages. Changes `school`."""
    pcr, lft = curve_by_age("pcr", setting.pcr_curve), curve_by_age("lft", setting.lft_curve)
    response, delay, numbers = strategy.response, setting.pcr_delay, school.numbers
    duration, groups = len(setting.infectiousness), range(setting.year_groups)
    counts, course = Counter(), []

    def isolate(pupil, day, positive):
        days = max(delay, setting.isolation_days if positive else 0)
        pupil.isolated_until = max(pupil.isolated_until, day + days)

    def respond(group, day, first, last=99):
        for later in range(first, last + 1):
            if day >= 8 and later <= response.isolate_days:
                school.group_isolation.add((group, day + later))
            if day >= 8 and later <= response.test_days:
                school.group_testing.add((group, day + later))

    for place, pupil in enumerate(school.pupils):
        already_ill = pupil.symptomatic and pupil.age(1) > pupil.onset_age
        if already_ill and numbers["pcr"][0][place] < pcr.get((False, pupil.onset_age - 1), 0):
            pupil.isolated_until = setting.isolation_days - 1

    for day in range(1, setting.days + 1):
        weekend = DAY_NAMES[(day - 1) % 7] in ("Sat", "Sun")
        school_day = day >= 8 and not weekend
        closed = [
            (group, day) in school.group_isolation
            or (weekend and response.weekends_at_home and (group, day) in school.group_testing)
            for group in groups
        ]
        due = [
            not (weekend or closed[group])
            and (scheduled(strategy.schedule, group, day) or (group, day) in school.group_testing)
            for group in groups
        ]
        load, today = [0.0 for _ in groups], Counter()

        for place, pupil in enumerate(school.pupils):
            age = pupil.age(day)
            infected = 1 <= age <= duration
            pcr_chance = pcr.get((pupil.symptomatic, age), 0)
            if pupil.symptomatic and age == pupil.onset_age and not pupil.confirmed:
                positive = numbers["pcr"][day][place] < pcr_chance
                isolate(pupil, day, positive)
                if positive:
                    respond(pupil.group, day, delay + 1 if response.wait_for_pcr else 1)

            willing = pupil.reluctance < strategy.uptake
            if due[pupil.group] and willing and pupil.isolated_until < day:
                chance = max(lft.get((pupil.symptomatic, age), 0), setting.false_positive_rate)
                if numbers["lft"][day][place] < chance:
                    confirmed = (infected and setting.certain_confirmation) or (
                        numbers["confirmation"][day][place] < pcr_chance
                    )
                    counts["positive_tests"] += 1
                    pupil.tested_positive = True
                    pupil.confirmed |= confirmed
                    isolate(pupil, day, confirmed)
                    respond(pupil.group, day, 1, 99 if confirmed else delay)
                else:
                    counts["negative_tests"] += 1

            away = closed[pupil.group] or pupil.isolated_until >= day
            if away and day >= 8:
                counts["weekend_days_isolated" if weekend else "school_days_missed"] += 1
                today["absent"] += school_day
            if infected:
                today["infected"] += 1
                today["silent"] += not pupil.symptomatic
                today["known"] += not pupil.symptomatic and pupil.tested_positive
            if infected and school_day and not away:
                relative = 1 if pupil.symptomatic else school.asymptomatic_infectiousness
                load[pupil.group] += school.K * relative * setting.infectiousness[age - 1]
                counts["infected_in_school_at_end"] += day == setting.days - 2

        counts["peak_infected"] = max(counts["peak_infected"], today["infected"])
        course.append(
            {
                "prevalence_pct": 100 * today["infected"] / setting.pupils,
                "pct_asymptomatics_known": 100 * today["known"] / (today["silent"] or np.nan),
                "pct_absent": 100 * today["absent"] / setting.pupils,
                "pct_year_groups_tested": 100 * school_day * sum(due) / len(due),
            }
        )

        mixing, size = setting.year_group_mixing, setting.year_group_size
        contacts = size + mixing * size * (setting.year_groups - 1) - 1
        for place, pupil in enumerate(school.pupils):
            if pupil.immune or pupil.infected_on is not None:
                continue
            own = load[pupil.group]
            within = (own + mixing * (sum(load) - own)) / contacts if contacts else 0
            risk = setting.external_rate + within
            if closed[pupil.group] or pupil.isolated_until >= day:
                risk = setting.home_risk * setting.external_rate
            number = numbers["infection"][day][place]
            if number < risk:
                pupil.infected_on = day
                counts["term_infections"] += day >= 8
                counts["school_infections"] += day >= 8 and number >= setting.external_rate

    for pupil in school.pupils:
        if pupil.age(setting.days) >= 1:
            counts["final_size"] += 1
            counts["asymptomatic"] += not pupil.symptomatic
            counts["asymptomatic_identified"] += not pupil.symptomatic and pupil.tested_positive
    return counts, course
