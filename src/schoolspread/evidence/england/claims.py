"""The England rows of the scorecard."""

from collections.abc import Iterator

import pandas as pd

from schoolspread.evidence.england import published
from schoolspread.evidence.england.calibration import STATISTIC_WORDS, network_summary
from schoolspread.evidence.england.comparison import (
    PARTIAL,
    Conclusions,
    ExampleCheck,
    agreement,
    beside,
    extremes_hold,
)
from schoolspread.evidence.scorecard import Claim, as_printed, in_interval, statement
from schoolspread.network import final_size
from schoolspread.network.reopening import Reopening

UNSEEN = "out of sample"
SYNTHETIC = "Our network is synthetic; which of its features causes this miss is unknown."
ONE_SCHOOL = "A maximum rests on one school, and our schools are made up."
TWO_DRAWS = "Two draws a link."


def model_claims(example: ExampleCheck | None) -> Iterator[Claim]:
    """Rows that need no national population: the final size, and the authors' example."""
    for R, printed in published.FINAL_SIZES.items():
        yield as_printed(f"Share of a school infected at R = {R}", printed, final_size(R), "model")
    if example is None:
        return
    yield statement(
        "Authors' dummy pupils: weighted degrees",
        f"{example.degrees} stored values",
        f"largest relative difference {example.degree_error:.0e}",
        example.degree_error < 1e-10,
        "model",
        "With their program's final size; a match is ten significant figures.",
    )
    one, two = (agreement(example.components, draws) for draws in (1, 2))
    yield statement(
        "Authors' dummy pupils: our median largest components lie in their intervals",
        f"{two.cells} stored intervals",
        f"{two.inside_interval} inside",
        two.inside_interval == two.cells,
        "model",
        f"{TWO_DRAWS} With one draw, {one.inside_interval} are inside.",
        why="Both sides are random samples, and a median can fall just outside a narrow interval.",
    )


def calibrated_claims(sizes: pd.DataFrame, groups: pd.DataFrame) -> Iterator[Claim]:
    """Table 1 and the network summary, to which the population is fitted."""

    def fitted(claim: str, printed: str, ours: float) -> Claim:
        miss = ours / float(printed.replace(",", "")) - 1
        why = f"The fit of the synthetic population misses by {miss:+.2%}."
        return as_printed(claim, printed, ours, "calibrated", why=why)

    for scenario, row in published.TABLE_1.iterrows():
        for unit, count in row.items():
            yield fitted(f"Table 1, {scenario}: {unit}", f"{count:,}", sizes.loc[scenario, unit])
    for scenario, printed in published.MILLION_PUPILS.items():
        yield fitted(f"Millions of pupils in {scenario}", printed, sizes.pupils[scenario] / 1e6)
    for row in network_summary(groups).itertuples():
        claim = f"{row.group}: {STATISTIC_WORDS[row.statistic].lower()} {row.quantity}"
        if row.statistic == "mean":
            yield fitted(claim, f"{row.paper:,}", row.ours)
        else:
            yield as_printed(claim, f"{row.paper:,}", row.ours, UNSEEN, why=ONE_SCHOOL)


def degree_claims(degrees: pd.DataFrame) -> Iterator[Claim]:
    """The weighted degrees of Table 2 and of the text, and the order of the scenarios."""
    printed = {key: f"{value:.2f}" for key, value in published.DEGREES.stack().items()}
    printed |= {("All", *key): value for key, value in published.ALL_YEARS_DEGREES.items()}
    for (scenario, R, statistic), value in printed.items():
        why = ONE_SCHOOL if statistic == "max" else SYNTHETIC
        if (scenario, statistic) == ("S6", "mean"):
            why = "Probably because we fit the paper's contact pairs for S6: see the errata."
        yield as_printed(
            f"{'Text' if scenario == 'All' else 'Table 2'}, {scenario}, R = {R}: "
            f"{STATISTIC_WORDS[statistic].lower()} weighted degree",
            value,
            degrees.loc[(scenario, R), statistic],
            UNSEEN,
            why=why,
        )
    means = degrees["mean"].unstack("scenario")
    for words, name, found in [
        ("Lowest mean weighted degree", "S1", means.idxmin(axis=1)),
        ("Highest of the partial reopenings", "S6", means[PARTIAL].idxmax(axis=1)),
        ("Next highest", "S5", means[PARTIAL[:5]].idxmax(axis=1)),
        ("Lowest of S2 to S4", "S3", means[PARTIAL[1:4]].idxmin(axis=1)),
    ]:
        ours = " or ".join(found.unique())
        yield statement(f"{words}, at every R", name, ours, ours == name, UNSEEN, why=SYNTHETIC)


