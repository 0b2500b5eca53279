import numpy as np
import pytest

from schoolspread.clusters import experiments, top_share


def test_intervals_hold_the_truth_95_times_in_100_in_large_samples():
    recovered = experiments.recover(1.4, 0.35, [2000], 400, np.random.default_rng(1))
    summary = experiments.coverage(recovered).iloc[0]
    assert (summary["Rc"], summary["k"]) == pytest.approx((1.4, 0.35), rel=0.02)
    for region in ("ellipse", "Rc_interval", "k_interval"):
        assert abs(summary[region].value - 95) < 3 * np.sqrt(95 * 5 / 400)


def test_a_data_set_that_cannot_be_fitted_counts_as_a_miss():
    recovered = experiments.recover(1.4, 0.35, [3], 5, np.random.default_rng(1))
    assert len(recovered) == 5
    assert not recovered["ellipse"].any()


def test_contours_run_through_their_share_without_jumps():
    contours = experiments.top_share_contours({"secondary": [0.8], "all": [0.4, 0.6]})
    lines = contours.groupby(["cases", "share"])
    assert len(lines) == 3
    for (cases, share), line in lines:
        shares = [top_share(p.Rc, p.k, with_index=cases == "all") for p in line.itertuples()]
        assert shares == pytest.approx([share] * len(line), abs=0.002)
        assert (line[["Rc", "k"]].diff().abs().max() < [0.051, 0.011]).all()
