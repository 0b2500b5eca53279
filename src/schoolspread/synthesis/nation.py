"""Classroom outbreaks carried through the network, with their Monte Carlo error."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schoolspread.errors import InputError, require_range
from schoolspread.network import Realisation, SchoolNetwork, Transmission
from schoolspread.synthesis.schools import SCHOOLS, SchoolOutbreak, school_outbreak
from schoolspread.uncertainty import Estimate

MAX_NETWORKS = 100_000


class NetworkRisk(NamedTuple):
    """Means over realisations, for the outbreak that spreads from the network's largest core.

    The core is the set of schools, largest in pupils, that can all infect one another. The
    outbreak reaches it and all `schools` downstream. `households` have a child at one of them,
    and `pupils_infected` allows for the share of each school that is infected.
    `weighted_degree` is the mean number of schools that a school's outbreak infects directly.
    """

    households: Estimate
    schools: Estimate
    pupils_infected: Estimate
    weighted_degree: Estimate


def link_schools(
    network: SchoolNetwork, outbreaks: Mapping[str, SchoolOutbreak], q: float
) -> Transmission:
    """Directed transmission, from the outbreak of a `"primary"` and of a `"secondary"` school.

    A contact pair carries an outbreak with the sender's share, times `q`, times the receiver's
    chance.
    """
    require_range("q", q, 0, 1)
    chance, share = _by_school(network, outbreaks)
    return Transmission(network, q * share, receiver=chance)


def network_risk(
    network: SchoolNetwork,
    shares: Mapping[str, ArrayLike],
    *,
    q: float,
    rng: np.random.Generator,
    resamples: int = 20,
    replicates: int = 5,
    cut_off: float | None = None,
) -> NetworkRisk:
    """How far outbreaks travel, from the `attack_shares` of a primary and of a secondary school.

    The classroom outbreaks are resampled `resamples` times, and `replicates` networks are drawn
    for each: 100,000 in all at most. So the standard errors hold the Monte Carlo error of both
    models. `cut_off` is that of `school_outbreak`.
    """
    require_range("resamples", resamples, 2, MAX_NETWORKS // 2, whole=True)
    require_range("replicates", replicates, 2, MAX_NETWORKS // resamples, whole=True)
    for attack in shares.values():
        school_outbreak(attack, cut_off)
    draws = []
    for _ in range(int(resamples)):
        outbreaks = {
            phase: school_outbreak(rng.choice(np.asarray(attack), np.size(attack)), cut_off)
            for phase, attack in shares.items()
        }
        draws.append(draw_risks(network, outbreaks, q, replicates, rng))
    return NetworkRisk(*map(nested_estimate, np.moveaxis(np.array(draws), 2, 0)))


def draw_risks(
    network: SchoolNetwork,
    outbreaks: Mapping[str, SchoolOutbreak],
    q: float,
    replicates: int,
    rng: np.random.Generator,
) -> NDArray[np.float64]:
    """A row a realisation, and a column for each quantity of `NetworkRisk`."""
    if not len(network):
        raise InputError("The network has no open school. Build it from at least one pupil.")
    transmission = link_schools(network, outbreaks, q)
    infected = _by_school(network, outbreaks)[1] * network.column("pupils")
    degree = transmission.weighted_degree().mean()
    return np.array(
        [
            (network.count_households(reached), reached.sum(), infected[reached].sum(), degree)
            for reached in map(downstream_of_core, transmission.realisations(replicates, rng))
        ]
    )


def downstream_of_core(realisation: Realisation) -> NDArray[np.bool_]:
    """The schools of the largest strongly connected component, and all that they infect."""
    pupils = np.bincount(realisation.labels, realisation.network.column("pupils"))
    return realisation.generations(realisation.labels == pupils.argmax()) >= 0


def nested_estimate(draws: NDArray[np.float64]) -> Estimate:
    """The mean of a table with a row a bootstrap resample and a column a realisation.

    More realisations shrink the network's own noise, but not the spread between resamples: that
    is the error of the one classroom sample from which they all came.
    """
    resamples, replicates = draws.shape
    within = draws.var(axis=1, ddof=1).mean()
    between = max(draws.mean(axis=1).var(ddof=1) - within / replicates, 0)
    variance = between * (1 + 1 / resamples) + within / draws.size
    return Estimate(float(draws.mean()), math.sqrt(variance))


def _by_school(
    network: SchoolNetwork, outbreaks: Mapping[str, SchoolOutbreak]
) -> NDArray[np.float64]:
    """Two rows, chance and share, with a column a school."""
    if set(outbreaks) != set(SCHOOLS):
        raise InputError('Give outbreaks for two phases, named "primary" and "secondary".')
    primary, secondary = (network.column("phase") == phase for phase in SCHOOLS)
    if not (primary | secondary).all():
        raise InputError("The phase of every school must be primary or secondary.")
    values = np.array([[part.value for part in outbreaks[phase]] for phase in SCHOOLS])
    return values[secondary.astype(int)].T
