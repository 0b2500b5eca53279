"""What a closure does to a network: outbreaks that escape a region, and networks that break up."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from schoolspread.network.contacts import SchoolNetwork
from schoolspread.network.transmission import Transmission
from schoolspread.uncertainty import Estimate, mean_estimate

# The phase that each closure shuts.
CLOSURES = {"all_open": None, "primary_closed": "primary", "secondary_closed": "secondary"}


def regional_spillover(transmission: Transmission, by: str = "province") -> pd.DataFrame:
    """The share of each region's schools whose outbreak directly infects another region's.

    Closing a region's schools after the first outbreak comes too late for these (Munday et al.,
    draft of 2020). One row a region, named in the column `by`, with its `schools`, the exact
    `spillover_share`, and `sd`, the standard deviation of that share between realisations.
    """
    chance = transmission.spillover(by)
    each = pd.DataFrame(
        {by: transmission.network.column(by), "chance": chance, "variance": chance * (1 - chance)}
    )
    regions = each.groupby(by, as_index=False).agg(
        schools=("chance", "size"), spillover_share=("chance", "mean"), sd=("variance", "sum")
    )
    # No two schools of one region share a link across its border, so they are independent.
    return regions.assign(sd=np.sqrt(regions["sd"]) / regions["schools"])


def fragmentation(
    transmission: Transmission, replicates: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Shares of open schools that are isolated, in small components, and in the largest.

    The rows are `isolated_share`, `small_component_share` and `giant_share`. Each has its mean
    `value` and `se` (NaN for the first, which is exact), and `sd`, `low` and `high`: the standard
    deviation and middle 90% of single realisations. With no school open, all are NaN.
    """
    schools, shares = len(transmission.network), []
    for realisation in transmission.realisations(replicates, rng):
        sizes = np.bincount(realisation.labels)
        largest, isolated = sizes.max(initial=0), np.count_nonzero(sizes == 1)
        small = schools - isolated - largest if largest > 1 else 0
        shares.append((isolated, small, largest))
    drawn = pd.DataFrame(shares, columns=["isolated_share", "small_component_share", "giant_share"])
    drawn = drawn / (schools or math.nan)
    summary = pd.DataFrame([mean_estimate(drawn[name]) for name in drawn], index=drawn.columns)
    if schools and not transmission.directed:
        summary.loc["isolated_share"] = transmission.isolation().mean(), math.nan
    return summary.assign(sd=drawn.std(), low=drawn.quantile(0.05), high=drawn.quantile(0.95))


def compare_closures(
    network: SchoolNetwork, p: float, replicates: int, rng: np.random.Generator
) -> pd.DataFrame:
    """`fragmentation` with all schools open, with primaries closed and with secondaries closed.

    One row a `closure` and `quantity`, with the number of open `schools`, of which the shares are
    taken. `p` is the chance that one contact pair carries an outbreak.
    """
    return pd.concat(
        [
            fragmentation(Transmission(still_open, p), replicates, rng)
            .reset_index(names="quantity")
            .assign(closure=closure, schools=len(still_open))
            for closure, still_open in each_closure(network)
        ],
        ignore_index=True,
    )[["closure", "quantity", "schools", "value", "se", "sd", "low", "high"]]


def each_closure(network: SchoolNetwork) -> Iterator[tuple[str, SchoolNetwork]]:
    """The name of each closure, and the network that it leaves open."""
    for closure, phase in CLOSURES.items():
        yield closure, network.close(phase=phase) if phase else network


def summary_by_group(spillover: pd.DataFrame, closures: pd.DataFrame) -> dict[str, dict]:
    """The tables of `regional_spillover` and `compare_closures`, by group and quantity."""
    groups: dict[str, dict] = {}
    for row in closures.itertuples():
        shares = groups.setdefault(row.closure, {"schools": row.schools})
        shares[row.quantity] = Estimate(row.value, row.se)
    for row in spillover.itertuples():
        shares = groups.setdefault(row.province, {"schools": row.schools})
        shares["spillover_share"] = row.spillover_share
    return groups
