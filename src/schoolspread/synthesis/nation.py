"""Classroom outbreaks carried through the network, with their Monte Carlo error."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schoolspread.errors import InputError, require_range, require_type
from schoolspread.network import Realisation, SchoolNetwork, Transmission
from schoolspread.population import synthetic_england
from schoolspread.progress import tracked
from schoolspread.synthesis.schools import SCHOOLS, SchoolOutbreak, school_outbreak
from schoolspread.uncertainty import Estimate, Seed, generator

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


@lru_cache(maxsize=2)
def synthetic_network(seed: int, share: float, centre: str = "Birmingham") -> SchoolNetwork:
    """The network of `synthetic_england` with every year open, kept for the next rerun."""
    area = synthetic_england(generator(seed), share, centre)
    return SchoolNetwork.from_pupils(area.pupils, area.schools)


def link_schools(
    network: SchoolNetwork, outbreaks: Mapping[str, SchoolOutbreak], q: float
) -> Transmission:
    """Directed transmission, from the outbreak of a `"primary"` and of a `"secondary"` school.

    A contact pair carries an outbreak with the sender's share, times `q`, times the receiver's
    chance.
    """
    _require_inputs(network, "outbreaks", outbreaks)
    require_range("q", q, 0, 1)
    chance, share = _by_school(network, outbreaks)
    return Transmission(network, q * share, receiver=chance)


def network_risk(
    network: SchoolNetwork,
    shares: Mapping[str, ArrayLike],
    *,
    q: float,
    rng: Seed,
    resamples: int = 20,
    replicates: int = 5,
    cut_off: float | None = None,
) -> NetworkRisk:
    """How far outbreaks travel, from the `attack_shares` of a primary and of a secondary school.

    The classroom outbreaks are resampled `resamples` times, and `replicates` networks are drawn
    for each: 100,000 in all at most. So the standard errors hold the Monte Carlo error of both
    models. `cut_off` is that of `school_outbreak`.
    """
    _require_inputs(network, "shares", shares)
    require_range("resamples", resamples, 2, MAX_NETWORKS // 2, whole=True)
    require_range("replicates", replicates, 2, MAX_NETWORKS // resamples, whole=True)
    for attack in shares.values():
        school_outbreak(attack, cut_off)
    rng, draws = generator(rng), []
    for _ in tracked(range(int(resamples)), "Drawing networks"):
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
            for reached in map(
                Realisation.downstream_of_core, transmission.realisations(replicates, rng)
            )
        ]
    )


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
    for outbreak in outbreaks.values():
        require_type("Each outbreak", outbreak, SchoolOutbreak, "Make it with school_outbreak.")
    parts = zip(outbreaks["primary"], outbreaks["secondary"], strict=True)
    return np.array([network.by_phase(one.value, other.value) for one, other in parts])


def _require_inputs(network: SchoolNetwork, name: str, by_phase: Mapping[str, object]) -> None:
    require_type("network", network, SchoolNetwork, "Build one with SchoolNetwork.from_pupils.")
    if not isinstance(by_phase, Mapping) or set(by_phase) != set(SCHOOLS):
        raise InputError(f'Give {name} for two phases, named "primary" and "secondary".')
