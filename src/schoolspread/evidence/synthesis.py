"""The joined models' results, as tables in plain words."""

from collections.abc import Mapping

import pandas as pd

from schoolspread.formatting import about
from schoolspread.synthesis.targeting import YEAR, totals, values
from schoolspread.uncertainty import Estimate

RULES = {
    "none": "Nothing",
    "school": "The school",
    "linked": "Linked schools",
    "region": "Its region",
    "nearest": "Nearest schools",
    "nearest_secondaries": "Nearest secondaries",
    "narrow_linked": "Linked, narrow ring",
    "narrow_nearest": "Nearest, narrow ring",
}
KEYS = {"bound": "Bound", "rule": "What closes", "setting": "Setting"}
SCHOOLS, DAYS = "Schools reached", "Pupil-days lost (millions)"


def closure_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Schools reached in a year and in the end, and days lost, for each rule and bound."""
    year, end = totals(runs, YEAR), totals(runs)
    rows = [
        (
            RULES[rule] + ("" if bound == "either" else f", {bound}"),
            year.loc[(bound, rule), "schools"],
            end.loc[(bound, rule), "schools"],
            _millions(end.loc[(bound, rule), "pupil_days"]),
        )
        for rule, own in runs.groupby("rule", sort=False)
        for bound in own["bound"].unique()
    ]
    return pd.DataFrame(rows, columns=[KEYS["rule"], "Schools in a year", "In the end", DAYS])


def ring_table(rings: pd.DataFrame, pupils: Mapping[str, float]) -> pd.DataFrame:
    """Each ring's mean `pupils`, and the schools (and days) at the end under each bound."""
    end = values(totals(rings))
    cells = end["schools"].map(about) + " (" + (end["pupil_days"] / 1e6).map(about) + ")"
    columns = {bound.capitalize(): cells[bound] for bound in rings["bound"].unique()}
    table = pd.DataFrame({"Pupils in the ring": pd.Series(pupils)} | columns).loc[list(pupils)]
    return _named(table.reset_index(names="rule"))


def in_full(estimates: pd.DataFrame) -> pd.DataFrame:
    """A table from `totals` or `gaps`, with its errors."""
    table = estimates.assign(pupil_days=estimates["pupil_days"].map(_millions)).reset_index()
    return _named(table).rename(columns={"schools": SCHOOLS, "pupil_days": DAYS})


def rounded(table: pd.DataFrame) -> dict:
    """Formats that show each column of `Estimate`s to two figures."""
    return {name: about for name in table if isinstance(table[name].iloc[0], Estimate)}


def _named(table: pd.DataFrame) -> pd.DataFrame:
    return table.replace({"rule": RULES}).rename(columns=KEYS)


def _millions(days: Estimate) -> Estimate:
    return Estimate(days.value / 1e6, days.se / 1e6)
