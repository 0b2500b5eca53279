import numpy as np
import pytest
from scipy import stats

from schoolspread.uncertainty import mean_estimate, ratio_estimate


def test_the_mean_has_the_usual_standard_error():
    samples = np.random.default_rng(1).exponential(size=50)
    assert mean_estimate(samples) == pytest.approx((samples.mean(), stats.sem(samples)))


def test_the_error_of_a_ratio_is_its_spread_over_repeats():
    rng = np.random.default_rng(2)
    bottoms = rng.poisson(20, (2000, 100))
    found = np.array([ratio_estimate(rng.binomial(bottom, 0.3), bottom) for bottom in bottoms])
    assert found[:, 1].mean() == pytest.approx(found[:, 0].std(), rel=0.06)
