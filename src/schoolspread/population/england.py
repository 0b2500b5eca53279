"""A synthetic school census of England.

The household constants are fitted to Table 1 and the pupil totals of Munday et al. (2020); the
steepness of mainstream choice and the chances of following a sibling, to the paper's mean degrees.
Nothing is fitted to its Table 2.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from schoolspread.data.geography import load_settlements
from schoolspread.errors import InputError, require_range, suggest
from schoolspread.population.census import Population, enrol
from schoolspread.population.choice import choice_table
from schoolspread.population.england_schools import MIXED, PAIRED, draw_sites
from schoolspread.population.families import (
    copy_first_sibling,
    draw_families,
    draw_homes,
    resample_households,
)
from schoolspread.population.places import nearest


class Catchment(NamedTuple):
    """A school `km` away has weight (1 + km / scale_km) ** -steepness."""

    reach: int
    scale_km: float
    steepness: float


# The school years that attend in the paper's scenarios 1 to 6, and with everything open.
SCENARIOS = {
    "S1": (0, 1, 6),
    "S2": (0, 1, 6, 10),
    "S3": (0, 1, 6, 12),
    "S4": (0, 1, 6, 10, 12),
    "S5": tuple(range(7)),
    "S6": tuple(range(7, 14)),
    "All": tuple(range(14)),
}

HOUSEHOLDS = 4_927_163
FAMILY_SIZE_SHARES = (0.243, 0.409, 0.184, 0.093, 0.047, 0.023)
SAME_YEAR_SHARE = 0.097  # of gaps between siblings; fitted, and far above the rate of twins
MEAN_GAP_YEARS = 4.5  # of the other gaps
IN_CENSUS = (1,) * 7 + (0.903,) * 5 + (0.335, 0.291)  # share of children, by school year

PRIMARY = Catchment(40, 0.5, 4.3)
SECONDARY = Catchment(80, 1.5, 7.3)
SPECIAL = Catchment(12, 3.0, 2.5)
WIDE_CATCHMENT_EASING = 1.2  # taken off the steepness
BALANCING_ROUNDS = 8
FOLLOWS_SIBLING = {"primary": 0.735, "secondary": 0.80}
SPECIAL_SHARE = {"primary": 0.012, "secondary": 0.027}

FIRST_JUNIOR_YEAR, FIRST_SECONDARY_YEAR, FIRST_SIXTH_FORM_YEAR = 3, 7, 12
SMALLEST_SHARE = 0.01


def synthetic_england(
    rng: np.random.Generator, share: float = 1.0, centre: str = "Birmingham"
) -> Population:
    """Make up England's state-school pupils, their households and their schools.

    All of England has 21,583 schools, 8.0 million pupils and 4.9 million households. A `share`
    below 1 (down to 0.01) keeps that share of the school sites, those nearest to the town
    `centre`, with their pupils: a smaller country of the same local density. A school's `region`
    is its local authority, and its `phase` is secondary if its pupils' mean year is above 6.5.
    """
    require_range("share", share, SMALLEST_SHARE, 1)
    settlements = load_settlements("england")
    middle = _find_town(settlements, centre)
    everywhere = draw_sites(settlements, rng)
    kept = np.sort(nearest(middle, everywhere, round(share * len(everywhere)))[1][0])
    sites = everywhere.iloc[kept].reset_index(drop=True)

    households = round(HOUSEHOLDS * _home_places(sites).sum() / _home_places(everywhere).sum())
    household, year = _draw_children(households, rng)
    school = _choose_sites(sites, household, year, rng)

    # The junior school of each paired site gets a row of its own, after all the sites.
    paired = (sites["kind"] == PAIRED).to_numpy()
    junior = paired[school] & (year >= FIRST_JUNIOR_YEAR)
    school[junior] = (len(sites) + np.cumsum(paired) - 1)[school[junior]]
    schools = pd.concat([sites, sites[paired]], ignore_index=True)

    years_above = np.bincount(school, year - (FIRST_SECONDARY_YEAR - 0.5), len(schools))
    schools = schools.assign(
        id=[f"E{number:05}" for number in range(1, len(schools) + 1)],
        phase=np.where(years_above > 0, "secondary", "primary"),
    )
    return enrol(schools[["id", "region", "phase", "lon", "lat"]], household, school, year)


def schools_near(schools: pd.DataFrame, town: str, count: int) -> pd.Series:
    """The ids of the `count` schools nearest to an English town."""
    middle = _find_town(load_settlements("england"), town)
    return schools["id"].iloc[nearest(middle, schools, count)[1][0]]


def _find_town(settlements: pd.DataFrame, name: str) -> pd.DataFrame:
    """The largest settlement of that name. London is listed by district, so its City stands in."""
    names = settlements["name"].replace("City of London", "London")
    matches = settlements[names.str.casefold() == str(name).strip().casefold()]
    if matches.empty:
        raise InputError(
            f"centre must be an English town, such as Leeds, not {name!r}."
            + suggest(str(name), names)
        )
    return matches.nlargest(1, "population")


def _home_places(sites: pd.DataFrame) -> np.ndarray:
    """Households live at mainstream primary sites, in proportion to these places."""
    return (sites["primary"] * ~sites["special"]).to_numpy()


def _draw_children(households: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Each pupil's household and school year, youngest first."""

    def draw_gaps(count: int) -> np.ndarray:
        gaps = 1 + rng.exponential(MEAN_GAP_YEARS - 1, count)
        return np.where(rng.random(count) < SAME_YEAR_SHARE, 0, gaps)

    # Most families have nobody at school in any one year, so a pool is drawn and then resampled.
    # The youngest may be far from born, since an elder sibling can still be at school.
    youngest = rng.uniform(-25, len(IN_CENSUS), max(households // 5, 100_000))
    family, age = draw_families(youngest, FAMILY_SIZE_SHARES, draw_gaps, rng)
    of_age = (age >= 0) & (age < len(IN_CENSUS))
    family, year = family[of_age], age[of_age].astype(np.int8)
    counted = rng.random(year.size) < np.array(IN_CENSUS)[year]
    household, row = resample_households(family[counted], households, rng)
    return household, year[counted][row]


def _choose_sites(
    sites: pd.DataFrame, household: np.ndarray, year: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The row of `sites` that each pupil attends."""
    demand = _home_places(sites)
    homes, demand = sites[demand > 0], demand[demand > 0]
    home = draw_homes(demand, int(household[-1]) + 1, rng)[household]
    sex = rng.integers(2, size=year.size, dtype=np.int8)
    takes, special = sites["sex"].to_numpy(np.int8), sites["special"].to_numpy()
    easing = WIDE_CATCHMENT_EASING * sites["wide"].to_numpy()
    school = np.zeros(year.size, dtype=np.int32)

    def choose(who: np.ndarray, places: np.ndarray, catchment: Catchment) -> None:
        table = choice_table(
            homes,
            sites,
            demand=demand,
            places=places,
            reach=catchment.reach,
            decay=lambda km, to: (
                (1 + km / catchment.scale_km) ** (easing[to] - catchment.steepness)
            ),
            rounds=BALANCING_ROUNDS,
        )
        school[who] = table.draw(home[who], rng)

    young, sixth = year < FIRST_SECONDARY_YEAR, year >= FIRST_SIXTH_FORM_YEAR
    stages = {"primary": young, "lower": ~young & ~sixth, "sixth": sixth}
    places = {stage: sites[stage].to_numpy() for stage in stages}

    choose(young, places["primary"] * ~special, PRIMARY)
    for stage in ("lower", "sixth"):
        for own in (0, 1):
            # A single-sex school gives all its places to one half of the pupils.
            open_to = np.select([takes == MIXED, takes == own], [1, 2], 0) * ~special
            choose(stages[stage] & (sex == own), places[stage] * open_to, SECONDARY)

    def admits(to: np.ndarray) -> np.ndarray:
        right_sex = (takes[to] == MIXED) | (takes[to] == sex[~young])
        return right_sex & (~sixth[~young] | (places["sixth"][to] > 0))

    school[young] = copy_first_sibling(
        household[young], school[young], FOLLOWS_SIBLING["primary"], rng
    )
    school[~young] = copy_first_sibling(
        household[~young], school[~young], FOLLOWS_SIBLING["secondary"], rng, admits
    )

    luck = rng.random(year.size, dtype=np.float32)
    for stage, who in stages.items():
        moved = who & (luck < SPECIAL_SHARE["primary" if stage == "primary" else "secondary"])
        # A small area may have no special school for a stage.
        if places[stage][special].any():
            choose(moved, places[stage] * special, SPECIAL)
    return school
