"""Reactive closure, generation by generation, with every rule facing the same outbreaks."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from schoolspread.errors import InputError, require_range
from schoolspread.network import Transmission
from schoolspread.synthesis.closure_rules import ClosureRule

MAX_SEED_CELLS = 50_000_000


def simulate_closures(
    transmission: Transmission,
    rules: Mapping[str, ClosureRule],
    *,
    detection: float,
    replicates: int,
    rng: np.random.Generator,
    head_start: float = 0.5,
    generations: int = 6,
    generation_days: int = 30,
    seeds: int = 100,
) -> pd.DataFrame:
    """Follow outbreaks that start in one school, chosen in proportion to its pupils.

    A school's outbreak lasts one generation, and is found with the chance `detection`. The
    schools that the rule names then close for that generation, which costs each of their pupils
    `generation_days` of school. No outbreak starts in a closed school. One already under way
    keeps only the links that it crossed before closing, each with the chance `head_start`.

    A replicate draws the links, their timing, the detections and `seeds` separate outbreaks, and
    all `rules` share them. There is a row for each `rule`, `replicate` and `generation`, with the
    mean over seeds of the `schools` reached and the `pupil_days` lost so far. The limits are
    10,000 replicates, 100 generations, and 50 million for seeds times schools.
    """
    network = transmission.network
    if not len(network) or not rules:
        raise InputError("Closures need at least one school and one rule.")
    if any(rule.alerts.shape[0] != len(network) for rule in rules.values()):
        raise InputError("A rule was made for another network. Call closure_rule on this one.")
    require_range("detection", detection, 0, 1)
    require_range("head_start", head_start, 0, 1)
    require_range("replicates", replicates, 1, 10_000, whole=True)
    require_range("generations", generations, 1, 100, whole=True)
    require_range("generation_days", generation_days, 1, 365)
    require_range("seeds", seeds, 1, MAX_SEED_CELLS // len(network), whole=True)
    pupils = network.column("pupils")
    courses = []
    for realisation in transmission.realisations(replicates, rng):
        links = realisation.adjacency().astype(bool)
        early = links.copy()
        early.data = rng.random(links.nnz) < head_start
        found = rng.random(len(network)) < detection
        first = rng.choice(len(network), int(seeds), p=pupils / pupils.sum())
        for rule in rules.values():
            courses.append(follow(first, links, early, found, rule, pupils, int(generations)))
    index = pd.MultiIndex.from_product(
        [range(int(replicates)), list(rules), range(int(generations) + 1)],
        names=["replicate", "rule", "generation"],
    )
    totals = np.concatenate(courses) * (1, generation_days)
    return pd.DataFrame(totals, index, ["schools", "pupil_days"]).reset_index()


def follow(
    first: NDArray[np.integer],
    links: sparse.csr_array,
    early: sparse.csr_array,
    found: NDArray[np.bool_],
    rule: ClosureRule,
    pupils: NDArray[np.integer],
    generations: int,
) -> NDArray[np.float64]:
    """Mean schools reached and pupils sent home so far, with a row a generation.

    Each set of schools is a sparse matrix with a row an outbreak; `a > b` is a without b.
    """
    shape = (first.size, found.size)
    active = sparse.csr_array((np.ones(first.size, bool), (np.arange(first.size), first)), shape)
    reached, totals = active, np.zeros((generations + 1, 2))
    totals[0, 0] = first.size
    for generation in range(1, generations + 1):
        noticed = active.copy()
        noticed.data = found[noticed.indices]
        closed = noticed @ rule.alerts @ rule.members
        exposed = active @ early + (active > closed) @ links
        active = (exposed > closed) > reached
        reached = reached + active
        totals[generation] = active.nnz, pupils[closed.indices].sum()
        if not active.nnz:
            break
    return totals.cumsum(axis=0) / first.size
