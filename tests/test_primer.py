"""The primer's experiments against closed forms, networkx and plain simulation."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from schoolspread import primer
from schoolspread.network import final_size, to_networkx


@pytest.mark.parametrize("R", [1.5, 3])
def test_generations_grow_by_R_and_add_up_to_the_final_size(R):
    pupils = 10**7
    cases = primer.generation_cases([R], pupils, generations=150)
    for column in ("unlimited", "in_school"):
        assert cases[column][:4].tolist() == pytest.approx([1, R, R * R, R**3], rel=1e-4)
    assert cases["in_school"].sum() / pupils == pytest.approx(final_size(R), rel=1e-5)


def test_outbreaks_fade_or_gather_round_the_formula():
    sizes = primer.outbreak_sizes([2.5], 400, 2000, np.random.default_rng(1))
    large = sizes[sizes["low"] >= 0.4]
    middle = np.average((large["low"] + large["high"]) / 2, weights=large["outbreaks"])
    assert sizes["outbreaks"].sum() == pytest.approx(1)
    assert large["outbreaks"].sum() == pytest.approx(1 - 1 / 2.5, abs=0.035)
    assert middle == pytest.approx(sizes["formula"][0], abs=0.01)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(R=st.floats(0.1, 5), k=st.floats(0.05, 100))
def test_offspring_are_negative_binomial_with_the_tail_gathered(R, k):
    law = stats.nbinom(k, k / (k + R))
    expected = [*law.pmf(range(6)), law.sf(5)]
    assert primer.offspring([R], [k], most=6)["chance"].tolist() == pytest.approx(expected)


def test_survival_of_geometric_chains_has_its_closed_form():
    survival = primer.chain_survival([0.5, 2], [1], generations=12)
    R, generation = survival["R"], survival["generation"]
    expected = R**generation * (R - 1) / (R ** (generation + 1) - 1)
    np.testing.assert_allclose(survival["chance"], expected)


def test_survival_of_overdispersed_chains_matches_simulation():
    rng, R, k = np.random.default_rng(1), 1.5, 0.3
    cases = np.ones(40_000, dtype=int)
    for chance in primer.chain_survival([R], [k], generations=6)["chance"]:
        assert cases.size / 40_000 == pytest.approx(chance, abs=0.008)
        cases = rng.negative_binomial(k * cases, k / (k + R))
        cases = cases[cases > 0]


def test_the_town_is_a_square_lattice():
    assert nx.is_isomorphic(to_networkx(primer.grid_town(4)), nx.grid_2d_graph(4, 4))


@pytest.mark.parametrize("chance", [0, 0.3, 0.5, 1])
def test_components_are_those_of_the_links_drawn_open(chance):
    town = primer.percolate(primer.grid_town(7), [chance], np.random.default_rng(2))
    graph = nx.empty_graph(nx.grid_2d_graph(7, 7))
    for link in town.links[town.links["opens_at"] < chance].itertuples():
        graph.add_edge((link.x, link.y), (link.x2, link.y2))
    schools = town.schools.set_index(["x", "y"])
    for place, size in schools["component_size"].items():
        assert size == len(nx.node_connected_component(graph, place))
    largest = set(schools.index[schools["largest"]])
    assert largest in list(nx.connected_components(graph))
    assert len(largest) == schools["component_size"].max()


def test_the_curve_of_a_ring_of_four_matches_a_count_of_its_16_states():
    curve = primer.largest_component_curve(
        primer.grid_town(2), [0, 0.5, 1], 1000, np.random.default_rng(1)
    )
    # No link; one, or two opposite; two adjacent; three or four.
    at_half = (1 * 1 + 6 * 2 + 4 * 3 + 5 * 4) / 16
    assert curve["value"].tolist() == pytest.approx([1, at_half, 4], abs=0.09)
    assert curve["high"].tolist() == [1, 4, 4]