def component_claims(reopening: Reopening, sizes: pd.DataFrame) -> Iterator[Claim]:
    """The components of Table 2 and of the text, with two draws a link as the authors had."""
    for row in beside(reopening.largest()).query("edge_draws == 2").itertuples():
        one_draw = reopening.median(row.scenario, row.R, 1, row.unit)
        yield in_interval(
            f"Table 2, {row.scenario}, R = {row.R}: {row.unit} in the largest component",
            row.their_low,
            row.their_high,
            row.median,
            UNSEEN,
            f"{TWO_DRAWS} One draw gives {one_draw:,.0f}.",
            row.their_median,
            why=SYNTHETIC,
        )
    for scenario, schools in published.IN_SMALL_COMPONENTS.items():
        yield as_printed(
            f"{scenario}, R = 1.5: schools in components of five or fewer",
            f"{schools:,}",
            reopening.schools_in_small_components(scenario, 1.5, 2),
            UNSEEN,
            TWO_DRAWS,
            why=SYNTHETIC,
        )
    reached = reopening.median("S6", 1.5, 2)
    for whose, scenario, printed in [("all", "All", "50%"), ("its own", "S6", "93%")]:
        yield as_printed(
            f"S6, R = 1.5: share of {whose} households in the largest component",
            printed,
            reached / sizes.loc[scenario, "households"],
            UNSEEN,
            TWO_DRAWS,
            why=SYNTHETIC,
        )


def conclusion_claims(
    one: Conclusions, two: Conclusions, sensitivity: pd.DataFrame
) -> Iterator[Claim]:
    """The paper's conclusions in words, under its program (`two`) and under its model (`one`)."""
    paper, extremes = Conclusions.of_paper(), extremes_hold(sensitivity)
    for draws, name, found in [(2, "two draws", two), (1, "one draw", one)]:
        why = SYNTHETIC if draws == 2 else "The paper has two draws a link, and the real network."
        held = extremes.xs(draws, level="edge_draws")
        yield statement(
            f"S1 has the smallest outbreaks and S6 the largest, at each R and q ({name})",
            "in every case",
            f"in {held.sum()} of {len(held)} cases",
            bool(held.all()),
            UNSEEN,
            why=why,
        )
        yield statement(
            f"Most schools stay in components of five or fewer in S1 to S5 ({name})",
            f"at least {paper.least_small_share:.0%}",
            f"at least {found.least_small_share:.0%}",
            found.least_small_share > 0.5,
            UNSEEN,
            why=why,
        )
        yield statement(
            f"At R = 1.5, S4's largest component has over twice the households of S5's ({name})",
            f"{paper.ratio('S4', 'S5'):.1f} times",
            f"{found.ratio('S4', 'S5'):.1f} times",
            found.ratio("S4", "S5") > 2,
            UNSEEN,
            why=why,
        )


def national_claims(
    sizes: pd.DataFrame,
    groups: pd.DataFrame,
    degrees: pd.DataFrame,
    reopening: Reopening,
    sensitivity: pd.DataFrame,
) -> list[Claim]:
    """Every row that needs all of England, the conclusions first."""
    one, two = (Conclusions.of_run(reopening, sizes, draws) for draws in (1, 2))
    return [
        *conclusion_claims(one, two, sensitivity),
        *component_claims(reopening, sizes),
        *degree_claims(degrees),
        *calibrated_claims(sizes, groups),
    ]
