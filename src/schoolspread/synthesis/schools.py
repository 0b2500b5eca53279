"""From the classroom model to the two numbers that the network needs of a school."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schoolspread.classroom import (
    FittedMixing,
    Measures,
    Mixing,
    Pathogen,
    Scenario,
    School,
    effective_R,
    simulate_outbreaks,
)
from schoolspread.errors import InputError, require_range, require_type
from schoolspread.network import final_size as formula_share
from schoolspread.network import outbreak_probability
from schoolspread.uncertainty import Estimate, Seed, generator, mean_estimate, ratio_estimate

# Reception to Year 6, and Years 7 to 13.
PRIMARY = School(grades=7, classes_per_grade=2, class_size=30)
SECONDARY = School(grades=7, classes_per_grade=5, class_size=30)
SCHOOLS = {"primary": PRIMARY, "secondary": SECONDARY}
NO_MEASURES = Measures()


class SchoolOutbreak(NamedTuple):
    """The `chance` that one case starts an outbreak, and the `share` of pupils that it infects."""

    chance: Estimate
    share: Estimate


def matched_scenario(
    pathogen: Pathogen,
    mixing: Mixing | FittedMixing,
    R: float,
    school: School,
    measures: Measures = NO_MEASURES,
    *,
    dispersion: float | None = None,
    days: int = 365,
) -> Scenario:
    """The classroom scenario that has the network papers' `R`, up to 20.

    That R is the mean infectious contacts of a first case in `school` with no measures, after
    weekends. The result's own `R` is the larger number that the classroom model needs to give it.
    Fitted mixing is rescaled to `school`, so that every posterior draw has this same R.
    """
    require_range("R", R, 0, 20)
    require_type("school", school, School, "Use PRIMARY, SECONDARY or a School of your own.")
    if isinstance(mixing, FittedMixing):
        mixing = FittedMixing(mixing.draws, reference=school)
    unit = Scenario(pathogen, mixing, 1, school, dispersion=dispersion, days=days)
    if school.pupils < 2:
        raise InputError("A school needs at least two pupils to have an R.")
    return replace(unit, R=R / effective_R(unit), measures=measures)


def simulate_shares(
    pathogen: Pathogen,
    mixing: Mixing | FittedMixing,
    R: float,
    replicates: int,
    rng: Seed,
    measures: Measures = NO_MEASURES,
    *,
    schools: Mapping[str, School] = SCHOOLS,
    dispersion: float | None = None,
) -> dict[str, NDArray[np.float64]]:
    """The `attack_shares` of outbreaks in the school of each phase, at the network papers' `R`."""
    require_type("schools", schools, Mapping, 'Give {"primary": School(...), "secondary": ...}.')
    if not schools:
        raise InputError("schools is empty. Give a School for each phase.")
    rng, shares = generator(rng), {}
    for phase, school in schools.items():
        scenario = matched_scenario(pathogen, mixing, R, school, measures, dispersion=dispersion)
        sizes = simulate_outbreaks(scenario, replicates, rng)["final_size"]
        shares[phase] = attack_shares(sizes, school.pupils)
    return shares


def attack_shares(final_size: ArrayLike, pupils: int) -> NDArray[np.float64]:
    """The share of a school's other pupils that each simulated outbreak infects.

    The first case is left out, because it caught the infection at home and brings nothing new
    back there.
    """
    require_range("pupils", pupils, 1, whole=True)
    return (_within("final_size", final_size, 1, pupils) - 1) / max(pupils - 1, 1)


def school_outbreak(shares: ArrayLike, cut_off: float | None = None) -> SchoolOutbreak:
    """Reduce `attack_shares` A to an outbreak that either happens or does not.

    No size is declared major. The share E[A²] / E[A] and the chance E[A]² / E[A²] are the only
    pair that keeps the mean and variance of A. In a large school they tend to the final size and
    the probability of a major outbreak. Give `cut_off` to count instead only the outbreaks that
    infect more than that share.
    """
    attack = _within("shares", shares, 0, 1)
    if cut_off is not None:
        require_range("cut_off", cut_off, 0, 1)
    major = attack > (cut_off or 0)
    if not major.any():
        return SchoolOutbreak(Estimate(0.0), Estimate(0.0))
    if cut_off is not None:
        return SchoolOutbreak(mean_estimate(major), ratio_estimate(attack * major, major))
    share = ratio_estimate(attack**2, attack)
    # The mean of this is the chance itself, and its spread gives the delta-method error.
    chance = mean_estimate(2 * attack / share.value - (attack / share.value) ** 2)
    return SchoolOutbreak(Estimate(min(chance.value, 1.0), chance.se), share)


def formula_outbreak(R: float) -> SchoolOutbreak:
    """The England paper's outbreak: unchecked, in an endless well-mixed school."""
    return SchoolOutbreak(Estimate(outbreak_probability(R)), Estimate(formula_share(R)))


def without_classes(scenario: Scenario) -> Scenario:
    """The same school with each grade as one class, and as much transmission between grades."""
    school, mixing = scenario.school, scenario.mixing
    between = (mixing.shares(school) if isinstance(mixing, FittedMixing) else mixing).within_school
    grades = School(school.grades, 1, school.pupils // school.grades)
    return replace(scenario, school=grades, mixing=Mixing(1 - between, 0, between))


def _within(name: str, values: ArrayLike, low: float, high: float) -> NDArray[np.float64]:
    array = np.asarray(values)
    listed = array.ndim == 1 and array.size > 0 and array.dtype.kind in "iuf"
    if not (listed and ((array >= low) & (array <= high)).all()):
        raise InputError(f"{name} must be a list of numbers from {low:,} to {high:,}.")
    return array.astype(float)
