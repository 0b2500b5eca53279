"""Reactive closure, generation by generation, with every rule facing the same outbreaks."""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from schoolspread.errors import InputError, require_range, require_type
from schoolspread.network import Transmission
from schoolspread.progress import tracked
from schoolspread.synthesis.closure_rules import ClosureRule
from schoolspread.uncertainty import Seed, generator

# Outbreaks times schools that are held at once.
MAX_SEED_CELLS = 50_000_000
MAX_BATCH = 50
# Schools reached at which outbreaks pause under `to_end`, and how many of a replicate's go on.
# The larger an outbreak, the less its future is in doubt, and so the fewer need following.
STAGES = ((150, 12), (1000, 4), (5000, 1), (np.inf, 0))
LATE, EARLY = 1, 2


class Luck(NamedTuple):
    """All that chance decides in some replicates, which every rule shares.

    `first` has a row of first schools for each replicate. The rest have a row for each school of
    each replicate in turn: its `links` to the schools that it would infect, marked `EARLY` or
    `LATE`; whether its outbreak is `found`; and whether closing `stops` one already seeded in it.
    """

    first: NDArray[np.intp]
    links: sparse.csr_array
    found: NDArray[np.bool_]
    stops: NDArray[np.bool_]


def simulate_closures(
    transmission: Transmission,
    rules: Mapping[str, ClosureRule],
    *,
    detection: float,
    replicates: int,
    rng: Seed,
    head_start: float = 0.5,
    closure_stops: float = 1.0,
    generations: int = 6,
    to_end: bool = False,
    generation_days: int = 30,
    seeds: int = 100,
) -> pd.DataFrame:
    """Follow outbreaks that start in one school, chosen in proportion to its pupils.

    A school's outbreak lasts one generation, and is found with the chance `detection`. The
    schools that the rule names then close for that generation, which costs each of their pupils
    `generation_days` of school. Each link was crossed before then with the chance `head_start`.
    Any other link carries nothing if either of its schools has closed.

    `closure_stops` is the chance that closing a school ends an outbreak already seeded in it: 1
    is the hopeful bound, and 0 the sober one, in which that outbreak resumes on reopening.

    A replicate draws the links, their timing, the detections and `seeds` separate outbreaks, and
    all `rules` share them. There is a row for each `rule`, `replicate` and `generation`, with the
    mean over seeds of the `schools` reached and the `pupil_days` lost so far. The limits are
    10,000 replicates, 100 `generations`, and 50 million for seeds times schools.

    With `to_end`, the table goes on past `generations` until every outbreak is over. In those
    later rows a random sample stands for outbreaks that have grown large, which adds noise
    to the means but no bias.
    """
    require_type("transmission", transmission, Transmission, "Use Transmission(network, p).")
    require_type("rules", rules, Mapping, 'Give {"name": closure_rule(network, "school")}.')
    network = transmission.network
    if not len(network) or not rules:
        raise InputError("Closures need at least one school and one rule.")
    for rule in rules.values():
        require_type("Each rule", rule, ClosureRule, "Make it with closure_rule.")
        if rule.alerts.shape[0] != len(network):
            raise InputError("A rule was made for another network. Call closure_rule on this one.")
    require_range("detection", detection, 0, 1)
    require_range("head_start", head_start, 0, 1)
    require_range("closure_stops", closure_stops, 0, 1)
    require_range("replicates", replicates, 1, 10_000, whole=True)
    require_range("generations", generations, 1, 100, whole=True)
    require_type("to_end", to_end, bool)
    require_range("generation_days", generation_days, 1, 365)
    require_range("seeds", seeds, 1, MAX_SEED_CELLS // len(network), whole=True)
    rng, replicates, seeds = generator(rng), int(replicates), int(seeds)
    pupils = network.column("pupils")
    if not pupils.sum():
        raise InputError("The network's schools have no pupils, so no outbreak can start.")

    batch = min(MAX_SEED_CELLS // (seeds * len(network)), MAX_BATCH)
    steps = list(itertools.product(range(0, replicates, batch), enumerate(rules.values())))
    courses = []
    for done, (place, rule) in tracked(steps, "Following outbreaks between schools"):
        if place == 0:
            size = min(batch, replicates - done)
            luck = draw_luck(transmission, size, seeds, detection, head_start, closure_stops, rng)
        gained = Outbreaks(luck, rule, pupils).follow(int(generations), to_end)
        courses.append((done, place, gained))

    length = max(int(generations) + 1, *(gained.shape[1] for *_, gained in courses))
    totals = np.zeros((replicates, len(rules), length, 2))
    for done, place, gained in courses:
        totals[done : done + batch, place, : gained.shape[1]] = gained
    totals = totals.cumsum(axis=2) / seeds * (1, generation_days)
    index = pd.MultiIndex.from_product(
        [range(replicates), list(rules), range(length)], names=["replicate", "rule", "generation"]
    )
    return pd.DataFrame(totals.reshape(-1, 2), index, ["schools", "pupil_days"]).reset_index()


def draw_luck(
    transmission: Transmission,
    replicates: int,
    seeds: int,
    detection: float,
    head_start: float,
    closure_stops: float,
    rng: np.random.Generator,
) -> Luck:
    """The `Luck` of some replicates. It takes as many random numbers whatever the three chances."""
    pupils = transmission.network.column("pupils")
    first, links, found = [], [], []
    for realisation in transmission.realisations(replicates, rng):
        drawn = realisation.adjacency()
        drawn.data = np.where(rng.random(drawn.nnz) < head_start, np.int8(EARLY), np.int8(LATE))
        links.append(drawn)
        found.append(rng.random(pupils.size) < detection)
        first.append(rng.choice(pupils.size, seeds, p=pupils / pupils.sum()))
    stops = rng.spawn(1)[0].random(replicates * pupils.size) < closure_stops
    return Luck(np.array(first), sparse.vstack(links, format="csr"), np.concatenate(found), stops)


class Outbreaks:
    """Every outbreak of some `Luck` under one rule, each at a generation of its own.

    A *cell* is one school in one outbreak, numbered `outbreak * schools + school`. Only cells that
    change are visited, so a generation costs the same however far an outbreak has already come.
    """

    def __init__(self, luck: Luck, rule: ClosureRule, pupils: NDArray[np.integer]) -> None:
        self.luck, self.rule, self.pupils, self.size = luck, rule, pupils, pupils.size
        self.outbreaks = np.arange(luck.first.size)
        self.replicate = self.outbreaks // luck.first.shape[1]
        self.active = self.outbreaks * self.size + luck.first.ravel()
        self.reached, self.is_closed = np.zeros((2, self.outbreaks.size * self.size), bool)
        self.reached[self.active] = True
        self.generation, self.schools = np.zeros_like(self.outbreaks), np.ones_like(self.outbreaks)
        self.weight = np.ones(len(luck.first))
        self.gains: list[tuple[NDArray, NDArray, NDArray]] = []
        self._record(self.outbreaks, self.schools, np.zeros(self.outbreaks.size))

    def follow(self, generations: int, to_end: bool) -> NDArray[np.float64]:
        """Schools newly reached and pupils sent home, over all seeds: replicate, generation, 2."""
        for schools, going_on in STAGES if to_end else ((0, 0),):
            paused = [self.active[:0]]
            while self.active.size:
                pauses = (self.generation >= generations) & (self.schools >= schools)
                waits = pauses[self.active // self.size]
                paused.append(self.active[waits])
                self.active = self.active[~waits]
                self._advance()
            self._resume(np.sort(np.concatenate(paused)), going_on)
        replicate, generation, gains = map(np.concatenate, zip(*self.gains, strict=True))
        totals = np.zeros((self.weight.size, generation.max() + 1, 2))
        np.add.at(totals, (replicate, generation), gains)
        return totals

    def _advance(self) -> None:
        luck, size, is_closed = self.luck, self.size, self.is_closed
        outbreak, school = np.divmod(self.active, size)
        start = self.replicate[outbreak] * size
        found = luck.found[start + school]
        rows = outbreak[found].searchsorted(np.arange(self.outbreaks.size + 1)).astype(np.int32)
        noticed = (np.ones(rows[-1], bool), school[found].astype(np.int32), rows)
        closed = self.rule.closes(sparse.csr_array(noticed, (self.outbreaks.size, size)))
        closed_cells = (self.outbreaks * size).repeat(np.diff(closed.indptr)) + closed.indices
        is_closed[closed_cells] = True

        onward = luck.links[start + school]
        sender = np.arange(school.size).repeat(np.diff(onward.indptr))
        exposed = outbreak[sender] * size + onward.indices
        fresh = np.flatnonzero(~self.reached.take(exposed))
        sender, exposed = sender.take(fresh), exposed.take(fresh)
        shut = is_closed.take(exposed)
        blocked = np.where(
            onward.data.take(fresh) == EARLY,
            shut & luck.stops.take(start.take(sender) + onward.indices.take(fresh)),
            shut | is_closed.take(self.active).take(sender),
        )
        is_closed[closed_cells] = False
        infected = np.sort(exposed[~blocked])
        self.active = infected[np.diff(infected, prepend=-1) > 0]
        self.reached[self.active] = True

        moved = np.flatnonzero(np.bincount(outbreak))
        new = np.bincount(self.active // size, minlength=self.outbreaks.size)
        self.generation[moved] += 1
        self.schools += new
        self._record(moved, new, closed @ self.pupils)

    def _record(self, moved: NDArray, schools: NDArray, at_home: NDArray) -> None:
        replicate = self.replicate[moved]
        gains = np.column_stack([schools[moved], at_home[moved]]) * self.weight[replicate, None]
        self.gains.append((replicate, self.generation[moved], gains))

    def _resume(self, cells: NDArray[np.intp], most: int) -> None:
        """Go on with each replicate's first few paused outbreaks, which stand for them all.

        Seeds are drawn independently, so the first few are a random sample.
        """
        outbreak = cells // self.size
        waiting = np.bincount(outbreak, minlength=self.outbreaks.size) > 0
        rank = waiting.reshape(self.luck.first.shape).cumsum(axis=1)
        self.active = cells[rank.take(outbreak) <= most]
        self.weight *= np.maximum(rank[:, -1] / max(most, 1), 1)
