import pytest

from schoolspread.data.warwick import load_positivity_tables
from schoolspread.evidence.warwick import fit_errors


def test_there_are_no_tables_without_the_files():
    assert load_positivity_tables() is None


@pytest.mark.real_data
def test_the_fitted_curves_follow_the_authors_tables():
    tables = load_positivity_tables()
    assert len(tables) == 12 * 301
    errors = fit_errors(tables)
    assert 0 < errors["baseline"] < 0.012
    assert errors["low"] < 0.021
    assert errors["high"] < 0.04
