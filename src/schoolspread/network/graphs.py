"""Networks to and from networkx, and as GraphML for programs such as Gephi."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from schoolspread.errors import InputError, require_type
from schoolspread.network.contacts import SchoolNetwork
from schoolspread.network.realisation import Realisation
from schoolspread.network.transmission import Transmission

if TYPE_CHECKING:
    import networkx


def to_networkx(stage: SchoolNetwork | Transmission | Realisation) -> "networkx.Graph":
    """A graph whose nodes are school ids, with the other columns of `schools` as attributes.

    Edges carry `contact_pairs`, and for a `Transmission` the `probability` in one draw. A
    `Realisation` has only the links that transmit. Directed transmission gives a `DiGraph`.
    """
    import networkx

    if not isinstance(stage, SchoolNetwork | Transmission | Realisation):
        raise InputError(
            f"Give a SchoolNetwork, a Transmission or a Realisation, not {type(stage).__name__}."
        )
    network = stage if isinstance(stage, SchoolNetwork) else stage.network
    directed = not isinstance(stage, SchoolNetwork) and stage.directed
    graph = networkx.DiGraph() if directed else networkx.Graph()
    for school in network.schools.to_dict("records"):
        node = school.pop("id")
        graph.add_nodes_from([(node, {k: v for k, v in school.items() if not pd.isna(v)})])
    source, target = network.school_a, network.school_b
    if isinstance(stage, Realisation):
        source, target = stage.source, stage.target
    elif directed:
        source, target = np.append(source, target), np.append(target, source)
    if source.size:
        attributes = pd.DataFrame({"contact_pairs": network.adjacency()[source, target]})
        if isinstance(stage, Transmission):
            attributes["probability"] = stage.adjacency()[source, target]
        ids = network.column("id")
        edges = ids[source].tolist(), ids[target].tolist(), attributes.to_dict("records")
        graph.add_edges_from(zip(*edges, strict=True))
    return graph


def from_networkx(graph: "networkx.Graph", weight: str | None = "contact_pairs") -> SchoolNetwork:
    """A network from an undirected graph, whose node attributes become columns of `schools`.

    `weight` names the edge attribute that holds contact pairs; `None` gives each link one pair.
    """
    import networkx

    require_type("graph", graph, networkx.Graph, "Make one with networkx.")
    if graph.is_directed():
        raise InputError("Contact pairs have no direction. Convert with graph.to_undirected().")
    rows = [{**attributes, "id": node} for node, attributes in graph.nodes(data=True)]
    columns = list(dict.fromkeys(["id", *(name for row in rows for name in row)]))
    links = [
        (a, b, 1 if weight is None else attributes.get(weight))
        for a, b, attributes in graph.edges(data=True)
    ]
    if any(pairs is None for _, _, pairs in links):
        raise InputError(f"An edge has no {weight}. Name the attribute in weight, or pass None.")
    return SchoolNetwork.from_links(
        pd.DataFrame(rows, columns=columns),
        pd.DataFrame(links, columns=["school_a", "school_b", "contact_pairs"]),
    )


def to_graphml(stage: SchoolNetwork | Transmission | Realisation) -> str:
    """The graph of `to_networkx` as GraphML text, to be saved in UTF-8."""
    import networkx

    return "\n".join(networkx.generate_graphml(to_networkx(stage))) + "\n"
