"""The tabulated test-positivity curves that Leng et al. (2021) used, for checking our fit."""

import numpy as np
import pandas as pd

from schoolspread.data.sources import locate

_FILES = {
    ("lft", True): "lat_Curve_summary.csv",
    ("lft", False): "lat_Curve_asym.csv",
    ("pcr", True): "PCR_Curve_summary.csv",
    ("pcr", False): "PCR_Curve_asym.csv",
}


def load_positivity_tables() -> pd.DataFrame | None:
    """The chance of a positive test by tenths of a day, or None if any of the files is absent.

    The columns are `assay`, `symptomatic`, `age` (days since infection), `level` and `value`. The
    symptomatic curves are those of Hellewell et al. (2020); Leng et al. derived the others.
    """
    parts = []
    for (assay, symptomatic), name in _FILES.items():
        path = locate("warwick", name)
        if path is None:
            return None
        # Only the symptomatic files have a header and a column of days.
        values = pd.read_csv(path, header=0 if symptomatic else None).to_numpy()[:, -3:]
        wide = pd.DataFrame(values, columns=["baseline", "low", "high"])
        parts.append(
            wide.assign(assay=assay, symptomatic=symptomatic, age=np.arange(len(wide)) / 10)
        )
    return pd.concat(parts).melt(["assay", "symptomatic", "age"], var_name="level")
