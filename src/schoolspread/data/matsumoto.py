"""The Matsumoto posterior, its shipped summary, and the Texas school reports."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from schoolspread.data.sources import locate, shipped

SUMMARY = "matsumoto_posterior.csv"
SUMMARY_DRAWS = 10_000
# A count of 1 to 4 is published as "*".
SUPPRESSED_CASES = 2.5


class Posterior(NamedTuple):
    """Draws for `classroom.FittedMixing`, and whether they are the authors' own."""

    draws: pd.DataFrame
    real: bool

    @property
    def source(self) -> str:
        """What the draws are, in words for a caption."""
        if self.real:
            return "the authors' posterior samples"
        return "a normal summary of the authors' posterior"


def load_posterior() -> Posterior:
    """The authors' 1,000 posterior samples if they are present, and else `summary_draws`."""
    samples = posterior_samples()
    return Posterior(summary_draws(), False) if samples is None else Posterior(samples, True)


def posterior_samples() -> pd.DataFrame | None:
    """The nine mixing parameters in each of the authors' samples; None if the file is absent.

    Their rates for classmates of the same and of the other sex are averaged.
    """
    path = locate("matsumoto", "Matsumoto_MCMCsamples.csv")
    if path is None:
        return None
    samples = pd.read_csv(path, usecols=[f"x{column}" for column in range(2, 12)])
    return pd.DataFrame(
        {
            "log_beta_class": np.logaddexp(samples["x4"], samples["x5"]) - np.log(2),
            "log_beta_grade": samples["x3"],
            "log_beta_school": samples["x2"],
            "gamma_class": samples["x8"],
            "gamma_grade": samples["x7"],
            "gamma_school": samples["x6"],
            "delta_class": samples["x11"],
            "delta_grade": samples["x10"],
            "delta_school": samples["x9"],
        }
    )


def summary_draws() -> pd.DataFrame:
    """10,000 draws, always the same, from a normal with the posterior's means and covariances.

    This needs no real data. Pass it to `classroom.FittedMixing`.
    """
    summary = pd.read_csv(shipped(SUMMARY), index_col="parameter")
    # A Latin hypercube keeps the draws' own sampling error out of the results.
    scores = ndtri((np.arange(SUMMARY_DRAWS) + 0.5) / SUMMARY_DRAWS)
    normal = np.random.default_rng(0).permuted(np.tile(scores, (len(summary), 1)), axis=1)
    correlated = np.linalg.cholesky(summary[summary.index].to_numpy()) @ normal
    draws = summary["mean"].to_numpy() + summary["sd"].to_numpy() * correlated.T
    return pd.DataFrame(draws, columns=list(summary.index))


def recompute_summaries() -> dict[str, str]:
    """The text of the shipped summary, from the real samples; empty if they are absent."""
    samples = posterior_samples()
    if samples is None:
        return {}
    summary = pd.DataFrame({"mean": samples.mean(), "sd": samples.std()}).join(samples.corr())
    text = summary.to_csv(index_label="parameter", float_format="%.4f", lineterminator="\n")
    return {SUMMARY: text}


def texas_schools() -> pd.DataFrame | None:
    """`pupils` and `cases` in each Texas elementary school, August to November 2021.

    Schools whose enrolment is suppressed or zero are left out. A suppressed count of cases is
    taken as 2.5, and marked in `suppressed`. None if the file is absent.
    """
    path = locate("matsumoto", "texas_schooldata_AugtoNov2021.csv")
    if path is None:
        return None
    columns = ["CampusName", "TotalSchoolEnrollment", "TotalStudentCases"]
    campuses = pd.read_csv(path, usecols=columns, dtype=str, keep_default_na=False)
    elementary = campuses[campuses["CampusName"].str.endswith((" EL", " ELEMENTARY"))]
    cases = elementary["TotalStudentCases"].str.strip()
    schools = pd.DataFrame(
        {
            "pupils": pd.to_numeric(elementary["TotalSchoolEnrollment"], errors="coerce"),
            "cases": cases.replace({"*": str(SUPPRESSED_CASES), "": "0"}).astype(float),
            "suppressed": cases == "*",
        }
    )
    return schools[schools["pupils"] > 0].astype({"pupils": int}).reset_index(drop=True)


def texas_weeks() -> pd.DataFrame | None:
    """`cases` among all Texas pupils by `week_ending`; None if the file is absent."""
    path = locate("matsumoto", "texas_studentcases.csv")
    if path is None:
        return None
    weeks = pd.read_csv(path, parse_dates=["WeekEnding"])
    return weeks.rename(columns={"WeekEnding": "week_ending", "Cases": "cases"})
