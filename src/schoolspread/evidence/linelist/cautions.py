"""What a reader of one fit must be told, and its results under plain labels."""

import numpy as np
import pandas as pd

from schoolspread.data.audit import Audit
from schoolspread.formatting import about
from schoolspread.inference import LineListFit
from schoolspread.inference.days import day_text
from schoolspread.uncertainty import Estimate

FEW_CASES = 30
TOOK_OFF = 5
STRAY_DAYS = 120

LABELS = {
    "R_class": "R in own class",
    "R_grade": "R in rest of year",
    "R_school": "R in other years",
    "R": "R in all",
    "community_rate": "Daily chance from the community",
    "share_class": "Cases from own class",
    "share_grade": "Cases from rest of year",
    "share_school": "Cases from other years",
    "share_community": "Cases from the community",
    "cases": "Cases",
}
GROUP_NAMES = {
    "all": "Best fit",
    "mean": "Estimate",
    "low": "95% from",
    "high": "95% to",
    "truth": "Truth",
}
_NOBODY = {
    "R_class": "no classmate of a case",
    "R_grade": "no pupil in another class of a case's year",
    "R_school": "no pupil in another year of a case's school",
}


def result_groups(
    fit: LineListFit, truth: dict[str, float] | None = None
) -> dict[str, dict[str, float | Estimate]]:
    """The maxima, the posterior means, the ends of the intervals and any `truth`, for `results`."""
    table = fit.estimates
    estimates = dict(zip(table.index, map(Estimate, table["value"], table["se"]), strict=True))
    groups: dict[str, dict] = {"all": {**estimates, "cases": fit.cases}}
    # Further digits are the sampler's noise.
    sampled = table.assign(mean=fit.means)[["mean", "low", "high"]].T
    sampled = sampled.round(dict.fromkeys(table.index, 3) | {"community_rate": 7})
    groups |= {name: row.to_dict() for name, row in sampled.iterrows()}
    return groups | ({"truth": truth} if truth else {})


def answer_sentence(fit: LineListFit) -> str:
    """R in all with its interval, what that says about growth, and the part within the class."""
    low, high = fit.estimates.loc["R", ["low", "high"]]
    means = fit.means
    if fit.cases < FEW_CASES or fit.clumping.fails or not fit.converged:
        verdict = "Read the cautions below before you quote this."
    elif high < 1:
        verdict = "If the list is complete, spread would die out without new cases from outside."
    elif low > 1:
        verdict = "As fitted, spread in school could keep an outbreak growing."
    else:
        verdict = "The interval includes 1, so the list cannot say if spread would sustain itself."
    own = "" if np.isnan(means["R_class"]) else f", {means['R_class']:.2f} of them in its own class"
    return (
        f"**While few had been ill, a case infected about {means['R']:.2f} pupils** (95% interval "
        f"{low:.2f} to {high:.2f}){own}. {verdict}"
    )


def result_labels(fit: LineListFit) -> dict[str, str]:
    """`LABELS`, saying which terms have no estimate."""
    unknown = fit.estimates.index[fit.estimates["value"].isna()]
    return LABELS | {name: f"{LABELS[name]} (cannot be estimated)" for name in unknown}


def source_table(fit: LineListFit) -> pd.DataFrame:
    """The share of cases from each source that can be estimated, with its interval."""
    shares = fit.estimates.filter(like="share_", axis=0).dropna()
    table = shares[["value", "low", "high"]].rename(columns=GROUP_NAMES | {"value": "Estimate"})
    return table.rename(index=LABELS).rename_axis("Source").reset_index()


def watched_audit(audit: Audit, cases: pd.DataFrame, fit: LineListFit) -> Audit:
    """A line list's account, with its rows outside the days watched left out too."""
    onsets, days = cases["onset"][~cases.index.duplicated()], fit.onsets.days
    audit = audit.leaving_out("onset before first_day", (onsets < days[0]).sum())
    return audit.leaving_out("onset after last_day", (onsets > days[-1]).sum())


def file_cautions(cases: Audit, roll: pd.DataFrame) -> list[str]:
    """What the two files held that the fit could not use."""
    found = []
    if gaps := sum(cases.left_out.get(f"no value for {name}", 0) for name in ("onset", "class")):
        found.append(
            f"Rows with no onset or no class were left out: {gaps:,} of {cases.rows_read:,}. If "
            "those pupils were ill, they count as unreported cases."
        )
    if "vaccinated" in roll:
        found.append(
            "The roll's counts of the vaccinated are not used. Each R is what remained after any "
            "immunity, and would be higher in a school with none."
        )
    return found


