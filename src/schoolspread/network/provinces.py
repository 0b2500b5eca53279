"""The experiments of the Dutch study: closing a province, and closing a phase."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from schoolspread.network.closures import compare_closures, each_closure, regional_spillover
from schoolspread.network.contacts import SchoolNetwork
from schoolspread.network.probabilities import pair_probability
from schoolspread.network.realisation import Realisation
from schoolspread.network.transmission import Transmission
from schoolspread.uncertainty import mean_estimate

DRAFT_R = (1.6, 1.8, 2.0, 2.5)
BIN_WIDTH, BINS = 5, 8
EXAMPLE_OUTSIDE = 6
GENERATIONS = 15
SEEDS_A_REALISATION = 128
OUTBREAK_SIZES = {
    "1": 1,
    "2–5": 5,
    "6–20": 20,
    "21–100": 100,
    "101–1,000": 1000,
    "Over 1,000": np.inf,
}
CELL_DEGREES = {"lon": 0.1, "lat": 0.0625}  # about 7 km each way


class Sweep(NamedTuple):
    """`regional_spillover` and `compare_closures`, each with a further column `R`."""

    spillover: pd.DataFrame
    closures: pd.DataFrame

    def share(self, closure: str, quantity: str) -> pd.DataFrame:
        """One quantity under one closure, indexed by R."""
        rows = (self.closures["closure"] == closure) & (self.closures["quantity"] == quantity)
        return self.closures[rows].set_index("R")

    def by_province(self, R: float) -> pd.Series:
        """The spillover share at one R, indexed by province."""
        return self.spillover[self.spillover["R"] == R].set_index("province")["spillover_share"]


class Explored(NamedTuple):
    """What `explore` finds, for the map and for the histogram."""

    cells: pd.DataFrame
    sizes: pd.DataFrame


def sweep_R(
    network: SchoolNetwork,
    q: float,
    replicates: int,
    rng: np.random.Generator,
    Rs: Sequence[float] = DRAFT_R,
) -> Sweep:
    """Spillover by province, and the three closures, at each reproduction number."""
    spillover, closures = [], []
    for R in Rs:
        p = pair_probability(R, q)
        spillover.append(regional_spillover(Transmission(network, p)).assign(R=R))
        closures.append(compare_closures(network, p, replicates, rng).assign(R=R))
    return Sweep(pd.concat(spillover, ignore_index=True), pd.concat(closures, ignore_index=True))


def degree_summary(degrees: pd.DataFrame) -> pd.Series:
    """Sites, and the mean and median `degree` and `contact_pairs`, by phase and statistic."""
    return (
        degrees.groupby("phase")
        .agg(
            sites=("degree", "size"),
            mean_degree=("degree", "mean"),
            median_degree=("degree", "median"),
            mean_pairs=("contact_pairs", "mean"),
            median_pairs=("contact_pairs", "median"),
        )
        .stack()
    )


def sampled_spillover(
    network: SchoolNetwork, q: float, replicates: int, rng: np.random.Generator
) -> pd.DataFrame:
    """By province and R: the `exact` spillover share, and its `sampled` mean and middle 90%."""
    province, names = pd.factorize(network.column("province"), sort=True)
    schools, parts = np.bincount(province), []
    for R in DRAFT_R:
        transmission = Transmission(network, pair_probability(R, q))
        shares = [
            np.bincount(province, _spills_over(realisation, province)) / schools
            for realisation in transmission.realisations(replicates, rng)
        ]
        low, high = np.quantile(shares, [0.05, 0.95], axis=0)
        exact = regional_spillover(transmission)["spillover_share"]
        columns = {"exact": exact, "sampled": np.mean(shares, axis=0), "low": low, "high": high}
        parts.append(pd.DataFrame({"province": names, "R": R, **columns}))
    return pd.concat(parts, ignore_index=True)


def spillover_histogram(network: SchoolNetwork, q: float) -> pd.DataFrame:
    """Expected `seeds` in each province that infect 1–5, 6–10, ... schools `outside` it."""
    starts = 1 + BIN_WIDTH * np.arange(BINS + 1)
    labels = [f"{start}–{start + BIN_WIDTH - 1}" for start in starts[:-1]] + [f"{starts[-1]}+"]
    parts = []
    for R in DRAFT_R:
        transmission = Transmission(network, pair_probability(R, q))
        chances = transmission.spillover_distribution(most=int(starts[-1]))
        binned = pd.DataFrame(np.add.reduceat(chances, starts, axis=1), columns=labels)
        totals = binned.groupby(network.column("province")).sum().reset_index(names="province")
        parts.append(totals.melt("province", var_name="outside", value_name="seeds").assign(R=R))
    return pd.concat(parts, ignore_index=True)


def example_outbreaks(realisation: Realisation, province: str) -> dict[str, pd.DataFrame]:
    """First generations from two seeds of a province: one that `escapes`, one `contained`.

    The first is the seed that comes nearest to infecting six schools outside, as in the draft's
    example. The second infects none outside, and as nearly as possible the same number in all.
    Each table is the seed and then the schools that it infects, with a column `outside`. The
    result is empty if the realisation lacks either kind of seed.
    """
    schools, adjacency = realisation.network.schools, realisation.adjacency()
    inside = (schools["province"] == province).to_numpy()
    counts = pd.DataFrame({"all": adjacency.sum(axis=1), "outside": adjacency @ ~inside})[inside]
    escaping, contained = counts.query("outside > 0"), counts.query("outside == 0 and all > 0")
    if escaping.empty or contained.empty:
        return {}
    first = (escaping["outside"] - EXAMPLE_OUTSIDE).abs().idxmin()
    second = (contained["all"] - counts["all"][first]).abs().idxmin()
    examples = {}
    for name, seed in [("escapes", first), ("contained", second)]:
        rows = np.append(seed, adjacency[[seed]].indices)
        examples[name] = schools.iloc[rows].assign(outside=~inside[rows])
    return examples


def children_affected(
    network: SchoolNetwork, p: float, replicates: int, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The share of a province's attending pupils whose school an outbreak has reached.

    Only links within the province count. The first table follows random seeds: by `province`,
    `closure` and `generation`, the `mean`, and the `low`, `median` and `high` (10th, 50th and 90th
    percentiles). The second is where the widest outbreaks level off, the share in the component
    with most pupils: its `value`, `se`, and `sd` between realisations.
    """
    curves, plateaus = [], []
    for province in np.unique(network.column("province")):
        for closure, part in each_closure(network.keep(network.column("province") == province)):
            pupils, reached, most = part.column("pupils"), [], []
            for realisation in Transmission(part, p).realisations(replicates, rng):
                seeds = rng.permutation(len(part))[:SEEDS_A_REALISATION]
                reached.append(realisation.reach(seeds, GENERATIONS)["pupils"].to_numpy())
                most.append(np.bincount(realisation.labels, pupils).max() / pupils.sum())
            shares = np.reshape(reached, (-1, GENERATIONS + 1)) / pupils.sum()
            low, median, high = np.quantile(shares, [0.1, 0.5, 0.9], axis=0)
            key = {"province": province, "closure": closure}
            spread = {"mean": shares.mean(axis=0), "low": low, "median": median, "high": high}
            curves.append(pd.DataFrame({**key, "generation": range(GENERATIONS + 1), **spread}))
            plateaus.append({**key, **mean_estimate(most)._asdict(), "sd": np.std(most, ddof=1)})
    return pd.concat(curves, ignore_index=True), pd.DataFrame(plateaus)


