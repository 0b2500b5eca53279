"""Which other schools close when an outbreak is found in one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree

from schoolspread.errors import InputError, require_choice, require_range, require_type
from schoolspread.network import SchoolNetwork

RINGS = ("linked", "nearest", "nearest_secondaries")
TARGETS = ("none", "school", *RINGS, "region", "secondaries")
MAX_RING_PUPILS = 50_000


@dataclass(frozen=True, eq=False)
class ClosureRule:
    """Made by `closure_rule`. A found school `alerts` some groups, whose `members` then close."""

    alerts: sparse.csr_array
    members: sparse.csr_array

    def closes(self, found: sparse.csr_array) -> sparse.csr_array:
        """The schools that close, for each row of schools in which an outbreak is `found`."""
        alerted = found @ self.alerts
        return alerted if self._groups_are_schools else alerted @ self.members

    @property
    def closes_others(self) -> bool:
        """Whether it can close any school but the one found."""
        return not self._groups_are_schools or self.alerts.nnz > self.alerts.diagonal().sum()

    @cached_property
    def _groups_are_schools(self) -> bool:
        groups, schools = self.members.shape
        return groups == schools == self.members.nnz and self.members.diagonal().all()


def closure_rule(network: SchoolNetwork, target: str, pupils: float | None = None) -> ClosureRule:
    """What closes on finding an outbreak: `"none"`, or the `"school"` with any of these:

    - `"linked"`: its neighbours in the network, those with most contact pairs first.
    - `"nearest"`, `"nearest_secondaries"`: its neighbours on the map, by `lon` and `lat`.
    - `"region"`: every school of its `region`.
    - `"secondaries"`: every secondary school in the network.

    Neighbours are added until their rolls come as near as they can to `pupils` (up to 50,000).
    Only `"linked"` can do without that number, and then closes every linked school.
    """
    require_type("network", network, SchoolNetwork, "Build one with SchoolNetwork.from_pupils.")
    require_choice("target", target, TARGETS)
    if pupils is not None:
        require_range("pupils", pupils, 0, MAX_RING_PUPILS)
        if target not in RINGS:
            raise InputError(f"pupils applies only to {', '.join(RINGS)}. Leave it out.")
    elif target in RINGS[1:]:
        raise InputError(f"{target} needs pupils, the number to send home around each school.")
    size = len(network)
    itself = sparse.eye_array(size, dtype=bool, format="csr")
    if target in ("none", "school"):
        return ClosureRule(itself if target == "school" else _marks([], [], size, size), itself)
    if target in RINGS:
        return _ring(network, target, np.full(size, np.inf if pupils is None else pupils))
    everyone = np.arange(size)
    if target == "region":
        group, member = pd.factorize(network.column("region"))[0], everyone
    else:
        group, member = np.zeros(size, int), everyone[network.column("phase") == "secondary"]
    return ClosureRule(
        sparse.hstack([itself, _marks(everyone, group, size, size)], format="csr"),
        sparse.vstack([itself, _marks(group[member], member, size, size)], format="csr"),
    )


def ring_like(network: SchoolNetwork, target: str, ring: ClosureRule) -> ClosureRule:
    """A ring of the kind `target` that holds, round each school, as many pupils as `ring` does.

    One size for all is no fair match for linked schools, of which a primary soon runs out.
    """
    require_choice("target", target, RINGS)
    return _ring(network, target, ring_pupils(network, ring))


def ring_pupils(network: SchoolNetwork, ring: ClosureRule) -> NDArray[np.number]:
    """The pupils of other schools whom a ring sends home, for each school that may be found."""
    rolls = network.column("pupils")
    return ring.alerts @ rolls - rolls


def _ring(network: SchoolNetwork, target: str, budget: NDArray) -> ClosureRule:
    """Each school with its neighbours in turn, while they are at least half inside its budget."""
    school, other = _linked(network) if target == "linked" else _near(network, target, budget)
    rolls, size = network.column("pupils")[other], len(network)
    total = pd.Series(rolls).groupby(school, sort=False).cumsum().to_numpy()
    kept = total - rolls / 2 <= budget[school]
    itself = sparse.eye_array(size, dtype=bool, format="csr")
    return ClosureRule(itself + _marks(school[kept], other[kept], size, size), itself)


def _marks(rows: NDArray | list, columns: NDArray | list, *shape: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape=shape)


def _linked(network: SchoolNetwork) -> tuple[NDArray, NDArray]:
    links = network.adjacency().tocoo()
    order = np.lexsort((-links.data, links.row))
    return links.row[order], links.col[order]


def _near(network: SchoolNetwork, target: str, budget: NDArray) -> tuple[NDArray, NDArray]:
    """Each school beside enough of its nearest candidates to fill the ring, nearest first."""
    lon, lat = np.radians(network.column("lon")), np.radians(network.column("lat"))
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    rolls, waiting = network.column("pupils"), np.arange(len(network))
    candidates = waiting if target == "nearest" else waiting[network.column("phase") == "secondary"]
    tree, count = KDTree(points[candidates]), 8
    schools, others = [waiting[:0]], [waiting[:0]]
    while waiting.size and candidates.size:
        count = min(2 * count, candidates.size)
        near = candidates[tree.query(points[waiting], count)[1].reshape(waiting.size, count)]
        full = rolls[near].sum(axis=1) - rolls[waiting] > budget[waiting]
        full |= count == candidates.size
        schools.append(waiting[full].repeat(count))
        others.append(near[full].ravel())
        waiting = waiting[~full]
    school, other = np.concatenate(schools), np.concatenate(others)
    return school[school != other], other[school != other]
