import pandas as pd
import pytest

from schoolspread.data import read_pupils
from schoolspread.data.limits import MAX_HOUSEHOLD_SIZE, MAX_SCHOOL_SIZE
from schoolspread.data.sources import locate
from tests.data.files import CLEAN, records, refusal, save


def pupils(**columns):
    size = len(next(iter(columns.values())))
    households = [f"SECRET{number:06}" for number in range(size)]
    return pd.DataFrame({"household": households, "school": "Elm", "year": 1, **columns})


def test_a_clean_file_keeps_twins_and_leading_zeros(tmp_path):
    loaded = read_pupils(save(tmp_path, CLEAN["pupils"]))
    lake, oak = "École du Lac", "Oak Road"
    assert records(loaded) == [(0, oak, 7), (0, lake, 0), (1, lake, 3), (1, lake, 3), (2, oak, 13)]
    assert loaded.table["school"].cat.categories.tolist() == [oak, lake]


def test_spellings_of_a_year():
    reception = ["R", "r", "Reception", "Year R", "YR", "0", "K"]
    seven = ["7", "07", "7.0", "Year 7", "YEAR7", "Y7", "Yr. 7", "Grade 7", "7th"]
    years = read_pupils(pupils(year=reception + seven)).table["year"].tolist()
    assert years == [0] * len(reception) + [7] * len(seven)


def test_other_years_are_counted_and_leave_no_trace():
    outside = ["N1", "N2", "E2", "Nursery", "X", "14", "Year 14", "-1"]
    loaded = read_pupils(pupils(year=[*outside, "", "3"], school=["Nursery"] * 9 + ["Elm"]))
    assert loaded.audit.left_out == {"no value for year": 1, "a year outside Reception to 13": 8}
    assert records(loaded) == [(0, "Elm", 3)]
    assert loaded.table["school"].cat.categories.tolist() == ["Elm"]


@pytest.mark.parametrize("year", ["seven", "7/8", "7.5", "2020", "inf", "Year"])
def test_an_unknown_year_stops(year):
    assert 'row 2, column "year": the value is not a school year' in refusal(
        "pupils", pupils(year=["1", year])
    )


@pytest.mark.parametrize(
    "headings",
    [
        "hh_id,URN_AUT20,NCYearActual_AUT20",
        "Hh Id,Urn Spr21,Ncyear Actual Spr21",
        "Family ID,School name,Year group",
    ],
)
def test_synonyms(tmp_path, headings):
    assert records(read_pupils(save(tmp_path, f",{headings}\n1,a,Elm,R\n"))) == [(0, "Elm", 0)]


def test_columns_names_other_headings(tmp_path):
    path = save(tmp_path, 'Key,school,year,"Form, now"\na,Elm,2020,4\n')
    assert 'set columns to "household=HEADING"' in refusal("pupils", path)
    loaded = read_pupils(path, columns="household = key, year=Form, now")
    assert records(loaded) == [(0, "Elm", 4)]


def test_unknown_households_are_not_one_household():
    loaded = read_pupils(pupils(household=["a", "", "NA", "NULL", "unknown"]))
    assert loaded.audit.left_out == {"no value for household": 4}


def test_letter_case_in_household_ids():
    assert read_pupils(pupils(household=["hh_1", "HH_1 ", "hh_2"])).table["household"].tolist() == [
        0,
        0,
        1,
    ]
    keys = read_pupils(pupils(household=["x7Qa", "x7qA"]))
    assert keys.table["household"].tolist() == [0, 1]
    assert "kept apart" in keys.audit.warnings[0]


def test_limits_on_households_and_schools():
    full = pupils(household=["SECRET"] * MAX_HOUSEHOLD_SIZE)
    (warning,) = read_pupils(full).audit.warnings
    assert "1 household" in warning and "SECRET" not in warning
    message = refusal("pupils", pd.concat([full, full[:1]]))
    assert "limit for a household is 100" in message and "SECRET" not in message
    school = pupils(year=[1] * (MAX_SCHOOL_SIZE + 1))
    assert "limit for a school is 50,000" in refusal("pupils", school)
    assert len(read_pupils(school[1:]).table) == MAX_SCHOOL_SIZE


@pytest.mark.parametrize(
    "content",
    [
        "SECRET1,Elm,3\nSECRET2,Elm,4\n",
        "SECRET1,School,3\nSECRET2,Elm,4\n",
        "household,school,year\n3,Elm,SECRET1\n",
        "household,school,year\nSECRET1,Elm,3,4\n",
        'household,school,year\n"SECRET1,Elm,3\n',
        "household,school,year\nSECRETЖЖЖЖ,Elm,3\n".encode("cp1251"),
    ],
)
def test_no_message_shows_an_id(tmp_path, content):
    assert "SECRET" not in refusal("pupils", save(tmp_path, content))


@pytest.mark.real_data
def test_the_authors_dummy_pupils():
    path = locate("england", "fake_pupil_data.csv")
    plain = pd.read_csv(path, dtype=str)
    plain = plain[plain["NCYearActual_AUT20"].isin(["R", *map(str, range(1, 14))])]
    table = read_pupils(path).table
    assert table["school"].value_counts().to_dict() == plain["URN_AUT20"].value_counts().to_dict()
    assert sorted(table["household"].value_counts()) == sorted(plain["hh_id"].value_counts())
