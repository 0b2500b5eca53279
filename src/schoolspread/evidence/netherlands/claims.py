"""The scorecard of the Dutch study."""

import math
from collections.abc import Iterator

import pandas as pd

from schoolspread.evidence.netherlands import published as draft
from schoolspread.evidence.netherlands.comparison import (
    CLEAR_CORRELATION,
    beside_figure_3,
    closing_secondaries_wins,
    density_correlation,
    outside_giant,
)
from schoolspread.evidence.scorecard import Claim, statement, within_errors
from schoolspread.network.provinces import DRAFT_R, Sweep
from schoolspread.uncertainty import Estimate

QUANTITIES = {"giant_share": "in the largest component", "isolated_share": "isolated"}
SYNTHETIC_LINKS = "Probably the synthetic households, which only approximate the real links."


def scorecard_rows(sweep: Sweep, plateaus: pd.DataFrame, *, real_links: bool) -> list[Claim]:
    """Every number and claim of the draft's text, then every value read off its figures."""
    basis = "real data" if real_links else "calibrated"
    cause = "" if real_links else SYNTHETIC_LINKS
    return [
        *_in_words(sweep, basis, cause),
        *_numbers_in_text(sweep, basis, cause),
        *_figures(sweep, plateaus, basis, cause),
    ]


def _in_words(sweep: Sweep, basis: str, cause: str) -> Iterator[Claim]:
    giant = {
        name: sweep.share(name, "giant_share")["value"]
        for name in sweep.closures["closure"].unique()
    }
    spans = {name: f"{shares.min():.1%} to {shares.max():.1%}" for name, shares in giant.items()}
    yield statement(
        "Closing secondary schools breaks up the network more than closing primary schools",
        "at every R",
        f"largest component {spans['secondary_closed']}, against {spans['primary_closed']}",
        closing_secondaries_wins(sweep),
        basis,
        why=cause,
    )
    for closure, words in [
        ("all_open", "all schools open"),
        ("primary_closed", "primaries closed"),
    ]:
        yield statement(
            f"Text: share in the largest component with {words}",
            "over 99%",
            f"{giant[closure][DRAFT_R[-1]]:.2%} at R = {DRAFT_R[-1]}",
            giant[closure][DRAFT_R[-1]] > 0.99,
            basis,
            f"The text names no R; we take the highest. Over all four, ours is {spans[closure]}.",
            why=cause,
        )
    strongest = max((density_correlation(sweep, R) for R in DRAFT_R), key=abs)
    yield statement(
        "Text: spillover and population density",
        "no clear relationship",
        f"strongest correlation {strongest:.2f}",
        abs(strongest) < CLEAR_CORRELATION,
        basis,
        "Clear is taken to mean significant at 5% over the twelve provinces.",
        why=cause,
    )


def _numbers_in_text(sweep: Sweep, basis: str, cause: str) -> Iterator[Claim]:
    why = f"The draft's text and figures also disagree here: see the errata. {cause}".strip()
    for R, ends in draft.TEXT_SPILLOVER.items():
        ranked = sweep.spillover[sweep.spillover["R"] == R].sort_values("spillover_share")
        for word, printed, place in zip(("lowest", "highest"), ends, (0, -1), strict=True):
            ours = ranked.iloc[place]
            yield within_errors(
                f"Text: {word} spillover share of a province, R = {R}",
                _one_draw(printed, ours["sd"], 0.005),
                Estimate(ours["spillover_share"]),
                basis,
                why=cause,
            )
    ours = outside_giant(sweep, DRAFT_R[-1])
    all_open = sweep.share("all_open", "giant_share").loc[DRAFT_R[-1]]
    yield within_errors(
        "Text: schools outside the largest component, all open",
        Estimate(draft.TEXT_OUTSIDE_GIANT, all_open["sd"] * all_open["schools"]),
        ours,
        "calibrated",
        f"The text names no R; we take {DRAFT_R[-1]}. The default q was inferred from this number.",
        why=cause,
    )
    for quantity, values in draft.TEXT_SECONDARY_CLOSED.items():
        for R, printed in values.items():
            row = sweep.share("secondary_closed", quantity).loc[R]
            yield within_errors(
                f"Text: share {QUANTITIES[quantity]}, secondary closed, R = {R}",
                _one_draw(printed, row["sd"], 0.005),
                Estimate(row["value"], row["se"]),
                basis,
                why=cause if (quantity, R) == ("isolated_share", 1.6) else why,
            )


def _figures(sweep: Sweep, plateaus: pd.DataFrame, basis: str, cause: str) -> Iterator[Claim]:
    complement = "The draft's two panels add up to 1, which leaves no room for small components."
    for row in draft.FIGURE_5.merge(sweep.closures).itertuples():
        closure = row.closure.replace("_", " ")
        yield within_errors(
            f"Figure 5: share {QUANTITIES[row.quantity]}, {closure}, R = {row.R}",
            _one_draw(row.draft, row.sd),
            Estimate(row.value, row.se),
            basis,
            why=f"{complement} {cause}".strip() if row.closure == "secondary_closed" else cause,
        )
    for row in beside_figure_3(sweep).sort_values(["province", "R"]).itertuples():
        yield within_errors(
            f"Figure 3M: spillover share of {row.province}, R = {row.R}",
            _one_draw(row.draft, row.sd),
            Estimate(row.spillover_share),
            basis,
            why=cause and "One border factor serves all provinces, on synthetic households.",
        )
    for row in plateaus[plateaus["closure"] == "secondary_closed"].itertuples():
        yield within_errors(
            f"Unused image: share of pupils reached in {row.province}, secondary closed",
            _one_draw(draft.CHILDREN_REACHED[row.province], row.sd),
            Estimate(row.value, row.se),
            basis,
            why=f"The image states no R, so ours is a guess. {cause}".strip(),
        )


def _one_draw(value: float, sd: float, reading_error: float = draft.READING_ERROR) -> Estimate:
    """A value of the draft's: one realisation, rounded or read with a uniform error."""
    return Estimate(value, math.hypot(sd, reading_error / math.sqrt(3)))
