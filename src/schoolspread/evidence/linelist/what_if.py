"""The fitted school, as files that `school_lab` runs."""

import numpy as np
import pandas as pd
import yaml

from schoolspread.inference import LineListFit
from schoolspread.inference.likelihood import LEVELS, serial_weights
from schoolspread.publishing.folders import csv_text

PARAMETER_FILE, ROLL_FILE = "fitted_school.yml", "fitted_roll.csv"


def school_files(fit: LineListFit) -> dict[str, str]:
    """The parameter file for the school with most cases, and its roll if its classes differ.

    The rates are posterior means. One school's maximum of the likelihood gives the community so
    much that measures in school would seem to do too little.
    """
    onsets, roll, means = fit.onsets, _worst_hit(fit), fit.means.fillna(0)
    R, shares = _spread(means, roll)
    first_cases = int(onsets.counts[roll.index, 0].sum()) if onsets.starts_at_onset else 0
    community_rate = float(means["community_rate"])
    values = {
        "pathogen": "custom",
        "generation_time": fit.serial_interval,
        "generation_sd": fit.serial_sd,
        "incubation_period": fit.incubation_period,
        "R": R,
        **{f"within_{level}": share for level, share in zip(LEVELS, shares, strict=True)},
        # R is an average over the whole week, and over whoever was immune.
        "weekends": False,
        "vaccinated_share": 0,
        "community_rate": community_rate,
        "first_cases": first_cases if community_rate else max(1, first_cases),
        # Long enough for all whom a case infected to have fallen ill.
        "quarantine_days": serial_weights(fit.serial_interval, fit.serial_sd).size,
        "days": max(7, len(onsets.days)),
    }
    per_year = roll.groupby("year").size()
    files = {}
    if roll["pupils"].nunique() == per_year.nunique() == 1:
        values["grades"], values["classes_per_grade"] = len(per_year), int(per_year.iloc[0])
        values["class_size"] = int(roll["pupils"].iloc[0])
    else:
        values["roll"] = ROLL_FILE
        files[ROLL_FILE] = csv_text(list(roll), roll.to_dict("records"))
    rounded = {
        name: float(f"{value:.4g}") if isinstance(value, float) else value
        for name, value in values.items()
        if value is not None
    }
    return {PARAMETER_FILE: yaml.safe_dump(rounded, sort_keys=False), **files}


def interval_ends(fit: LineListFit) -> list[dict[str, float]]:
    """`R` and `community_rate` for the parameter file, near the low and high ends of R's interval.

    The two explain the same cases, so one falls as the other rises. Each pair is the mean of the
    draws whose R is between the 1st and 4th percentiles from that end.
    """
    rank, roll = fit.draws["R"].rank(pct=True), _worst_hit(fit)
    ends = [fit.draws[(rank - end).abs() <= 0.015].mean().fillna(0) for end in (0.025, 0.975)]
    return [{"R": _spread(end, roll)[0], "community_rate": end["community_rate"]} for end in ends]


def _worst_hit(fit: LineListFit) -> pd.DataFrame:
    roll = fit.onsets.roll
    return roll.loc[roll["school"] == fit.onsets.by_school().idxmax(), ["year", "class", "pupils"]]


def _spread(values: pd.Series, roll: pd.DataFrame) -> tuple[float, list[float]]:
    """R and its stated shares, such that the simulator's mean R at each level is the fitted one.

    In the fit, a year of one class has no spread within the year. The simulator moves that share
    into the class, so it is taken from the class here.
    """
    alone = roll.groupby("year")["class"].transform("size") == 1
    lone_share = float(np.average(alone, weights=roll["pupils"]))
    grade = values["R_grade"] * (not alone.all())
    moved = min(grade * lone_share, values["R_class"])
    school = values["R_school"] * (roll["year"].nunique() > 1)
    stated = np.array([values["R_class"] - moved, grade * (1 - lone_share) + moved, school])
    R = float(stated.sum())
    return R, (stated / R).tolist() if R else [1.0, 0.0, 0.0]
