"""What the joined models show, in tables and sentences that follow the run, null results too."""

from collections.abc import Mapping

import pandas as pd

from schoolspread.formatting import about, with_error
from schoolspread.markdown import listing
from schoolspread.synthesis.policies import FORMULA, POLICIES
from schoolspread.synthesis.targeting import ALL_LINKED, NO_CLOSURE, SCHOOL, WHOLE_RULES
from schoolspread.synthesis.two_models import difference
from schoolspread.uncertainty import Estimate


def direction(gap: Estimate, above: str, below: str, neither: str) -> str:
    """The word for a difference, according to where its 95% interval lies."""
    return above if gap.low > 0 else below if gap.high < 0 else neither


def weakest_table(weakest: pd.DataFrame, risks: pd.DataFrame) -> pd.DataFrame:
    """For each R, the mildest policy that keeps outbreaks local, and what it leaves at risk."""
    households = risks.set_index(["R", "policy"])["households"]
    return pd.DataFrame(
        {
            "R": row.R,
            "Mildest policy": row.policy or "None of these",
            "Households at risk": households[row.R, row.policy] if row.policy else None,
            "Milder, but too close to call": listing(row.borderline) or None,
        }
        for row in weakest.itertuples()
    )


def weakest_words(weakest: pd.DataFrame) -> str:
    """The mildest policy at each R, as a clause."""
    names = weakest["policy"].map(lambda policy: f"“{policy}”" if policy else "none that we tried")
    runs = weakest.groupby((names != names.shift()).cumsum())["R"]
    return listing(
        f"{names[R_values.index[0]]} at R = {listing(f'{R:g}' for R in R_values)}"
        for _, R_values in runs
    )


def policy_effects(risks: pd.DataFrame, R: float) -> str:
    """Which policies put fewer households at risk than no measures do, and which more."""
    households = risks[risks["R"] == R].set_index("policy")["households"]
    unchecked = about(households["No measures"].value)
    groups: dict[str, list[str]] = {}
    for policy in list(POLICIES)[1:]:
        gap = difference(households[policy], households["No measures"])
        words = direction(gap, "More are", "Fewer are", "There is no clear change")
        size = about(households[policy].value)
        if size == unchecked:
            size = f"a gap of just {about(abs(gap.value))}"
        groups.setdefault(words, []).append(f"“{policy}” ({size})")
    verdicts = " ".join(f"{words} with {listing(policies)}." for words, policies in groups.items())
    return f"At R = {R:g} with no measures, about {unchecked} households are at risk. {verdicts}"


def against_formula(risks: pd.DataFrame, R: float) -> str:
    """How simulated schools with no measures compare with the England paper's formula."""
    degree = risks[risks["R"] == R].set_index("policy")["weighted_degree"]
    ours, theirs = degree["No measures"], Estimate(degree[FORMULA].value, 0)
    words = direction(difference(ours, theirs), "more than", "fewer than", "no different from")
    return (
        f"At R = {R:g} with no measures, an outbreak infects {with_error(ours)} other schools on "
        f"average, which is {words} the formula's {theirs.value:.2f}."
    )


def closure_table(outcomes: pd.DataFrame) -> pd.DataFrame:
    """The plain rules at the last generation, with days in millions."""
    plain = outcomes[outcomes["rule"].isin(WHOLE_RULES)]
    return pd.DataFrame(
        {
            "What closes": plain["rule"],
            "Schools reached": plain["schools"],
            "Pupil-days lost (millions)": [_scaled(days, 1e6) for days in plain["pupil_days"]],
            "For each school spared (thousands)": [
                _scaled(days, 1e3) for days in plain["days_per_school"]
            ],
        }
    )


def closure_words(outcomes: pd.DataFrame) -> str:
    """What closing the affected school achieves, and its linked schools with it."""
    schools = outcomes.set_index("rule")["schools"]
    return (
        f"An outbreak reaches {with_error(schools[NO_CLOSURE])} schools with no closures, "
        f"{with_error(schools[SCHOOL])} if each school closes when its outbreak is found, and "
        f"{with_error(schools[ALL_LINKED])} if all the schools linked to it close too."
    )


