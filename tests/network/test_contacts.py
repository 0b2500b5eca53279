import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schoolspread.data import read_pupils, sample_file
from schoolspread.errors import InputError
from schoolspread.network import SchoolNetwork, Transmission
from tests.network import plain
from tests.network.examples import SCHOOLS, five_schools, links, pupil_tables, quickly


def pairs_of(network):
    return {frozenset((a, b)): n for a, b, n in network.links().itertuples(index=False)}


def test_two_and_two_children_make_four_pairs():
    pupils = pd.DataFrame({"household": "one", "school": list("AABB")})
    assert SchoolNetwork.from_pupils(pupils).adjacency().toarray().tolist() == [[0, 4], [4, 0]]


@quickly
@given(pupil_tables, st.sets(st.integers(0, 13)))
def test_closing_years_agrees_with_counting_pair_by_pair(pupils, years):
    years = years | {pupils["year"][0]}
    network = SchoolNetwork.from_pupils(pupils, years=years)
    attending = pupils[pupils["year"].isin(years)]
    expected = plain.contact_pairs(attending)
    assert pairs_of(network) == expected
    assert network.count_households() == attending["household"].nunique()
    degrees = network.degrees().set_index("id")
    assert degrees["pupils"].to_dict() == attending["school"].value_counts().to_dict()
    for school, row in degrees.iterrows():
        own = [n for pair, n in expected.items() if school in pair]
        assert (row["degree"], row["contact_pairs"]) == (len(own), sum(own))


@quickly
@given(pupil_tables, st.sets(st.sampled_from("ABCDEFG")))
def test_closing_schools_is_the_same_as_removing_their_pupils(pupils, ids):
    network = SchoolNetwork.from_pupils(pupils)
    chosen = network.schools["id"].isin(ids)
    kept = network.keep(chosen)
    assert pairs_of(kept) == plain.contact_pairs(pupils[pupils["school"].isin(ids)])
    assert kept.count_households() == plain.households(pupils, ids)
    assert network.count_households(chosen) == plain.households(pupils, ids)


def test_a_household_at_many_schools_counts_once():
    pupils = pd.DataFrame({"household": np.repeat([10**12, -1], 150), "school": [*range(150)] * 2})
    network = SchoolNetwork.from_pupils(pupils)
    components = Transmission(network, 1).sample(np.random.default_rng(0)).components()
    assert network.count_households() == 2
    assert components.to_numpy().tolist() == [[150, 300, 2]]


def test_phase_comes_from_all_pupils_and_not_only_those_attending():
    pupils = pd.DataFrame({"household": range(4), "school": list("AABB"), "year": [6, 9, 6, 7]})
    network = SchoolNetwork.from_pupils(pupils, years=[6])
    assert network.schools["phase"].tolist() == ["secondary", "primary"]


def test_a_table_of_schools_gives_order_and_columns_and_is_not_changed():
    pupils = pd.DataFrame({"household": 1, "school": pd.Categorical(list("AD"), list("ADZ"))})
    schools = SCHOOLS[::-1].copy()
    network = SchoolNetwork.from_pupils(pupils, schools)
    assert network.schools[["id", "province", "pupils"]].to_numpy().tolist() == [
        ["D", "South", 1],
        ["A", "North", 1],
    ]
    pd.testing.assert_frame_equal(schools, SCHOOLS[::-1])


@pytest.mark.parametrize(
    ("closure", "still_open"),
    [
        ({}, "ABCDE"),
        ({"phase": "primary"}, "BD"),
        ({"province": "North"}, "CDE"),
        ({"phase": "primary", "province": "South"}, "ABD"),
    ],
)
def test_closures(closure, still_open):
    whole = five_schools()
    network = whole.close(**closure)
    assert "".join(network.schools["id"]) == still_open
    assert pairs_of(network) == {k: n for k, n in pairs_of(whole).items() if k <= set(still_open)}


def test_a_link_without_pairs_is_no_link():
    network = SchoolNetwork.from_links(SCHOOLS, links(("A", "B", 0), ("C", "B", 2.5)))
    assert network.links().to_numpy().tolist() == [["B", "C", 2.5]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("A", "B", 1), ("B", "A", 1)], "given twice"),
        ([("A", "A", 1)], "itself"),
        ([("A", "Z", 1)], "School Z is not"),
        ([("A", "B", -1)], "0 or more"),
        ([("A", "B", "<5")], "0 or more"),
        ([("A", None, 1)], "no school_b in 1 "),
    ],
)
def test_faulty_links_are_refused(rows, message):
    with pytest.raises(InputError, match=message):
        SchoolNetwork.from_links(SCHOOLS, links(*rows))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"school": ["A"]}, "column called household"),
        ({"household": [1, None], "school": "A"}, "no household"),
        ({"household": [1], "school": "A", "year": "R"}, "Years must be numbers"),
        ({"household": 0, "school": range(201)}, "unknown address"),
    ],
)
def test_faulty_pupils_are_refused(columns, message):
    with pytest.raises(InputError, match=message):
        SchoolNetwork.from_pupils(pd.DataFrame(columns))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda network: network.close(province="Nroth"), "Did you mean North"),
        (lambda network: network.keep([True, False]), "each of the 5"),
        (lambda network: network.keep([5]), "from 0 to 4"),
        (lambda network: network.keep(["A"]), "by position"),
        (lambda network: network.count_households(), "Build it from pupils"),
        (lambda _: SchoolNetwork.from_links(SCHOOLS.iloc[[0, 0]], links()), "listed twice"),
    ],
)
def test_other_mistakes_name_the_cure(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake(five_schools())


@pytest.mark.parametrize(
    ("years", "message"), [(["7"], "list of numbers"), (7, "list of numbers"), ([3], "from 7")]
)
def test_years_that_would_give_an_empty_network_are_refused(years, message):
    pupils = pd.DataFrame({"household": [1, 1], "school": ["A", "B"], "year": 7})
    with pytest.raises(InputError, match=message):
        SchoolNetwork.from_pupils(pupils, years=years)


def test_a_readers_result_serves_for_its_table_and_a_path_does_not():
    loaded = read_pupils(sample_file("pupils"))
    assert len(SchoolNetwork.from_pupils(loaded)) == loaded.table["school"].nunique()
    with pytest.raises(InputError, match="read_pupils"):
        SchoolNetwork.from_pupils("pupils.csv")
