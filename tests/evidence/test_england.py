from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from schoolspread.charts.england.degrees import histogram
from schoolspread.charts.england.maps import grid_squares, pairs_between_squares, reach_by_square
from schoolspread.data.england import load_authors_example
from schoolspread.evidence.england import calibration, claims, comparison, published
from schoolspread.evidence.england.comparison import Conclusions
from schoolspread.evidence.england.errata import find_errata
from schoolspread.network import reopening
from schoolspread.population import synthetic_england
from schoolspread.population.england import SCENARIOS

# One worker builds the country for all of these.
national = pytest.mark.xdist_group("england")


@pytest.fixture(scope="module")
def country():
    """The study's own default run, draw for draw, less the scenario that Table 2 leaves out."""
    rng = np.random.default_rng(1)
    england = synthetic_england(rng)
    networks = reopening.scenario_networks(england.pupils, england.schools, SCENARIOS)
    partial = {name: networks[name] for name in comparison.PARTIAL}
    return SimpleNamespace(
        networks=networks,
        sizes=reopening.network_sizes(networks),
        groups=reopening.contact_groups(networks),
        degrees=reopening.summarise_degrees(reopening.weighted_degrees(networks, published.Q)),
        outbreaks=reopening.reopen(partial, published.Q, 100, rng),
    )


@national
def test_the_population_meets_its_calibration(country):
    assert calibration.table_1_error(country.sizes) < 0.01
    assert calibration.network_error(country.groups) < 0.1
    assert country.sizes.loc["All", "pupils"] == pytest.approx(8.0e6, rel=0.01)


@national
def test_two_draws_come_near_table_2_and_one_does_not(country):
    compared = comparison.beside(country.outbreaks.largest())
    one, two = (comparison.agreement(compared, draws, "schools") for draws in (1, 2))
    assert (two.cells, one.cells) == (30, 30)
    # S6 at R = 1.1 is about half the paper's, so other random numbers give 25 here as well as 26.
    assert two.within_twofold >= 26
    assert two.typical_factor < 2 < one.typical_factor
    assert comparison.mean_degree_error(country.degrees) < 0.1


@national
def test_every_cell_of_table_2_is_scored_out_of_sample(country):
    both = country.outbreaks
    rows = claims.national_claims(
        country.sizes, country.groups, country.degrees, both, both.largest()
    )
    table_2 = [row for row in rows if row.claim.startswith("Table 2")]
    assert len({row.claim for row in table_2}) == 30 * 5
    assert {row.basis for row in table_2} == {"out of sample"}
    assert {row.basis for row in rows if row.claim.startswith("Table 1")} == {"calibrated"}


@national
def test_pooling_into_squares_loses_nothing(country):
    network = country.networks["S6"]
    squares = grid_squares(network.schools)
    assert (abs(squares - network.schools[["lon", "lat"]]) < 0.12).all(axis=None)
    ends = squares.to_numpy()[[network.school_a, network.school_b]]
    crossing = network.contact_pairs[(ends[0] != ends[1]).any(axis=1)].sum()
    assert pairs_between_squares(network)["pairs"].sum() == crossing

    pooled = squares.merge(reach_by_square(country.networks, country.outbreaks))["S6 1.3 x2"]
    exact = country.outbreaks.outbreaks["S6", 1.3, 2].mean_reach
    assert pooled.mean() == pytest.approx(exact.mean(), rel=1e-3)


def test_histogram_bins_include_their_lower_end():
    table = pd.DataFrame({"group": "a", "links": [0, 9, 10, 35]})
    assert histogram(table, ["group"], "links", 10).to_numpy()[:, 1:].tolist() == [
        [0, 2],
        [10, 1],
        [30, 1],
    ]


@pytest.mark.parametrize(("factor", "twofold", "inside"), [(1, 30, 30), (0.25, 0, 0)])
def test_agreement_with_a_scaled_copy_of_the_paper(factor, twofold, inside):
    ours = published.LARGEST.assign(edge_draws=2, median=published.LARGEST["median"] * factor)
    compared = comparison.beside(ours)
    assert comparison.agreement(compared, 2, "schools") == pytest.approx(
        (30, twofold, inside, 1 / factor)
    )
    assert len(comparison.misses(compared)) == 30 - twofold
    assert comparison.near_the_line(compared) == 0
    assert comparison.near_the_line(compared.assign(ratio=0.52)) == 30


def test_the_paper_reports_more_links_than_one_draw_can_keep():
    available, needed = comparison.links_available_and_needed()
    assert available == pytest.approx(21_480 * 0.44 / 2)
    assert needed == pytest.approx(1_759 + 4_004 * 5 / 6)


def test_prose_and_verdicts_follow_the_results():
    paper = Conclusions.of_paper()
    upset = paper._replace(
        households=paper.households.where(paper.households.index != "S4", 10),
        least_small_share=0.2,
    )
    assert "that result survives" in comparison.what_changes(paper, paper, national=True)
    assert "needs the second draw" in comparison.what_changes(upset, paper, national=True)
    assert "cannot tell" in comparison.what_changes(upset, upset, national=True)
    assert "S1 is the safest" not in comparison.what_changes(upset, paper, national=False)

    largest = pd.concat(published.LARGEST.assign(q=0.15, edge_draws=draws) for draws in (1, 2))
    verdicts = [row.matches for row in claims.conclusion_claims(upset, paper, largest)]
    assert verdicts == [True, True, True, True, False, False]


def test_errata_work_out_their_effects():
    paper = Conclusions.of_paper()
    effects = " ".join(e.finding + e.effect for e in find_errata(paper, paper, national=True))
    for figure in ["1.07%", "0.27%", "0.247", "1,631", "35%", "93%"]:
        assert figure in effects


@pytest.mark.real_data
def test_the_authors_example_needs_two_draws():
    checked = comparison.check_example(load_authors_example(), 40, np.random.default_rng(1))
    assert (checked.degrees, checked.degree_error < 1e-12) == (140, True)
    one, two = (comparison.agreement(checked.components, draws) for draws in (1, 2))
    assert two.typical_factor < 1.1 < one.typical_factor
