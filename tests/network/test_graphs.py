import networkx as nx
import numpy as np
import pandas as pd
import pytest

from schoolspread.errors import InputError
from schoolspread.network import (
    SchoolNetwork,
    Transmission,
    from_networkx,
    to_graphml,
    to_networkx,
)
from tests.network.examples import SCHOOLS, five_schools, links


@pytest.mark.parametrize("convert", [to_networkx, lambda n: nx.parse_graphml(to_graphml(n))])
def test_round_trip(convert):
    network = five_schools()
    again = from_networkx(convert(network))
    pd.testing.assert_frame_equal(again.schools, network.schools)
    pd.testing.assert_frame_equal(again.links(), network.links())


def test_graphml_keeps_text_as_text_and_leaves_out_gaps():
    name = '</node> "Fryslân" & co'
    schools = pd.DataFrame({"id": [name, "B"], "lon": [5.1, np.nan]})
    graph = nx.parse_graphml(to_graphml(SchoolNetwork.from_links(schools, links((name, "B", 2)))))
    assert dict(graph.nodes(data=True)) == {name: {"lon": 5.1}, "B": {}}


def test_transmission_carries_probabilities():
    graph = to_networkx(Transmission(five_schools(), 0.1))
    assert graph["B"]["C"] == {"contact_pairs": 2, "probability": pytest.approx(0.19)}
    directed = to_networkx(Transmission(five_schools(), 0.1, receiver=[1, 1, 0, 1, 1]))
    assert directed["B"]["C"]["probability"] == 0
    assert directed["C"]["B"]["probability"] == pytest.approx(0.19)


def test_a_realisation_has_only_the_links_that_transmit():
    drawn = Transmission(five_schools(), 0.1).sample(np.random.default_rng(1))
    ids = SCHOOLS["id"].to_numpy()
    assert 0 < drawn.source.size < 6
    assert set(to_networkx(drawn).edges) == set(
        zip(ids[drawn.source], ids[drawn.target], strict=True)
    )


def test_any_undirected_graph_will_do():
    graph = nx.karate_club_graph()
    degrees = from_networkx(graph, weight="weight").degrees()
    assert degrees["contact_pairs"].tolist() == [d for _, d in graph.degree(weight="weight")]
    assert from_networkx(graph, weight=None).contact_pairs.sum() == graph.number_of_edges()
    with pytest.raises(InputError, match="no contact_pairs"):
        from_networkx(graph)
    with pytest.raises(InputError, match="no direction"):
        from_networkx(graph.to_directed())
