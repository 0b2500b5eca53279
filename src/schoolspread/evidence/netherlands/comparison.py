"""Our Dutch results beside the draft's and the real network's."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from schoolspread.evidence.netherlands import published as draft
from schoolspread.network.provinces import DRAFT_R, Sweep, degree_summary
from schoolspread.uncertainty import Estimate

# A correlation over twelve provinces must pass this to be significant at 5%.
CLEAR_CORRELATION = 0.576
STATISTICS = {
    "sites": "sites",
    "mean_degree": "mean schools linked to",
    "median_degree": "median schools linked to",
    "mean_pairs": "mean contact pairs",
    "median_pairs": "median contact pairs",
}


def calibration(degrees: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The real network's published degrees, beside those of each named table of degrees."""
    names = [f"{phase.title()}: {STATISTICS[name]}" for phase, name in draft.REAL_NETWORK.index]
    ours = {name: degree_summary(table) for name, table in degrees.items()}
    table = pd.DataFrame({"Real network": draft.REAL_NETWORK, **ours}, draft.REAL_NETWORK.index)
    return table.set_axis(names).reset_index(names="Statistic")


def beside_figure_3(sweep: Sweep) -> pd.DataFrame:
    """Our spillover shares, with the `draft`'s and the province's population `density`."""
    both = sweep.spillover.merge(draft.SPILLOVER, on=["province", "R"])
    return both.assign(density=both["province"].map(draft.DENSITY))


def spillover_error(sweep: Sweep) -> float:
    """Root mean square difference from Figure 3M, over all provinces and R."""
    both = beside_figure_3(sweep)
    return float(np.sqrt(((both["spillover_share"] - both["draft"]) ** 2).mean()))


def density_correlation(sweep: Sweep, R: float) -> float:
    """Pearson's correlation, over provinces, of the spillover share with population density."""
    return float(sweep.by_province(R).corr(draft.DENSITY))


def fit_to_draft(sweeps: Mapping[float, Sweep], setting: str) -> pd.DataFrame:
    """What each value of a setting gives for the draft's main results, under the draft's own."""
    first, last = DRAFT_R[0], DRAFT_R[-1]
    rows = [
        (
            "The draft",
            math.nan,
            draft.SPILLOVER[draft.SPILLOVER["R"] == first]["draft"].max(),
            draft.TEXT_OUTSIDE_GIANT,
            draft.figure_5("secondary_closed", "giant_share")[first],
        )
    ]
    rows += [
        (
            f"{value:g}",
            spillover_error(sweep),
            sweep.by_province(first).max(),
            round(outside_giant(sweep, last).value),
            sweep.share("secondary_closed", "giant_share")["value"][first],
        )
        for value, sweep in sweeps.items()
    ]
    columns = [
        setting,
        "Spillover error",
        "Highest spillover",
        "Schools apart",
        "Largest component",
    ]
    return pd.DataFrame(rows, columns=columns)


def closing_secondaries_wins(sweep: Sweep) -> bool:
    """Whether closing secondaries leaves the smaller largest component, as a share, at every R."""
    primary, secondary = (
        sweep.share(closure, "giant_share")["value"]
        for closure in ("primary_closed", "secondary_closed")
    )
    return bool((secondary < primary).all())


def outside_giant(sweep: Sweep, R: float) -> Estimate:
    """The number of schools outside the largest component, with all open."""
    giant = sweep.share("all_open", "giant_share").loc[R]
    return Estimate((1 - giant["value"]) * giant["schools"], giant["se"] * giant["schools"])
