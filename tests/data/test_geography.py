import numpy as np
import pytest

from schoolspread.data.geography import load_outlines, load_settlements
from schoolspread.errors import InputError
from scripts.derive_geography import clockwise_area, inside


def rings(shape):
    return [np.array(ring) for polygon in shape["geometry"]["coordinates"] for ring in polygon]


@pytest.mark.parametrize(
    ("country", "millions", "town", "region"),
    [("england", 56, "Canterbury", "Kent"), ("netherlands", 17.5, "Nijmegen", "Gelderland")],
)
def test_settlements_hold_about_the_whole_population(country, millions, town, region):
    settlements = load_settlements(country)
    assert settlements["population"].sum() / 1e6 == pytest.approx(millions, rel=0.06)
    assert settlements.set_index("name").loc[town, "region"] == region
    assert (settlements["population"] > 0).all()


@pytest.mark.parametrize("country", ["england", "netherlands"])
def test_settlements_lie_in_their_own_outline(country):
    settlements = load_settlements(country)
    found = 0
    for shape in load_outlines(country):
        name = shape["properties"]["name"]
        own = settlements[(settlements["region"] == name) | (name == "England")]
        found += inside(own[["lon", "lat"]].to_numpy(), rings(shape)).sum()
    assert found / len(settlements) > 0.95


@pytest.mark.parametrize("country", ["england", "netherlands"])
def test_outlines_run_clockwise_as_vega_needs(country):
    for shape in load_outlines(country):
        for polygon in shape["geometry"]["coordinates"]:
            assert clockwise_area(np.array(polygon[0])) > 0


def test_an_unknown_country_is_refused():
    with pytest.raises(InputError, match="england, netherlands"):
        load_settlements("wales")
