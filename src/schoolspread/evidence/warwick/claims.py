"""What the supplement says in words, each statement put to the test."""

from collections.abc import Iterator

import pandas as pd

from schoolspread.evidence.scorecard import Claim, statement
from schoolspread.evidence.warwick.wording import extremes
from schoolspread.markdown import listing
from schoolspread.screening import Terms, estimate
from schoolspread.screening.experiments import CONTROLS, TESTING, AlongK, spans
from schoolspread.charts.warwick.names import FACTOR_LABELS, STRATEGY_LABELS
from schoolspread.screening.outcomes import look_up, rows_where

MORE, PEAK, FOUND = "pct_more_infections", "pct_higher_peak", "pct_asymptomatics_identified"
SAVED = "pct_fewer_days_missed"
ALONE = ("serial", "weekly")
BROAD = "The supplement makes one statement for all three strategies; it does not fit this one."


def _scenarios(rows: pd.DataFrame) -> str:
    names = [
        "the baseline" if factor == "baseline" else f"{FACTOR_LABELS[factor]} set {level}"
        for factor, level in zip(rows["factor"], rows["level"], strict=True)
    ]
    return listing(names) or "none"


def sensitivity_claims(scenarios: pd.DataFrame) -> list[Claim]:
    """Text S4 and the captions of Figs S2 to S4, against a table from `sensitivity`."""
    return [*_in_every_scenario(scenarios), *_what_matters_most(scenarios)]


def _in_every_scenario(scenarios: pd.DataFrame) -> Iterator[Claim]:
    for strategy in ALONE:
        name = STRATEGY_LABELS[strategy].lower()
        more = rows_where(scenarios, strategy=strategy, quantity=MORE)
        yield statement(
            f"Text S4: {name} gives more infections than isolation",
            "in every scenario",
            extremes(more, "+.1f"),
            (more["value"] > 0).all(),
            "model",
            why=f"Not with {_scenarios(more.query('value <= 0'))}.",
        )
        found = rows_where(scenarios, strategy=strategy, quantity=FOUND)
        yield statement(
            f"Figs S2 and S3: {name} finds a minority of asymptomatic cases",
            "in every scenario",
            extremes(found),
            (found["value"] < 50).all(),
            "model",
            why=f"It finds most of them with {_scenarios(found.query('value >= 50'))}.",
        )

    more = rows_where(scenarios, strategy="combined", quantity=MORE)
    insensitive = (more["factor"] == "lft_curve") & (more["level"] == "low")
    tie, others = more[insensitive]["value"].item(), more[~insensitive]
    yield statement(
        "Text S4: the combined strategy gives fewer infections than isolation",
        "except with low lateral-flow sensitivity, where they are about equal",
        f"{extremes(others, '+.1f')}; with low sensitivity {tie:+.1f}%",
        (others["value"] < -abs(tie)).all(),
        "model",
        "Read as: every other scenario gives a fall, and a larger change than that one.",
    )
    short = rows_where(scenarios, strategy="combined", quantity=FOUND).query("value <= 50")
    yield statement(
        "Fig. S4: the combined strategy finds most asymptomatic cases",
        "in all scenarios but one",
        f"exceptions: {_scenarios(short)}",
        len(short) == 1,
        "model",
    )
    saved = rows_where(scenarios, quantity=SAVED)
    yield statement(
        "Text S4: every testing strategy cuts school days missed",
        "by over 90% in every scenario",
        extremes(saved, ".1f"),
        (saved["value"] > 90).all(),
        "model",
    )


def _what_matters_most(scenarios: pd.DataFrame) -> Iterator[Claim]:
    for quantity, outcome, leaders in (
        (MORE, "infections", ["lft_curve"]),
        (SAVED, "the fall in days missed", ["external_rate", "K"]),
    ):
        for strategy in TESTING:
            widths = spans(scenarios, strategy, quantity)
            yield statement(
                f"Text S4: what most affects {outcome} ({STRATEGY_LABELS[strategy].lower()})",
                "; ".join(FACTOR_LABELS[factor] for factor in leaders),
                "; ".join(
                    f"{FACTOR_LABELS[factor]} ({widths[factor]:.1f} points)"
                    for factor in widths.index[:2]
                ),
                set(widths.index[: len(leaders)]) == set(leaders),
                "model",
                why=BROAD,
            )
    baseline = look_up(scenarios, "serial", SAVED, factor="baseline")
    higher = rows_where(
        scenarios, strategy="serial", quantity=SAVED, factor=("K", "external_rate"), level="high"
    )
    yield statement(
        "Text S4: with more infection, serial testing saves a smaller share of school days",
        "smaller",
        f"{extremes(higher, '.1f')}, against {baseline:.1f}%",
        (higher["value"] < baseline).all(),
        "model",
    )


