"""One draw of the links that transmit: its components, and who is reached from a seed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse import csgraph

from schoolspread.errors import InputError, require_range
from schoolspread.network.contacts import SchoolNetwork
from schoolspread.network.reach import totals_downstream

MAX_GENERATIONS = 1000
# Schools × seeds that `reach` follows at once, which bounds its memory.
REACH_CELLS = 2**22
# Schools, over all its realisations, that `in_batches` searches at once.
BATCH_SCHOOLS = 2**14


@dataclass(frozen=True, eq=False)
class Realisation:
    """The links that transmit in one draw, from `Transmission.sample`.

    Link `k` joins the positions `source[k]` and `target[k]`, sorted by source. Unless `directed`,
    it works both ways, and an outbreak reaches exactly the component of its seed.
    """

    network: SchoolNetwork
    source: np.ndarray
    target: np.ndarray
    directed: bool = False

    def adjacency(self) -> sparse.csr_array:
        """Sparse matrix with 1 where an outbreak in the row's school infects the column's."""
        return self._one_way.copy() if self.directed else self._one_way + self._one_way.T

    @cached_property
    def labels(self) -> np.ndarray:
        """The component of each school, numbered from 0.

        If `directed`, a component is a set of schools that can all reach each other.
        """
        return csgraph.connected_components(self._one_way, self.directed, "strong")[1]

    def sizes(self, *, pupils: bool = True) -> dict[str, np.ndarray]:
        """The columns of `components`, as arrays, for loops where a table would cost too much."""
        network = self.network
        sizes = {"schools": np.bincount(self.labels)}
        if pupils and "pupils" in network.schools:
            rolls = network.column("pupils")
            totals = np.bincount(self.labels, rolls)
            sizes["pupils"] = totals.astype(np.int64) if rolls.dtype.kind in "iu" else totals
        if network.households is not None:
            sizes["households"] = network.households.count_by(self.labels, sizes["schools"].size)
        return sizes

    def components(self) -> pd.DataFrame:
        """Row `k` is component `k`: its `schools`, `pupils` and distinct `households`.

        Pupils and households are given where the network knows them. A household with children
        in two components counts in both.
        """
        return pd.DataFrame(self.sizes())

    def generations(self, seeds: ArrayLike) -> np.ndarray:
        """Generation in which one outbreak reaches each school: 0 at its seeds, −1 if never.

        `seeds` is one position, several, or true or false for each school.
        """
        positions = self.network.positions(seeds)
        if not positions.size:
            return np.full(len(self.network), -1)
        steps = csgraph.dijkstra(self._one_way, self.directed, positions, min_only=True)
        return np.where(np.isfinite(steps), steps, -1).astype(int)

    def outbreak_sizes(self, weights: ArrayLike | None = None) -> np.ndarray:
        """For each school, the schools that its outbreak reaches in the end, itself included.

        Give `weights`, such as pupils, to add those up instead: a row a school, and optionally
        several columns. Exact, whether or not transmission is directed.
        """
        return self._totals(weights, upstream=False)

    def sources(self, weights: ArrayLike | None = None) -> np.ndarray:
        """For each school, the schools whose outbreak would reach it: see `outbreak_sizes`."""
        return self._totals(weights, upstream=True)

    def downstream_of_core(self) -> np.ndarray:
        """True for the schools of the component with most pupils, and for all that they infect."""
        pupils = np.bincount(self.labels, self.network.column("pupils"))
        return self.generations(self.labels == pupils.argmax()) >= 0

    def reach(self, seeds: ArrayLike, generations: int) -> pd.DataFrame:
        """Follow a separate outbreak from each seed for some generations.

        One row a `seed_school` (its position) and `generation`, with the `schools` reached so
        far, the seed included, and their `pupils`.
        """
        require_range("generations", generations, 0, MAX_GENERATIONS, whole=True)
        positions, steps = self.network.positions(seeds), int(generations) + 1
        weights = np.stack([np.ones(len(self.network)), self.network.column("pupils")])
        incoming = sparse.csr_array(self.adjacency().T + sparse.eye_array(len(self.network)))
        totals = np.zeros((2, positions.size, steps))
        batch = max(64, REACH_CELLS // max(len(self.network), 1))
        for start in range(0, positions.size, batch):
            part = slice(start, start + batch)
            totals[:, part] = _spread(incoming, positions[part], weights, steps)
        return pd.DataFrame(
            {
                "seed_school": positions.repeat(steps),
                "generation": np.tile(np.arange(steps), positions.size),
                "schools": totals[0].ravel().astype(int),
                "pupils": totals[1].ravel(),
            }
        )

    def _totals(self, weights: ArrayLike | None, *, upstream: bool) -> np.ndarray:
        size = len(self.network)
        given = np.ones(size) if weights is None else np.asarray(weights)
        if given.shape[:1] != (size,) or given.ndim > 2 or given.dtype.kind not in "biuf":
            raise InputError(f"weights must be numbers, a row for each of the {size:,} schools.")
        columns = np.atleast_2d(given.T)
        totals = np.column_stack([np.bincount(self.labels, column) for column in columns])
        if self.directed and size:
            links = self._between_components
            totals = totals_downstream(links.T.tocsr() if upstream else links, totals)
        return totals.take(self.labels, axis=0).reshape(given.shape)

    @cached_property
    def _between_components(self) -> sparse.csr_array:
        source, target = self.labels.take(self.source), self.labels.take(self.target)
        apart, size = source != target, int(self.labels.max()) + 1
        ends = source[apart], target[apart]
        return sparse.csr_array((np.ones(ends[0].size), ends), shape=(size, size))

    @cached_property
    def _one_way(self) -> sparse.csr_array:
        return _link_matrix(self.source, self.target, len(self.network))


def in_batches(realisations: Iterator[Realisation]) -> Iterator[Realisation]:
    """The same realisations of one network, whose components are found several at a time.

    On a small network, setting up a search costs more than the search. This reads ahead, so the
    caller must not draw from the same generator between realisations.
    """
    for first in realisations:
        size = len(first.network)
        if first.directed or not 0 < 2 * size <= BATCH_SCHOOLS:
            yield first
            continue
        batch = [first, *islice(realisations, BATCH_SCHOOLS // size - 1)]
        source = np.concatenate([each.source + k * size for k, each in enumerate(batch)])
        target = np.concatenate([each.target + k * size for k, each in enumerate(batch)])
        side_by_side = _link_matrix(source, target, len(batch) * size)
        labels = csgraph.connected_components(side_by_side, directed=False)[1].reshape(-1, size)
        for each, own in zip(batch, labels - labels.min(axis=1, keepdims=True), strict=True):
            vars(each)["labels"] = own  # where `cached_property` looks first
            yield each


def _link_matrix(source: np.ndarray, target: np.ndarray, size: int) -> sparse.csr_array:
    starts = np.zeros(size + 1, dtype=np.int32)
    np.cumsum(np.bincount(source, minlength=size), out=starts[1:])
    return sparse.csr_array((np.ones(target.size), target.astype(np.int32), starts), (size, size))


def _spread(
    incoming: sparse.csr_array, seeds: np.ndarray, weights: np.ndarray, steps: int
) -> np.ndarray:
    """Weights reached (weight × seed × step). Each school holds one bit for each outbreak."""
    start = np.zeros((incoming.shape[0], -(-seeds.size // 64) * 64), dtype=bool)
    start[seeds, np.arange(seeds.size)] = True
    reached = new = np.packbits(start, axis=1).view(np.uint64)
    gained = np.zeros((len(weights), seeds.size, steps))
    for step in range(steps):
        changed = np.flatnonzero(new.any(axis=1))
        if not changed.size:
            break
        bits = np.unpackbits(new[changed].view(np.uint8), axis=1, count=seeds.size)
        gained[:, :, step] = weights[:, changed] @ bits.astype(float)
        exposed = np.bitwise_or.reduceat(reached[incoming.indices], incoming.indptr[:-1])
        reached, new = exposed, exposed & ~reached
    return gained.cumsum(axis=2)
