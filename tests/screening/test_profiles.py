import numpy as np
import pytest
from scipy import stats

from schoolspread.errors import InputError
from schoolspread.screening import infectiousness_profile, onset_profile, positivity


@pytest.mark.parametrize(
    ("profile", "shape", "scale"),
    [(infectiousness_profile, 5.62, 0.98), (onset_profile, 5.807, 0.948)],
)
def test_profiles_are_gamma_densities_at_whole_days(profile, shape, scale):
    density = stats.gamma(shape, scale=scale).pdf(np.arange(1, 21))
    expected = np.append(density[:14], density[14:].sum()) / density.sum()
    np.testing.assert_allclose(profile(), expected)


@pytest.mark.parametrize("assay", ["lft", "pcr"])
def test_asymptomatic_cases_clear_in_6_7_days_what_others_clear_in_10_5(assay):
    silent = positivity(assay, [1, 4, 4 + 6.7], symptomatic=False)
    np.testing.assert_allclose(silent, positivity(assay, [1, 4, 4 + 10.5]))


@pytest.mark.parametrize("assay", ["lft", "pcr"])
def test_the_levels_are_in_order(assay):
    low, middle, high = (
        positivity(assay, np.arange(31), level=level) for level in ("low", "baseline", "high")
    )
    assert np.all((low > 0) & (low < middle) & (middle < high) & (high < 1))


def test_ages_before_infection_are_refused():
    with pytest.raises(InputError, match="days since infection"):
        positivity("lft", [-1])
