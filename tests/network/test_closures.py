import networkx as nx
import numpy as np
import pytest

from schoolspread.errors import InputError
from schoolspread.network import (
    SchoolNetwork,
    Transmission,
    compare_closures,
    fragmentation,
    regional_spillover,
)
from schoolspread.network.closures import closure_effects, summary_by_group
from tests.network import plain
from tests.network.examples import PAIRS, SCHOOLS, five_schools, links

P = 0.12


def outcomes():
    return plain.every_outcome(5, {link: 1 - (1 - P) ** n for link, n in PAIRS.items()})


def test_spillover_has_the_mean_and_spread_of_full_enumeration():
    regions = regional_spillover(Transmission(five_schools(), P)).set_index("province")
    for name, members in [("North", {0, 1}), ("South", {2, 3, 4})]:
        shares, weights = np.transpose(
            [(np.mean([not members.issuperset(g[n]) for n in members]), p) for g, p in outcomes()]
        )
        mean = shares @ weights
        sd = np.sqrt((shares - mean) ** 2 @ weights)
        assert regions.loc[name].tolist() == pytest.approx([len(members), mean, sd])


def test_fragmentation_agrees_with_full_enumeration():
    exact = np.zeros(3)
    for graph, probability in outcomes():
        sizes = sorted(map(len, nx.connected_components(graph)))
        parts = [sizes.count(1), sum(size for size in sizes[:-1] if size > 1), sizes[-1]]
        exact += probability * np.array(parts) / 5
    shares = fragmentation(Transmission(five_schools(), P), 1500, np.random.default_rng(1))
    assert shares["value"].iloc[0] == pytest.approx(exact[0])
    assert np.isnan(shares["se"].iloc[0])
    assert (abs(shares["value"] - exact) < 4 * shares["se"]).iloc[1:].all()


@pytest.mark.parametrize(
    ("p", "expected"),
    [
        (
            1,
            {
                "all_open": [0, 0, 1],
                "primary_closed": [0, 0, 1],
                "secondary_closed": [1 / 3, 0, 2 / 3],
            },
        ),
        (
            0,
            {
                "all_open": [1, 0, 1 / 5],
                "primary_closed": [1, 0, 1 / 2],
                "secondary_closed": [1, 0, 1 / 3],
            },
        ),
    ],
)
def test_shares_are_of_the_schools_still_open(p, expected):
    table = compare_closures(five_schools(), p, 2, np.random.default_rng(0))
    for closure, shares in expected.items():
        assert table[table["closure"] == closure]["value"].tolist() == pytest.approx(shares)


def test_a_closure_that_leaves_nothing_open_has_no_shares():
    network = SchoolNetwork.from_links(SCHOOLS.assign(phase="primary"), links(("A", "B", 1)))
    table = compare_closures(network, 1, 2, np.random.default_rng(0)).set_index("closure")
    assert table.loc["primary_closed", "value"].isna().all()
    assert table.loc["secondary_closed", "value"].tolist() == pytest.approx([0.6, 0, 0.4])


def test_summary_has_a_group_for_each_closure_and_region():
    network = five_schools()
    groups = summary_by_group(
        regional_spillover(Transmission(network, 1)),
        compare_closures(network, 1, 2, np.random.default_rng(0)),
    )
    assert list(groups) == ["all_open", "primary_closed", "secondary_closed", "North", "South"]
    assert groups["South"] == {"schools": 3, "spillover_share": pytest.approx(2 / 3)}
    assert groups["secondary_closed"]["giant_share"] == pytest.approx((2 / 3, 0))


def test_pupils_reached_agree_with_full_enumeration():
    pupils, widest, mean = SCHOOLS["pupils"].to_numpy(), 0, 0
    for graph, probability in outcomes():
        totals = np.array([pupils[list(part)].sum() for part in nx.connected_components(graph)])
        widest += probability * totals.max()
        mean += probability * (totals @ totals) / pupils.sum()
    table = closure_effects(Transmission(five_schools(), P), 600, 1, attack_rate=0.5)
    found = table[table["closure"] == "all_open"].set_index("quantity")
    for quantity, exact in [
        ("pupils_reached", widest),
        ("pupils_infected", widest / 2),
        ("mean_pupils_reached", mean),
    ]:
        assert abs(found["value"][quantity] - exact) < 4 * found["se"][quantity]


def test_every_pupil_is_reached_shielded_or_sent_home():
    table = closure_effects(Transmission(five_schools(), 1), 2, 0)
    found = table.pivot(index="closure", columns="quantity", values="value")
    parts = found[["pupils_reached", "pupils_shielded", "pupils_sent_home"]]
    assert parts.to_numpy().tolist() == [[1950, 0, 0], [1600, 0, 350], [300, 50, 1600]]


def test_a_directed_outbreak_counts_the_schools_downstream_of_its_seed():
    # Only A infects others, and only A and C have anyone to infect.
    one_way = Transmission(five_schools(), [1, 0, 0, 0, 0], receiver=1)
    table = closure_effects(one_way, 2, 0, attack_rate=[1, 0, 0.5, 0, 0])
    found = table.pivot(index="closure", columns="quantity", values="value")
    assert found["pupils_reached"].tolist() == [1000, 900, 300]
    assert found["pupils_infected"].tolist() == [200, 0, 200]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: regional_spillover(five_schools()), "must be a Transmission"),
        (lambda: fragmentation(five_schools(), 2, 0), "must be a Transmission"),
        (lambda: compare_closures(SCHOOLS, 0.1, 2, 0), "must be a SchoolNetwork"),
        (lambda: compare_closures(five_schools(), 0.1, 2, "one"), "rng must be"),
    ],
)
def test_wrong_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