def transmission_claims(sweep: AlongK, midpoint: Terms) -> list[Claim]:
    """Text S5 and the caption of Fig. S5, against the result of `along_K`."""
    at_home = estimate(midpoint, "combined", "weekend_days_isolated").value
    missed = estimate(midpoint, "combined", "days_missed").value
    weekends = statement(
        "Text S5: under the combined strategy, days of isolation fall",
        "mostly on weekends",
        f"{at_home:.1f} weekend days and {missed:.1f} school days a pupil",
        at_home > missed,
        "model",
        "At the midpoint, where the authors' program gives 10.0 weekend days.",
    )
    return [*_at_the_ends(sweep), *_across_K(sweep.outcomes), weekends]


def _by_K(outcomes: pd.DataFrame, quantity: str) -> pd.DataFrame:
    rows = rows_where(outcomes, quantity=quantity)
    return rows.pivot(index="K", columns="strategy", values="value")


def _at_the_ends(sweep: AlongK) -> Iterator[Claim]:
    peaks = _by_K(sweep.outcomes, "peak_prevalence_pct")
    infected = extremes(sweep.outcomes, ".1f", quantity="pct_infected", K=0)
    gap = peaks.max(axis=1) - peaks.min(axis=1)
    yield statement(
        "Text S5: at K = 0 the strategy's effect on prevalence is",
        "relatively little",
        f"peaks differ by {gap[0]:.1f} points, against {gap[4]:.1f} at K = 4",
        gap[0] < gap[4],
        "model",
        f"Pupils infected still range from {infected}.",
    )
    in_school = rows_where(sweep.outcomes, K=4)["pct_in_school"].iloc[0]
    yield statement(
        "Text S5: infections caught at school under isolation at K = 4",
        "around 70%",
        f"{in_school:.1f}%",
        round(in_school, -1) == 70,
        "model",
        "Read as: 70% to the nearest ten.",
    )
    prevalence = rows_where(sweep.daily, quantity="prevalence_pct", K=4).pivot(
        index="day", columns="strategy", values="value"
    )
    for first, last, period in ((8, 28, "first three"), (28, 56, "last four")):
        change = prevalence.loc[last] - prevalence.loc[first]
        rising = [STRATEGY_LABELS[name].lower() for name in CONTROLS if change[name] > 0]
        yield statement(
            f"Text S5: at K = 4 prevalence rises as the term goes on ({period} weeks)",
            "for most strategies",
            f"for {len(rising)} of {len(CONTROLS)}: {listing(rising) or 'none'}",
            len(rising) > len(CONTROLS) / 2,
            "model",
            why="Under the others it has stopped rising.",
        )


def _across_K(outcomes: pd.DataFrame) -> Iterator[Claim]:
    def everywhere(claim: str, rows: pd.DataFrame, true: pd.Series, why: str = "") -> Claim:
        failing = listing(f"{K:g}" for K in rows[~true]["K"].unique())
        ours, why = extremes(rows, ".1f"), f"Not at K = {failing}. {why}".strip()
        return statement(f"Text S5: {claim}", "from K = 0 to 4", ours, true.all(), "model", why=why)

    for quantity, words in ((MORE, "infections"), (PEAK, "peak prevalence")):
        rows = rows_where(outcomes, strategy=ALONE, quantity=quantity)
        yield everywhere(
            f"against isolation, serial or weekly testing raises {words}", rows, rows["value"] > 0
        )
        rows = rows_where(outcomes, strategy="combined", quantity=quantity)
        yield everywhere(
            f"against isolation, the combined strategy lowers {words}",
            rows,
            rows["value"] < 0,
            "With little spread at school, what counts is time kept away from the community.",
        )
    rows = rows_where(outcomes, strategy=ALONE, quantity=FOUND)
    yield everywhere(
        "serial or weekly testing finds a minority of asymptomatic cases", rows, rows["value"] < 50
    )
    rows = rows_where(outcomes, quantity=SAVED)
    yield everywhere("every testing strategy cuts school days missed", rows, rows["value"] > 0)

    gain = -_by_K(outcomes, MORE)["combined"].loc[lambda by_K: by_K.index % 1 == 0]
    yield statement(
        "Text S5: the combined strategy's advantage over isolation",
        "grows with K",
        listing(f"{value:.0f}% at K = {K:g}" for K, value in gain.items()),
        gain.is_monotonic_increasing,
        "model",
    )
    for quantity, words in (
        ("pct_infected", "most infections"),
        ("peak_prevalence_pct", "highest peak"),
    ):
        worst = _by_K(outcomes, quantity).idxmax(axis=1) == "weekly"
        yield statement(
            f"Fig. S5: the strategy with the {words}",
            "weekly testing",
            f"weekly testing at {worst.sum()} of {worst.size} values of K",
            worst.all(),
            "model",
        )
