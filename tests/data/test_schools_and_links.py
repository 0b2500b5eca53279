import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.data.files import CLEAN, read, records, refusal, save


def links(*rows):
    return pd.DataFrame(rows, columns=["BRINVEST1", "BRINVEST2", "aantal"])


def test_clean_files(tmp_path):
    assert records(read("schools", save(tmp_path, CLEAN["schools"]))) == [
        ("001", "Fryslân", "primary", 200, 5.123, 52.125),
        ("002", "Fryslân", "secondary", 1250, 5.2, 52.25),
        ("003", "NA", "primary", 120, -1.25, 51.1),
    ]
    assert records(read("links", save(tmp_path, CLEAN["links"]))) == [
        ("001", "002", 1200),
        ("001", "003", 1),
        ("002", "003", 12),
    ]


def test_other_headings_phases_and_degrees(tmp_path):
    text = """\
URN;Region;School type;Number of pupils;Longitude;Latitude
1;A;Special school;40;1,5° W;52,125 N
2;A;HIGH SCHOOL;1.250;−0,25;52
3;A;Elementary;90;3;4 S
"""
    loaded = read("schools", save(tmp_path, text))
    assert records(loaded) == [
        ("1", "A", "primary", 40, -1.5, 52.125),
        ("2", "A", "secondary", 1250, -0.25, 52),
        ("3", "A", "primary", 90, 3, -4),
    ]
    assert "Primary schools include 1 special school." in loaded.audit.warnings


def test_schools_that_are_left_out(tmp_path):
    more = (
        "001,Fryslân,primary,200,5.123,52.125\n4,A,primary,,1,1\n5,A,primary,0,1,1\n6,,pri,9,1,1\n"
    )
    audit = read("schools", save(tmp_path, CLEAN["schools"] + more)).audit
    reasons = ["no value for pupils", "no value for province", "no pupils", "repeats another row"]
    assert (audit.rows_used, audit.left_out) == (3, dict.fromkeys(reasons, 1))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("001,NA,primary,9,1,1", 'column "id": "001" is also the id of a different school'),
        ("4,NA,collège,9,1,1", 'column "phase": "collège" is not a known phase'),
        ("4,NA,primary,50001,1,1", 'column "pupils": "50001" is above the limit'),
        ("4,NA,primary,<5,1,1", 'column "pupils": "<5" is a suppressed count'),
        ("4,NA,primary,9,155000,463000", 'column "lon": "155000" is not from -180 to 180'),
    ],
)
def test_schools_that_stop_the_file(tmp_path, row, message):
    assert f"row 5, {message}" in refusal("schools", save(tmp_path, CLEAN["schools"] + row))


def test_one_value_of_columns_serves_both_files(tmp_path):
    columns = "pupils=Kids, contact_pairs=Shared"
    schools = save(tmp_path, CLEAN["schools"].replace("pupils", "Kids"))
    assert read("schools", schools, columns=columns).table["pupils"].sum() == 1570
    path = save(tmp_path, "from,to,Shared\n001,002,4\n")
    assert records(read("links", path, columns=columns)) == [("001", "002", 4)]


def test_links_that_are_left_out():
    rows = [
        ("001", "002", 5),
        ("002", "001", 5),
        ("001", "001", 2),
        ("001", "9", 2),
        ("001", "003", 0),
    ]
    loaded = read("links", links(*rows))
    assert records(loaded) == [("001", "002", 5)]
    assert loaded.audit.left_out == {
        "names an unknown school": 1,
        "links a school to itself": 1,
        "no contact pairs": 1,
        "repeats or reverses another link": 1,
    }
    (warning,) = loaded.audit.warnings
    assert '"9" in row 4' in warning


def test_conflicting_links_are_declared():
    loaded = read("links", links(("001", "002", 3), ("002", "001", 5)))
    assert records(loaded) == [("001", "002", 5)]
    assert "such as row 1. The highest count was used" in loaded.audit.warnings[0]


@settings(max_examples=15)
@given(st.lists(st.tuples(st.sampled_from("abcx"), st.sampled_from("abcx"), st.integers(1, 3))))
def test_links_against_a_plain_dictionary(rows):
    rows = [*rows, ("a", "b", 1)]
    plain = {}
    for a, b, pairs in rows:
        if a != b and "x" not in (a, b):
            ends = (min(a, b), max(a, b))
            plain[ends] = max(plain.get(ends, 0), pairs)
    loaded = read("links", links(*rows), school_ids="cab")
    assert records(loaded) == sorted((*ends, pairs) for ends, pairs in plain.items())
    assert sum(loaded.audit.left_out.values()) == len(rows) - len(plain)


def test_ids_come_back_as_the_schools_spell_them():
    loaded = read(
        "links", links(("16ah00", 7, 1), ("1,001", "7", 2)), school_ids=["16AH00", "007", "1001"]
    )
    assert records(loaded) == [("007", "1001", 2), ("007", "16AH00", 1)]
    assert "leading zeros" in loaded.audit.warnings[0]


def test_leading_zeros_are_not_guessed_between_two_schools():
    loaded = read("links", links(("07", "A", 1), ("7", "A", 2)), school_ids=["A", "07", "007"])
    assert records(loaded) == [("07", "A", 1)]
    assert "names an unknown school: 1" in refusal("links", links(("a", "b", 1)), school_ids=[])
