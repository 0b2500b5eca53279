import pandas as pd
import pytest
from numpy.random import default_rng

from schoolspread import InputError, clusters
from schoolspread.data import Audit, Loaded

REPORTS = clusters.simulate_reports(1, 0.5, 100, 1)
FREQUENCIES = clusters.size_frequencies(clusters.group_reports(REPORTS))
FITS = clusters.fit_regions(FREQUENCIES)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: pd.DataFrame(clusters.simulate_sizes(1, 0.5, 50, rng)),
        lambda rng: clusters.simulate_reports(1, 0.5, 50, rng),
        lambda rng: clusters.ascertain(REPORTS, rng),
        lambda rng: clusters.fit_by_chance(REPORTS, rng),
    ],
)
def test_a_seed_serves_for_a_generator(draw):
    pd.testing.assert_frame_equal(draw(3), draw(default_rng(3)))


def test_a_readers_result_serves_for_its_table():
    loaded = Loaded(REPORTS, Audit("file", len(REPORTS), len(REPORTS)))
    pd.testing.assert_frame_equal(clusters.group_reports(loaded), clusters.group_reports(REPORTS))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: clusters.fit_sizes([1, 2] * 9, 0.75), r"Ascertainment\(individual=0.75\)"),
        (lambda: clusters.fit_regions(FREQUENCIES, 0.75), "Ascertainment"),
        (lambda: clusters.size_probability(1, 1, 1, 0.75), "Ascertainment"),
        (lambda: clusters.fit_sizes(FREQUENCIES), "not a table"),
        (lambda: clusters.group_reports("cases.csv"), "read_reports"),
        (lambda: clusters.fit_regions(clusters.group_reports(REPORTS)), "size_frequencies"),
        (lambda: clusters.fit_regions(FREQUENCIES[:0]), "no rows"),
        (lambda: clusters.goodness_of_fit(FREQUENCIES, FITS.assign(Rc=None)), "no region"),
        (lambda: clusters.goodness_of_fit(FREQUENCIES, FITS.assign(region="x")), "lacks"),
        (lambda: clusters.simulate_sizes(1, 1, 10, None), "rng"),
    ],
)
def test_a_wrong_argument_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
