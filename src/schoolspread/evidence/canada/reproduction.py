"""Redo the paper's analysis once, for the chapter, its scorecard and its errata to share."""

from dataclasses import dataclass

import pandas as pd

from schoolspread.clusters import fit_regions
from schoolspread.clusters.description import school_statistics, size_statistics, timeline
from schoolspread.clusters.experiments import (
    intervention_grid,
    vary_ascertainment,
    with_top_shares,
)
from schoolspread.clusters.transmission import CONTACT_HOURS, rate_summary
from schoolspread.data.canada import CORRECTED, POPULATIONS, SCHOOL_YEAR, WINDOWS, Places, StudyData
from schoolspread.data.canada_workbooks import QUIRKS

# Figure 7's settings; lessons last 3 hours in the text and 6 in the authors' program.
CLASSROOM_RC, CLASSROOM_K, LESSON_HOURS = (1.0, 2.5), 0.4, (3, 6)


@dataclass(frozen=True)
class Country:
    """One country as published. `rates` is its `timeline`, which needs the real files."""

    statistics: pd.DataFrame
    fits: pd.DataFrame
    exact_fits: pd.DataFrame
    rates: pd.DataFrame | None


@dataclass(frozen=True)
class Reproduction:
    """Every table that the paper's results come from. Fits are capped unless named exact.

    `corrected` and `by_chance` are ours: the exact fits to the corrected clusters, and to each
    `shuffle` of them.
    """

    data: StudyData
    provinces: Country
    states: Country
    by_window: pd.DataFrame
    by_rules: dict[str, pd.DataFrame]
    by_ascertainment: pd.DataFrame
    measures: pd.DataFrame
    distributions: pd.DataFrame
    corrected: pd.DataFrame
    by_chance: pd.DataFrame

    def at_window(self, window: int) -> pd.DataFrame:
        """The provinces' fits with a window of 4, 7 or 10 days."""
        return self.by_window[self.by_window["window"] == window].reset_index(drop=True)

    def at_ascertainment(self, model: str, probability: float) -> pd.DataFrame:
        """The provinces' fits at one point of `vary_ascertainment`."""
        points = self.by_ascertainment.groupby(["model", "probability"])
        return points.get_group((model, probability)).reset_index(drop=True)

    def window_change(self, window: int) -> pd.DataFrame:
        """Each province's relative change in mean `size` and in `k` from the 7-day window."""
        other, usual = self.at_window(window), self.at_window(7)
        ratios = {"size": (other["Rc"] + 1) / (usual["Rc"] + 1), "k": other["k"] / usual["k"]}
        return pd.DataFrame(ratios) - 1

    def reductions(self, Rc: float, lesson_hours: int = 3) -> pd.Series:
        """The share of secondary cases that each measure prevents, by its name."""
        setting = self.measures.groupby(["Rc", "lesson_hours"]).get_group((Rc, lesson_hours))
        return setting.set_index("intervention")["reduction"]

    @property
    def share_of_epidemic(self) -> pd.Series:
        """Each province's reported cases after a cluster's first, over all its reported cases."""
        clusters = self.data.frequencies(CORRECTED).set_index("region")
        later = ((clusters["size"] - 1) * clusters["clusters"]).groupby("region").sum()
        return later / self.data.totals.set_index("region")["community_cases"]

    def at_least(self, size: int, shuffle: str | None = None) -> float:
        """The provinces' clusters of `size` or more: as corrected, or in an average `shuffle`."""
        table = self.data.frequencies(CORRECTED).assign(shuffles=1)
        if shuffle is not None:
            table = self.data.shuffled[self.data.shuffled["shuffle"] == shuffle]
        return float((table["clusters"] / table["shuffles"])[table["size"] >= size].sum())

    @property
    def corrections(self) -> pd.DataFrame:
        """Each province's `clusters`, `Rc` and `k` for each `analysis`, from published to right."""
        analyses = {
            "As published": self.provinces.fits,
            "Exact likelihood": self.provinces.exact_fits,
            "Corrected rules": self.by_rules[CORRECTED],
            "Both": self.corrected,
        }
        table = pd.concat(analyses, names=["analysis", "province"])
        table["Rc_change"] = table["Rc"].div(self.provinces.fits["Rc"], level="province") - 1
        return table.reset_index().sort_values("province", kind="stable")

    @property
    def nu(self) -> pd.DataFrame:
        """The paper's Table 2."""
        return rate_summary(self.provinces.fits)

    @property
    def beta(self) -> pd.DataFrame:
        """The paper's Table 3."""
        return rate_summary(self.at_window(4), CONTACT_HOURS)


def reproduce(data: StudyData) -> Reproduction:
    """Run the paper's analysis as its authors did, and under each correction."""
    windows = [_capped(data.frequencies(window=days)).assign(window=days) for days in WINDOWS]
    measures, distributions = intervention_grid(CLASSROOM_RC, CLASSROOM_K, LESSON_HOURS)
    return Reproduction(
        data=data,
        provinces=_country(data.provinces, *SCHOOL_YEAR, passes=1),
        states=_country(data.states, "2020-07-01", "2020-12-01", passes=2),
        by_window=pd.concat(windows, ignore_index=True),
        by_rules={rules: _capped(data.frequencies(rules)) for rules in (CORRECTED, *QUIRKS)},
        by_ascertainment=vary_ascertainment(data.provinces.frequencies),
        measures=measures,
        distributions=distributions,
        corrected=with_top_shares(fit_regions(data.frequencies(CORRECTED))),
        by_chance=pd.concat(
            with_top_shares(fit_regions(table)).assign(shuffle=shuffle)
            for shuffle, table in data.shuffled.groupby("shuffle", sort=False)
        ),
    )


def _capped(frequencies: pd.DataFrame) -> pd.DataFrame:
    return fit_regions(frequencies, normalisation="capped")


def _country(places: Places, first: str, last: str, passes: int) -> Country:
    statistics, rates = size_statistics(places.frequencies), None
    if places.clusters is not None:
        statistics = statistics.merge(school_statistics(places.clusters))
        if places.incidence is not None:
            rates = timeline(places.clusters, places.incidence, POPULATIONS, first, last, passes)
    fits = with_top_shares(_capped(places.frequencies))
    return Country(statistics, fits, fit_regions(places.frequencies), rates)
