import pandas as pd
import pytest

from schoolspread.errors import InputError
from schoolspread.population import find_region
from schoolspread.population.england import made_up_register

SMALL = pd.DataFrame(
    {
        "id": list("ABC"),
        "province": ["South West", "South West", "London"],
        "district": ["Bristol, City of", "Devon", "Hackney"],
        "phase": "primary",
        "pupils": 100,
        "lon": [-2.6, -3.5, 0.0],
        "lat": [51.4, 50.7, 51.5],
    }
)


@pytest.fixture(scope="module")
def england():
    return made_up_register(1)


def test_kent_needs_no_data_and_keeps_its_neighbours(england):
    kent = find_region(england, " kent")
    assert kent.name == "Kent"
    assert list(kent.ids) == list(england["id"][england["region"] == "Kent"])
    assert 400 < len(kent.ids) < 800
    assert {"Kent", "Medway", "Bexley", "East Sussex"} <= set(kent.register["region"])
    assert "Leeds" not in set(kent.register["region"])


@pytest.mark.parametrize(
    ("name", "ids"), [("bristol", "A"), ("South-West", "AB"), ("HACKNEY", "C")]
)
def test_either_level_of_area_is_found_and_a_small_register_stays_whole(name, ids):
    found = find_region(SMALL, name)
    assert ("".join(found.ids), len(found.register)) == (ids, 3)


@pytest.mark.parametrize(
    ("name", "message"),
    [("Knet", "nearest names are: Kent"), ("Yorkshire", "North Yorkshire"), ("zzz", "such as")],
)
def test_an_unknown_name_gets_the_nearest_ones(england, name, message):
    with pytest.raises(InputError, match=message):
        find_region(england, name)


def test_a_register_without_regions_says_so():
    with pytest.raises(InputError, match="names no regions"):
        find_region(SMALL.drop(columns="district").assign(province="all"), "Kent")
