import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schoolspread.data import read_reports, sample_file
from schoolspread.data.sources import locate
from tests.data.files import CLEAN, read, records, refusal, save


def series(cases, days=None, school="Elm"):
    days = range(len(cases)) if days is None else days
    dates = pd.Timestamp("2021-03-01") + pd.to_timedelta(list(days), unit="D")
    return pd.DataFrame({"school": school, "date": dates, "cases": cases})


def by_day(loaded, school="Elm"):
    table = loaded.table[loaded.table["school"] == school]
    return dict(
        zip((table["date"] - pd.Timestamp("2021-03-01")).dt.days, table["cases"], strict=True)
    )


def warnings(frame, **options):
    return " ".join(read_reports(frame, **options).audit.warnings)


def test_a_clean_file(tmp_path):
    loaded = read("reports", save(tmp_path, CLEAN["reports"]))
    assert records(loaded) == [
        ("NA", "Oak Road", "2021-04-02", 1200),
        ("NA", "École du Lac", "2021-04-22", 1),
        ("Québec", "École du Lac", "2021-03-04", 3),
        ("Québec", "École du Lac", "2021-03-15", 2),
    ]
    assert (loaded.audit.source, loaded.audit.warnings) == ("file.csv", ())


def test_without_a_count_each_row_is_a_case():
    frame = series([9, 9, 9], days=[0, 0, 3]).rename(columns={"cases": "case_id"})
    assert by_day(read_reports(frame)) == {0: 2, 3: 1}
    assert "each row counts as one case" in warnings(frame)
    assert "cases_column" in refusal("reports", frame, counts="cumulative")


def test_zeros_are_left_out_and_copies_are_pointed_out():
    loaded = read_reports(series([2, 2, 0], days=[0, 0, 9]))
    assert by_day(loaded) == {0: 4}
    assert loaded.audit.left_out == {"no new cases": 1}
    assert "remove any that are copies" in loaded.audit.warnings[0]


def test_empty_regions():
    frame = series([1, 2])
    assert read_reports(frame.assign(region=["A", ""])).audit.left_out == {"no value for region": 1}
    assert set(read_reports(frame.assign(region="")).table["region"]) == {"all"}


@settings(max_examples=15)
@given(st.lists(st.integers(0, 4), max_size=10), st.randoms())
def test_running_totals_give_back_the_new_cases(new, random):
    new = [*new, 1]
    totals = series(np.cumsum(new))
    frame = pd.concat([totals.assign(region="A"), totals.assign(region="B")])
    shuffled = frame.sample(frac=1, random_state=random.randrange(100))
    table = read_reports(shuffled, counts="cumulative").table
    expected = [(day + 1, cases) for day, cases in enumerate(new) if cases]
    assert list(zip(table["date"].dt.day, table["cases"], strict=True)) == expected * 2


def test_a_corrected_total_is_not_counted_twice():
    loaded = read_reports(series([1, 3, 2, 3, 4]), counts="cumulative")
    assert by_day(loaded) == {0: 1, 1: 2, 4: 1}
    assert "falls in 1 row, such as row 3" in loaded.audit.warnings[0]


def test_two_totals_on_one_date_are_not_added():
    loaded = read_reports(series([3, 2, 3, 4], days=[0, 0, 0, 1]), counts="cumulative")
    assert by_day(loaded) == {0: 3, 1: 1}
    assert loaded.audit.left_out == {"repeats a school and date": 2}
    assert "The highest was used" in loaded.audit.warnings[0]


def test_counts_chooses_between_columns():
    frame = series([1, 1]).rename(columns={"cases": "new_cases"}).assign(cumulative_cases=[5, 7])
    assert by_day(read_reports(frame)) == {0: 1, 1: 1}
    assert by_day(read_reports(frame, counts="cumulative")) == {0: 5, 1: 2}


def test_active_cases_count_when_they_rise():
    frame = series([1, 1, 3, 3, 2, 0, 1, 1, 1], days=[0, 1, 2, 3, 4, 7, 8, 11, 30])
    assert by_day(read_reports(frame, counts="active")) == {0: 1, 2: 2, 8: 1, 30: 1}


def test_a_school_missing_from_a_daily_list_had_no_active_cases():
    frame = pd.concat([series([2, 2, 1, 1], days=[0, 1, 4, 5]), series([1] * 6, school="Oak")])
    assert by_day(read_reports(frame, counts="active")) == {0: 2, 4: 1}


def test_schools_that_list_on_different_weekdays_keep_their_active_cases():
    frame = pd.concat([series([2, 2, 3], [0, 7, 14]), series([1, 1, 1], [1, 8, 15], "Oak")])
    assert by_day(read_reports(frame, counts="active")) == {0: 2, 14: 1}


@pytest.mark.parametrize(
    ("frame", "counts"),
    [
        (series([1, 2, 4, 4, 7], days=[0, 5, 20, 30, 60]), "cumulative"),
        (series([1, 1, 1, 2, 2, 2, 1, 1]), "active"),
        (series([3, 3, 2, 2, 4, 4, 1], days=range(0, 49, 7)), "active"),
        (series([1]).rename(columns={"cases": "Cumulative cases"}), "cumulative"),
        (series([1]).rename(columns={"cases": "active_cases"}), "active"),
    ],
)
def test_counts_that_do_not_look_new_bring_a_warning(frame, counts):
    assert f"set counts to {counts}" in warnings(frame)
    assert "looks like" not in warnings(frame, counts=counts)


def test_new_cases_bring_no_warning_but_their_totals_do():
    loaded = read_reports(sample_file("reports"))
    assert loaded.audit.warnings == ()
    table = loaded.table
    totals = table.assign(cases=table.groupby(["region", "school"])["cases"].cumsum())
    assert "set counts to cumulative" in warnings(totals)
    pd.testing.assert_frame_equal(read_reports(totals, counts="cumulative").table, table)


@pytest.mark.parametrize(
    "option", [{"counts": "total"}, {"date_order": "uk"}, {"decimal": ";"}, {"suppressed": -1}]
)
def test_bad_options_are_refused_before_the_file_is_opened(option):
    assert refusal("reports", "absent.csv", **option).startswith(f"{next(iter(option))} must be")


@pytest.mark.real_data
def test_the_papers_workbook_is_recognised():
    loaded = read_reports(locate("canada", "CanadaMap_QuebecMerge-210630.xlsx"), counts="active")
    assert loaded.audit.rows_read == 9536
    assert list(loaded.table) == ["region", "school", "date", "cases"]
    assert "were not applied" in loaded.audit.warnings[-1]
