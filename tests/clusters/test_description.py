import numpy as np
import pandas as pd
import pytest
from scipy import stats

from schoolspread.clusters.description import (
    kernel_density,
    peak_gaps,
    school_statistics,
    size_statistics,
    timeline,
)


def test_size_statistics_of_four_clusters():
    frequencies = pd.DataFrame({"region": "A", "size": [1, 3, 7], "clusters": [2, 1, 1]})
    assert size_statistics(frequencies).iloc[0].tolist() == ["A", 4, 0.5, 3, 7, 8 / 3, 4]


def test_an_undated_cluster_counts_its_school_but_not_as_a_repeat():
    dates = pd.to_datetime(["2020-09-01", "2020-10-01", "2020-09-01", None, None])
    clusters = pd.DataFrame({"region": "A", "school": list("xxyyz"), "date": dates})
    assert school_statistics(clusters).iloc[0].tolist() == ["A", 3, 1, 1 / 3]


def test_kernel_density_equals_scipys_at_the_robust_bandwidth():
    days = np.random.default_rng(1).integers(0, 300, 500)
    bandwidth = stats.median_abs_deviation(days) / 0.6745 * (4 / 1500) ** 0.2
    expected = stats.gaussian_kde(days, bandwidth / days.std(ddof=1))(np.arange(300))
    assert kernel_density(days, np.arange(300)) == pytest.approx(expected)


def test_timeline_keeps_every_cluster_and_spreads_cases_over_13_days():
    days = pd.date_range("2020-01-01", "2020-12-31")
    clusters = pd.DataFrame({"region": "A", "date": [*days[170:190], pd.NaT]})
    incidence = pd.DataFrame({"region": "A", "date": days, "cases": 26 * (days == days[100])})
    rates = timeline(clusters, incidence, {"A": 2}, "2020-01-01", "2020-12-31")
    assert rates["clusters"].sum() == pytest.approx(21 / 2)
    assert rates["cases"][93:108].tolist() == [0, *[1] * 13, 0]


def test_each_peak_of_clusters_is_measured_to_the_nearest_peak_of_cases():
    def waves(*days):
        return sum(np.exp(-(((np.arange(300) - day) / 20) ** 2)) for day in days)

    rates = pd.DataFrame({"region": "A", "clusters": waves(60, 200), "cases": waves(70, 240, 299)})
    assert peak_gaps(rates).tolist() == [10, 40]
