import numpy as np
import pandas as pd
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


def test_concentration_rises_from_nothing_inside_its_band():
    fits = pd.DataFrame([{"region": "A", "Rc": 1, "k": 0.4, "k_low": 0.3, "k_high": 0.5}])
    curve = experiments.concentration_curves(fits)
    assert curve["share"].is_monotonic_increasing
    assert curve["share"].iloc[[0, -1]].tolist() == pytest.approx([0, 1], abs=1e-6)
    assert curve["share"].between(curve["low"] - 1e-12, curve["high"] + 1e-12).all()