def targeting_words(compared: pd.DataFrame) -> str:
    """How often the network beats the map at equal cost, loses to it, or cannot be told from it."""
    verdicts = compared["gap"].map(lambda gap: direction(gap, "worse", "better", "same"))
    counts = verdicts.value_counts()
    unclear = f", with no clear difference in {counts['same']}" if "same" in counts else ""
    sentences = [
        f"At equal cost, closing by the network does better than the map in "
        f"{counts.get('better', 0)} of {len(verdicts)} comparisons and worse in "
        f"{counts.get('worse', 0)}{unclear}."
    ]
    for verdict, verb in (("better", "wins"), ("worse", "loses")):
        always = (verdicts == verdict).groupby(compared["rule"], sort=False).all()
        if always.any():
            rules = listing(map(_rule_words, always.index[always]), "or")
            sentences.append(f"It {verb} in every setting when it closes {rules}.")
    return " ".join(sentences)


def matched_R(matches: pd.DataFrame) -> str:
    """The span of R that gives the provinces' Rc under each response, as a clause."""
    spans = []
    for response, rows in matches.groupby("response", sort=False):
        R = pd.Series([estimate.value for estimate in rows["R"]]).dropna()
        span = f"{R.min():.1f} to {R.max():.1f}" if len(R) else "outside the range tried"
        spans.append(f"{span} with {str(response).lower()}")
    return listing(spans, "or")


def agreement_words(matches: pd.DataFrame) -> str:
    """Which provinces some variant of the model fits in Rc, k and tail at once."""
    fits = (
        (matches["k_agrees"] & matches["tail_agrees"]).groupby(matches["region"], sort=False).any()
    )
    good, bad = listing(fits.index[fits]), listing(fits.index[~fits], "or")
    if not good:
        return "No variant matches both k and the tail in any province."
    exception = f", but none does in {bad}" if bad else ""
    return f"Some variant also matches both k and the tail in {good}{exception}."


def tail_words(matches: pd.DataFrame) -> str:
    """Whether the model's tails are too short or too long where they miss."""
    expected = pd.Series([estimate.value for estimate in matches["large"]], matches.index)
    missed = ~matches["tail_agrees"] & expected.notna()
    too_many = (missed & (expected > matches["large_seen"])).sum()
    return (
        f"Of {expected.count()} pairings of a variant with a province, the model gives about as "
        f"many large clusters as were reported in {matches['tail_agrees'].sum()}, too many in "
        f"{too_many or 'none'} and too few in {missed.sum() - too_many or 'none'}."
    )


def dispersion_words(matches: pd.DataFrame) -> str:
    """On which side of the real k the model falls."""
    lower = sum(row.k.value < row.k_seen.value for row in matches.itertuples())
    return (
        f"Clearly or not, the simulated k is below the real one in {lower} of "
        f"the {len(matches)} pairings; a lower k means more uneven clusters."
    )


def two_models_words(ends: Mapping[str, Estimate]) -> str:
    """How the mean outbreak of Warwick's model compares with the classroom model's."""
    classroom, *_, warwick = ends.values()
    gap = difference(warwick, classroom)
    words = direction(gap, "Warwick's is larger", "Warwick's is smaller", "no clear difference")
    return (
        f"one case infects {with_error(classroom)} pupils in the classroom model and "
        f"{with_error(warwick)} in Warwick's ({words})"
    )


def step_words(steps: pd.DataFrame) -> str:
    """The steps between the two models that clearly change the mean, largest first."""
    clear = steps[[change.low > 0 or change.high < 0 for change in steps["change"]]]
    if clear.empty:
        return "No single difference between them has a clear effect."
    ranked = sorted(clear.itertuples(), key=lambda row: -abs(row.change.value))
    words = listing(f"“{row.step}” ({row.change.value:+.0f} pupils)" for row in ranked[:3])
    opposed = len({row.change.value > 0 for row in ranked}) > 1
    cancel = " They pull in opposite directions, and partly cancel." if opposed else ""
    return f"The differences that matter most are {words}.{cancel}"


def _rule_words(rule: str) -> str:
    pupils = rule.partition(": ")[2]
    return f"rings of {pupils} pupils" if pupils else "all linked schools"


def _scaled(estimate: Estimate, unit: float) -> Estimate:
    return Estimate(estimate.value / unit, estimate.se / unit)
