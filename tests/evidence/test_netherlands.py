"""The verdicts follow the results: a run that equals the draft matches, and another does not."""

import pandas as pd
import pytest

from schoolspread.evidence import netherlands as evidence
from schoolspread.evidence.netherlands import published
from schoolspread.network.provinces import DRAFT_R, Sweep


def like_the_draft(shift=0.0):
    spillover = published.SPILLOVER.assign(spillover_share=lambda t: t["draft"] + shift, sd=0.001)
    closures = pd.MultiIndex.from_product(
        [
            ["all_open", "primary_closed", "secondary_closed"],
            ["isolated_share", "small_component_share", "giant_share"],
            DRAFT_R,
        ],
        names=["closure", "quantity", "R"],
    ).to_frame(index=False)
    value = closures.merge(published.FIGURE_5, how="left")["draft"].fillna(0.98) + shift
    closures = closures.assign(value=value, se=0.0, sd=0.001, schools=8000)
    reached = (published.CHILDREN_REACHED + shift).rename_axis("province").reset_index(name="value")
    plateaus = reached.assign(closure="secondary_closed", se=0.0, sd=0.001)
    return Sweep(spillover.drop(columns="draft"), closures), plateaus


@pytest.mark.parametrize(("shift", "matches"), [(0, True), (0.015, True), (0.02, False)])
def test_figures_match_within_three_reading_errors(shift, matches):
    rows = evidence.scorecard_rows(*like_the_draft(shift), real_links=False)
    figures = [row for row in rows if row.claim.startswith(("Figure", "Unused"))]
    assert len(figures) == 12 + 48 + 12
    assert {row.matches for row in figures} == {matches}
    assert {row.basis for row in rows} == {"calibrated"}


def test_the_drafts_figures_differ_from_its_text():
    rows = evidence.scorecard_rows(*like_the_draft(), real_links=True)
    by_claim = {row.claim: row for row in rows}
    assert len(by_claim) == len(rows)
    assert not by_claim["Text: share isolated, secondary closed, R = 2.0"].matches
    assert by_claim["Text: lowest spillover share of a province, R = 1.6"].matches
    assert by_claim["Text: schools outside the largest component, all open"].basis == "calibrated"
    assert not any("synthetic" in row.note for row in rows)


def test_fit_and_correlation():
    sweep, shifted = like_the_draft()[0], like_the_draft(0.005)[0]
    assert evidence.density_correlation(sweep, 1.6) == pytest.approx(-0.3, abs=0.02)
    fit = evidence.fit_to_draft({0.25: sweep, 0.5: shifted}, "q").set_index("q")
    assert fit.loc["0.25"].tolist() == pytest.approx([0, 0.23, 80, 0.52])
    assert fit.loc["0.5"].tolist() == pytest.approx([0.005, 0.235, 40, 0.525])


def test_errata_quote_the_run():
    effects = " ".join(slip.effect for slip in evidence.find_errata(like_the_draft(0.1)[0], q=0.3))
    assert "ours is 0.33" in effects
    assert "q = 0.3" in effects