def fit_cautions(fit: LineListFit, *, simulated: bool = False) -> list[str]:
    """Each caution that applies. A `simulated` list is complete, and neither cut nor chosen."""
    found = [*_on_terms(fit), *_on_days(fit, simulated), *_on_weekends(fit), *_on_intervals(fit)]
    if simulated:
        return found
    sizes = fit.onsets.by_school()
    if sizes[sizes > 0].min() >= TOOK_OFF:
        found.append(
            "If you chose these cases because they became an outbreak, R is pulled towards 1, "
            "whatever it truly is. Add the schools or terms in which infection came to nothing."
        )
    return [
        *found,
        "The fit takes the list to be complete. Unreported cases make R in a class too low, and "
        "its interval does not allow for them.",
    ]


def _on_terms(fit: LineListFit) -> list[str]:
    values = fit.estimates["value"]
    found = [
        f"{LABELS[name]} cannot be estimated, since {nobody} was exposed and stayed well. "
        "R in all leaves it out."
        for name, nobody in _NOBODY.items()
        if np.isnan(values[name])
    ]
    if fit.cases < FEW_CASES:
        found.append(
            f"Too few cases to say much: {fit.cases}, where {FEW_CASES} is about the least that "
            "is useful. Read the intervals, not the estimates."
        )
    if (fit.onsets.by_school() > 0).sum() == 1 and not np.isnan(values["R_school"]):
        found.append(
            "One school can barely separate other years from the community, so its best fit of R "
            "in all is often far too low, and the estimate can err either way. Quote the interval, "
            "and lean on R in the class and year."
        )
    if fit.community == "constant":
        found.append(
            "With a constant community rate, any wave outside school is counted as spread between "
            "years. Compare with community set to flexible."
        )
    return found


def _on_days(fit: LineListFit, simulated: bool) -> list[str]:
    onsets, found = fit.onsets, []
    by_day = onsets.counts.sum(axis=0)
    first, last = (day_text(onsets.start + at, onsets.dated) for at in (0, by_day.size - 1))
    if by_day[0] and not simulated:
        fate = "serve only as sources" if onsets.starts_at_onset else "count as the community's"
        found.append(
            f"The list starts at its first onset, {first}, whose cases {fate}. If the school was "
            "watched before that, set first_day: quiet days tell how rare outside infection is."
        )
    if by_day[-1] and not simulated:
        found.append(
            f"The list ends at its last onset, {last}. If the school was watched for longer, set "
            "last_day: without the quiet days that followed, the rates come out too high."
        )
    if onsets.early or onsets.late:
        found.append(
            f"Onsets outside the days watched were left out: {onsets.early:,} before {first}, and "
            f"{onsets.late:,} after {last}. If those dates are right, widen the days watched."
        )
    with_onsets = onsets.start + np.flatnonzero(by_day)
    gaps = np.diff(with_onsets)
    if gaps.max(initial=0) > STRAY_DAYS:
        before, after = (day_text(day, onsets.dated) for day in with_onsets[gaps.argmax() :][:2])
        found.append(
            f"There is no onset between {before} and {after}. Look for a mistyped date, or fit "
            "each season by itself: all the days between count as watched."
        )
    return found


def _on_weekends(fit: LineListFit) -> list[str]:
    if not fit.onsets.dated:
        return []
    weekend, found = pd.DatetimeIndex(fit.onsets.days).day_of_week >= 5, []
    if fit.cases >= FEW_CASES and weekend.any() and not fit.onsets.counts[:, weekend].any():
        found.append(
            "No onset falls at a weekend. If these are days of absence or of report, they heap "
            "up on Mondays and blur who infected whom."
        )
    # Weekends within a longer holiday have a closed Friday or Monday beside them.
    closed = np.pad(fit.closed, 2, constant_values=True)
    lone = weekend & fit.closed & ~closed[:-4] & ~closed[4:]
    if lone.sum() > weekend.sum() / 2:
        found.append(
            "Ordinary weekends are among the holidays. Take them out: onsets lag infection by too "
            "uneven a time to show a two-day break, and R no longer averages over the week, as "
            "the parameter file for the school lab assumes."
        )
    return found


def _on_intervals(fit: LineListFit) -> list[str]:
    check, found = fit.clumping, []
    if check.fails:
        cure = "" if fit.jackknife is None else " Prefer the intervals from comparing schools."
        found.append(
            "Onsets clump more than the model allows, so the intervals are too narrow. Class-days "
            f"with three or more onsets: {check.observed:,}, against {about(check.expected)} "
            f"expected. The most in one was {check.largest}.{cure}"
        )
    if not fit.converged:
        found.append(
            f"The sampler did not converge (R-hat {fit.r_hat:.2f}, {fit.effective_draws:,.0f} "
            "effective draws), so the intervals and shares are rough. Try another seed."
        )
    return found
