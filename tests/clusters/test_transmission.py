import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from schoolspread.clusters import top_share
from schoolspread.clusters.transmission import rate_density, rate_summary, top_share_error
from schoolspread.uncertainty import Estimate

FITS = pd.DataFrame({"region": ["A"], "Rc": [1.5], "k": [0.4]})


@given(st.floats(0.01, 10), st.floats(0.01, 500), st.floats(0.001, 1))
def test_top_share_equals_taking_clusters_from_the_largest_down(Rc, k, top):
    cases = np.arange(30_000)[::-1]
    chances = stats.nbinom.pmf(cases, k, k / (k + Rc))
    taken = np.diff(np.minimum(np.cumsum(chances), top), prepend=0)
    assert top_share(Rc, k, top) == pytest.approx(taken @ cases / Rc, rel=1e-6)
    with_index = taken @ (cases + 1) / (Rc + 1)
    assert top_share(Rc, k, top, with_index=True) == pytest.approx(with_index, rel=1e-6)


def test_without_spread_the_top_fifth_holds_a_fifth_of_all_cases():
    assert top_share(0, 1, with_index=True) == 0.2
    assert np.isnan(top_share(0, 1))


def test_the_error_of_the_share_is_its_spread_over_draws_of_the_estimates():
    covariance = [[0.04**2, 0.6 * 0.04 * 0.005], [0.6 * 0.04 * 0.005, 0.005**2]]
    draws = np.random.default_rng(1).multivariate_normal([1.2, 0.4], covariance, 3000)
    spread = np.std([top_share(Rc, k) for Rc, k in draws])
    error = top_share_error(Estimate(1.2, 0.04), Estimate(0.4, 0.005), 0.6)
    assert error == pytest.approx(spread, rel=0.06)


def test_rates_are_gamma_distributed():
    gamma = stats.gamma(0.4, scale=1.5 / 0.4 / 300)
    expected = [gamma.mean(), gamma.std(), *gamma.ppf([0.5, 0.9, 0.99])]
    assert rate_summary(FITS, 300).iloc[0, 1:].tolist() == pytest.approx(expected)
    curve = rate_density(FITS, 0.001, [0.9, 0.99], 300)
    assert curve["density"].to_numpy() == pytest.approx(gamma.pdf(curve["rate"]))
    assert gamma.cdf(curve.dropna()["rate"]) == pytest.approx([0.9, 0.99])
