"""The dummy pupils that Munday et al. (2020) published, and their program's results on them."""

from dataclasses import dataclass

import pandas as pd

from schoolspread.data import read_pupils
from schoolspread.data.sources import locate

# The authors number their scenarios from zero.
SCENARIO_NAMES = dict(enumerate(["S1", "S2", "S3", "S4", "S5", "S6", "All"]))


@dataclass(frozen=True)
class AuthorsExample:
    """Made-up pupils of 60 schools, and what the authors' program stored for them at q = 0.15.

    - `degrees`: the `median`, `mean`, `max` and `min` weighted degree, indexed by scenario and R.
    - `largest`: the largest component's `median`, `low` and `high` over 100 realisations, for each
      `scenario`, `R` and `unit`.
    """

    pupils: pd.DataFrame
    degrees: pd.DataFrame
    largest: pd.DataFrame


def load_authors_example() -> AuthorsExample | None:
    """The authors' example, or None if any of its three files is absent."""
    pupils = locate("england", "fake_pupil_data.csv")
    degrees = locate("england", "degree_summary_1.csv")
    components = locate("england", "larges_components.csv")
    if pupils is None or degrees is None or components is None:
        return None

    def keyed(table: pd.DataFrame) -> pd.DataFrame:
        scenario, R = table.iloc[:, 0].map(SCENARIO_NAMES), table.iloc[:, 1].round(1)
        return table.iloc[:, 2:].set_index([scenario.rename("scenario"), R.rename("R")])

    stored = keyed(pd.read_csv(components, index_col=0))
    by_unit = {
        unit: stored.filter(like=suffix).set_axis(["median", "low", "high"], axis=1)
        for unit, suffix in {"households": "_x", "schools": "_y"}.items()
    }
    return AuthorsExample(
        read_pupils(pupils).table,
        keyed(pd.read_csv(degrees, index_col=0)).set_axis(["median", "mean", "max", "min"], axis=1),
        pd.concat(by_unit, names=["unit"]).reset_index(),
    )
