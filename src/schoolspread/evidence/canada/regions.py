"""What the lab reports for each region of a user's file, and what it warns of."""

import math
from collections.abc import Sequence
from typing import Literal

import pandas as pd

from schoolspread.clusters import (
    Ascertainment,
    fit_regions,
    group_reports,
    size_frequencies,
    top_share,
)
from schoolspread.clusters.grouping import MAX_WINDOW
from schoolspread.clusters.transmission import top_share_error
from schoolspread.markdown import listing, plain
from schoolspread.uncertainty import Estimate

LABELS = {
    "schools": "Schools with a case",
    "clusters": "Clusters",
    "Rc": "Secondary cases a cluster, Rc",
    "Rc_by_chance": "Rc by coincidence alone",
    "k": "Dispersion, k",
    "top_share": "Share of secondary cases in the largest 20%",
}
SMALL_SAMPLE = 100
MOSTLY_CHANCE = 0.5
_MOST_NAMED = 12


def region_results(
    clusters: pd.DataFrame, fits: pd.DataFrame, by_chance: pd.DataFrame | None = None
) -> dict[str, dict[str, float | Estimate]]:
    """The quantities of `LABELS` for each region, without those that it cannot support.

    `by_chance` is from `fit_by_chance`.
    """
    chance = _chance_estimates(by_chance)
    schools = clusters.groupby("region")["school"].nunique()
    results = {}
    for fit in fits.itertuples():
        found: dict[str, float | Estimate] = {
            "schools": schools[fit.region],
            "clusters": fit.clusters,
        }
        Rc, k = Estimate(fit.Rc, fit.Rc_se), Estimate(fit.k, fit.k_se)
        if not math.isnan(Rc.se):
            found["Rc"] = Rc
            if fit.region in chance:
                found["Rc_by_chance"] = chance[fit.region]
        if not math.isnan(k.se):
            found["k"] = k
        # The share is too far from linear in k for its error to mean much in a small sample.
        if "k" in found and fit.clusters >= SMALL_SAMPLE:
            error = top_share_error(Rc, k, fit.correlation)
            found["top_share"] = Estimate(top_share(fit.Rc, fit.k), error)
        results[fit.region] = found
    return results


def headline(fits: pd.DataFrame, by_chance: pd.DataFrame) -> str:
    """A sentence with the estimate for the fitted region that has most clusters, if any."""
    fitted = fits.dropna(subset="Rc_se")
    if fitted.empty:
        return "These reports are too few, or too alike, to fit."
    fit = fitted.loc[fitted["clusters"].idxmax()]
    where = name_regions([fit["region"]]) + (", the region with most clusters" * (len(fits) > 1))
    chance = _chance_estimates(by_chance).get(fit["region"])
    return (
        f"**In {where}, a cluster's first case is followed by {fit['Rc']:,.2f} more on average** "
        f"(95% interval {fit['Rc_low']:,.2f} to {fit['Rc_high']:,.2f})."
        + (f" Coincidence alone would give {chance.value:,.2f}." if chance else "")
    )


def other_assumptions(
    reports: pd.DataFrame,
    regions: pd.Series,
    window: int,
    model: Literal["individual", "cluster"],
    found: float,
) -> pd.DataFrame:
    """Rc in each of these regions as set, and with another `window` (days) or share `found`.

    The first column names the change, and each of the others is a region.
    """
    reports = reports[reports["region"].isin(regions)]
    windows = [days for days in (window - 3, window + 3) if 0 <= days <= MAX_WINDOW]
    sizes = {days: size_frequencies(group_reports(reports, days)) for days in (window, *windows)}
    what = "of cases found" if model == "individual" else "of cases raise the alarm"
    changes = {
        "As set": (window, found),
        **{f"Window of {days} days": (days, found) for days in windows},
        **{f"{share:.0%} {what}": (window, share) for share in (1.0, 0.5) if share != found},
    }
    rows = [
        fit_regions(sizes[days], Ascertainment.of(model, share)).set_index("region")["Rc"]
        for days, share in changes.values()
    ]
    table = pd.DataFrame(rows, index=list(changes))[list(regions)]
    table.columns = pd.Index([f"Rc, {name}" if name != "all" else "Rc" for name in regions])
    return table.rename_axis("Assumption").reset_index()


def region_cautions(fits: pd.DataFrame, by_chance: pd.DataFrame | None = None) -> list[str]:
    """One Markdown sentence for each reason to distrust or do without some regions' estimates."""
    noted = fits[fits["note"] != ""]
    cautions = [
        f"{'No fit' if regions['Rc'].isna().all() else 'No k'} for "
        f"{name_regions(regions['region'])}. {note}"
        for note, regions in noted.groupby("note", sort=False)
    ]
    small = fits[fits["Rc"].notna() & (fits["clusters"] < SMALL_SAMPLE)]
    if len(small):
        cautions.append(
            f"Fewer than {SMALL_SAMPLE} clusters in {name_regions(small['region'])}. One large "
            "cluster more or less could move the estimates a long way."
        )
    few = fits["clusters"] < SMALL_SAMPLE
    # A few tiny regions beside large ones are no reason to pool.
    if (
        len(fits) > 1
        and few.mean() > 0.5
        and fits["clusters"][few].sum() > fits["clusters"].sum() / 20
    ):
        cautions.append(
            f"Most of the {len(fits):,} regions have few clusters. To fit them as one, set "
            "`pool_regions` to true."
        )
    chance = _chance_estimates(by_chance)
    mostly_chance = [
        fit.region
        for fit in fits.itertuples()
        if fit.region in chance and chance[fit.region].value > MOSTLY_CHANCE * fit.Rc
    ]
    if mostly_chance:
        cautions.append(
            f"In {name_regions(mostly_chance)}, coincidence alone gives over "
            f"{MOSTLY_CHANCE:.0%} of Rc. Do not read Rc there as spread at school."
        )
    return cautions


def _chance_estimates(by_chance: pd.DataFrame | None) -> dict[str, Estimate]:
    if by_chance is None:
        return {}
    fitted = by_chance.dropna(subset="Rc_by_chance").itertuples()
    return {fit.region: Estimate(fit.Rc_by_chance, fit.Rc_by_chance_se) for fit in fitted}


def tail_verdict(goodness: pd.DataFrame) -> str:
    """A sentence on whether any region's largest cluster is beyond what its fit can explain."""
    largest = goodness.groupby("region", sort=False).tail(1)
    beyond = largest[largest["seen_at_least"] > largest["high"]]
    if beyond.empty:
        return "No largest cluster drawn here is too large for its fitted model."
    return (
        f"In {name_regions(beyond['region'])}, the largest cluster is too large for the fitted "
        "model. Do not use the fit there to judge the risk of a very large cluster."
    )


def name_regions(regions: Sequence[str] | pd.Series) -> str:
    """Users' region names as safe Markdown, cut short if there are very many."""
    if list(regions) == ["all"]:
        return "these reports"
    names = [plain(region) for region in list(regions)[:_MOST_NAMED]]
    if more := len(regions) - len(names):
        names.append(f"{more:,} more")
    return listing(names)
