"""Components and generations, against networkx on the same links."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schoolspread.network import SchoolNetwork, Transmission, realisation
from tests.network import plain
from tests.network.examples import pupil_tables, quickly


def drawn_both_ways(network, p, seed, directed):
    transmission = Transmission(network, p, receiver=1 if directed else None)
    drawn = transmission.sample(np.random.default_rng(seed))
    kind = nx.DiGraph if directed else nx.Graph
    return drawn, plain.graph(len(network), drawn.source, drawn.target, kind)


def town(schools, seed):
    rng = np.random.default_rng(seed)
    household, school = rng.integers([4 * schools, schools], size=(6 * schools, 2)).T
    return SchoolNetwork.from_pupils(pd.DataFrame({"household": household, "school": school}))


@quickly
@given(pupil_tables, st.floats(0, 0.4), st.integers(0, 99), st.booleans())
def test_components_hold_the_right_schools_pupils_and_households(pupils, p, seed, directed):
    network = SchoolNetwork.from_pupils(pupils)
    drawn, graph = drawn_both_ways(network, p, seed, directed)
    expected = list(
        (nx.strongly_connected_components if directed else nx.connected_components)(graph)
    )
    components = drawn.components()
    assert len(components) == len(expected)
    for members in expected:
        (label,) = set(drawn.labels[list(members)])
        ids = network.schools["id"][list(members)]
        assert components.loc[label].to_dict() == {
            "schools": len(members),
            "pupils": pupils["school"].isin(ids).sum(),
            "households": plain.households(pupils, ids),
        }


@pytest.mark.parametrize("p", [0.02, 0.1, 0.15, 0.25, 1])
def test_components_on_either_side_of_percolation(p):
    drawn, graph = drawn_both_ways(town(2000, 1), p, 1, directed=False)
    found = pd.Series(drawn.labels).groupby(drawn.labels).indices.values()
    assert set(map(frozenset, found)) == set(map(frozenset, nx.connected_components(graph)))


@pytest.mark.parametrize("directed", [False, True])
def test_generations_are_steps_from_the_nearest_seed(directed):
    drawn, graph = drawn_both_ways(town(150, 2), 0.2, 2, directed)
    steps = nx.multi_source_dijkstra_path_length(graph, {3, 70, 71})
    assert max(steps.values()) > 3
    assert drawn.generations([3, 70, 71]).tolist() == [steps.get(n, -1) for n in graph]
    assert (drawn.generations([]) == -1).all()
    assert (drawn.adjacency() != nx.to_scipy_sparse_array(graph)).nnz == 0


@pytest.mark.parametrize("directed", [False, True])
def test_reach_follows_each_seed_apart(directed, monkeypatch):
    monkeypatch.setattr(realisation, "REACH_CELLS", 1)
    network = town(150, 3)
    drawn, graph = drawn_both_ways(network, 0.2, 3, directed)
    reach = drawn.reach([*range(len(network)), 5], generations=6)
    assert len(reach) == (len(network) + 1) * 7
    for row in reach.itertuples():
        reached = list(
            nx.single_source_shortest_path_length(graph, row.seed_school, row.generation)
        )
        assert (row.schools, row.pupils) == (len(reached), network.column("pupils")[reached].sum())


@pytest.mark.parametrize("receiver", [None, 1])
@pytest.mark.parametrize("batch_schools", [10, 100, 10_000])
def test_batches_change_no_realisation(monkeypatch, batch_schools, receiver):
    monkeypatch.setattr(realisation, "BATCH_SCHOOLS", batch_schools)
    transmission = Transmission(town(30, 1), 0.2, receiver=receiver)
    batched = realisation.in_batches(transmission.realisations(7, 1))
    for together, alone in zip(batched, transmission.realisations(7, 1), strict=True):
        assert list(together.labels) == list(alone.labels)