def explore(
    network: SchoolNetwork,
    q: float,
    Rs: Sequence[float],
    replicates: int,
    rng: np.random.Generator,
) -> Explored:
    """Where the largest outbreak goes and how large outbreaks are, by `closure` and `R`.

    `cells` are squares of the map, at `lon` and `lat`, with their open `schools` and the `chance`
    that one of them is in the largest component. `sizes` has the `share` of seeds whose outbreak
    reaches each `size` in schools, with the middle 90% of realisations as `low` and `high`.
    """
    cells, sizes, edges = [], [], list(OUTBREAK_SIZES.values())
    for closure, part in each_closure(network):
        centres = _cell_centres(part.schools, CELL_DEGREES)
        for R in Rs:
            in_largest, shares = np.zeros(len(part)), []
            transmission = Transmission(part, pair_probability(R, q))
            for realisation in transmission.realisations(replicates, rng):
                schools = np.bincount(realisation.labels)
                in_largest += realisation.labels == schools.argmax()
                shares.append(np.bincount(np.searchsorted(edges, schools), schools, len(edges)))
            key = {"closure": closure, "R": R}
            by_cell = centres.assign(chance=in_largest / replicates).groupby(list(centres))
            cells.append(
                by_cell["chance"].agg(schools="size", chance="mean").reset_index().assign(**key)
            )
            low, high = np.quantile(shares, [0.05, 0.95], axis=0) / len(part)
            spread = {"share": np.mean(shares, axis=0) / len(part), "low": low, "high": high}
            sizes.append(pd.DataFrame({**key, "size": list(OUTBREAK_SIZES), **spread}))
    return Explored(pd.concat(cells, ignore_index=True), pd.concat(sizes, ignore_index=True))


def spillover_cells(transmission: Transmission, across: int = 45) -> pd.DataFrame:
    """Squares at `lon` and `lat`, `across` to the longer side, with `schools` and mean `chance`.

    The chance is that of infecting a school in another province.
    """
    schools = transmission.network.schools.assign(chance=transmission.spillover())
    narrowing = max(np.cos(np.radians(schools["lat"].mean())), 0.1)
    extent = schools[["lon", "lat"]].max() - schools[["lon", "lat"]].min()
    side = max(extent["lon"] * narrowing, extent["lat"], 0.01) / across
    centres = _cell_centres(schools, {"lon": side / narrowing, "lat": side})
    by_cell = centres.assign(chance=schools["chance"]).groupby(list(centres))
    return by_cell["chance"].agg(schools="size", chance="mean").reset_index()


def _spills_over(realisation: Realisation, province: np.ndarray) -> np.ndarray:
    crosses = province[realisation.source] != province[realisation.target]
    return realisation.network.mask(
        np.append(realisation.source[crosses], realisation.target[crosses])
    )


def _cell_centres(schools: pd.DataFrame, degrees: Mapping[str, float]) -> pd.DataFrame:
    return pd.DataFrame(
        {axis: (schools[axis] / step).round() * step for axis, step in degrees.items()}
    )
