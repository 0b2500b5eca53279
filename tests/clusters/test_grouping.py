import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schoolspread import InputError
from schoolspread.clusters import group_reports, size_frequencies
from tests.clusters.plain import plain_clusters

report = st.tuples(st.sampled_from("AB"), st.integers(0, 60), st.integers(0, 4))


@given(
    st.lists(report, max_size=25).filter(lambda rows: any(row[2] for row in rows)),
    st.integers(0, 12),
)
def test_clusters_are_the_sets_of_linked_reports(reports, window):
    clusters = group_reports(pd.DataFrame(reports, columns=["school", "date", "cases"]), window)
    ours = sorted(clusters[["school", "date", "size"]].itertuples(index=False, name=None))
    assert ours == plain_clusters(reports, window)


def test_one_name_in_two_regions_is_two_schools():
    reports = pd.DataFrame({"region": ["N", "S", "N"], "school": "Elm", "date": [1, 2, 3]})
    assert size_frequencies(group_reports(reports)).to_numpy().tolist() == [
        ["N", 2, 1],
        ["S", 1, 1],
    ]


def test_gaps_are_calendar_days_whatever_the_clock_says():
    # The last two straddle a change of the clocks: 8 calendar days apart, but barely 7 elapsed.
    times = pd.to_datetime(["2021-03-01 01:00", "2021-03-08 23:00", "2021-03-16 01:00"])
    reports = pd.DataFrame({"school": "Elm", "date": times.tz_localize("America/Toronto")})
    assert group_reports(reports)["size"].tolist() == [2, 1]


def test_the_callers_table_is_not_changed():
    reports = pd.DataFrame({"school": "Elm", "date": [pd.Timestamp("2021-03-01 10:00")]})
    before = reports.copy()
    group_reports(reports)
    pd.testing.assert_frame_equal(reports, before)


@pytest.mark.parametrize(
    ("columns", "window", "named"),
    [
        ({"school": ["A"]}, 7, "no column 'date'"),
        ({"school": [None], "date": [1]}, 7, "empty values in 'school'"),
        ({"school": ["A"], "date": ["2021-03-01"]}, 7, "read_reports"),
        ({"school": ["A"], "date": [1], "cases": [-1]}, 7, "cases"),
        ({"school": ["A"], "date": [1], "cases": [0]}, 7, "0 cases"),
        ({"school": [], "date": []}, 7, "no rows"),
        ({"school": ["A"], "date": [1]}, -1, "window"),
    ],
)
def test_bad_reports_are_refused(columns, window, named):
    with pytest.raises(InputError, match=named):
        group_reports(pd.DataFrame(columns), window)
