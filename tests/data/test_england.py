import pandas as pd
import pytest

from schoolspread.data.england import load_authors_example, load_register, read_gias, state_schools
from schoolspread.data.sources import locate


def test_there_is_no_example_without_the_files():
    assert load_authors_example() is None


@pytest.mark.real_data
def test_the_stored_results_are_keyed_by_scenario_and_R():
    example = load_authors_example()
    assert example.degrees.shape == (35, 4)
    assert example.degrees.loc[("All", 1.5), "mean"] == pytest.approx(0.834, abs=0.001)
    largest = example.largest.set_index(["unit", "scenario", "R"])["median"]
    assert largest["schools"].max() <= example.pupils["school"].nunique()
    assert (largest["households"] > largest["schools"]).all()


@pytest.mark.real_data
def test_the_download_gives_the_same_schools_as_the_extract():
    path = locate("england", "gias.rda")
    derived = read_gias(path)
    assert len(derived) == 21_648
    pd.testing.assert_frame_equal(derived, state_schools(path)[derived.columns], check_dtype=False)
    register = load_register()
    assert (len(register), register["pupils"].min() > 0) == (21_589, True)
