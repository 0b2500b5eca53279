"""The network model written plainly, with dictionaries and networkx."""

from collections import Counter, defaultdict
from itertools import combinations, product

import networkx as nx


def contact_pairs(pupils):
    """Pairs of children in one household, counted one by one, for each pair of schools."""
    homes = defaultdict(list)
    for household, school in zip(pupils["household"], pupils["school"], strict=True):
        homes[household].append(school)
    return Counter(
        frozenset(pair)
        for schools in homes.values()
        for pair in combinations(schools, 2)
        if pair[0] != pair[1]
    )


def households(pupils, schools):
    return pupils.loc[pupils["school"].isin(list(schools)), "household"].nunique()


def graph(size, source, target, kind=nx.Graph):
    """Schools 0 to size - 1, joined by the given links."""
    built = kind()
    built.add_nodes_from(range(size))
    built.add_edges_from(zip(source.tolist(), target.tolist(), strict=True))
    return built


def component_sizes(size, source, target):
    return [len(component) for component in nx.connected_components(graph(size, source, target))]


def every_outcome(size, chances, kind=nx.Graph):
    """Each subset of the links in `chances` as a graph, with its probability."""
    for outcome in product([False, True], repeat=len(chances)):
        built, probability = nx.empty_graph(size, create_using=kind), 1.0
        for (link, chance), transmits in zip(chances.items(), outcome, strict=True):
            probability *= chance if transmits else 1 - chance
            if transmits:
                built.add_edge(*link)
        yield built, probability
