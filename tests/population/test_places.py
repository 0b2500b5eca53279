import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schoolspread.population.places import draw_rolls, nearest, place_schools, systematic_sample


def haversine_km(a, b):
    lon, lat = np.radians([b.lon - a.lon, b.lat - a.lat])
    across = np.cos(np.radians(a.lat)) * np.cos(np.radians(b.lat)) * np.sin(lon / 2) ** 2
    return 2 * 6371 * np.arcsin(np.sqrt(np.sin(lat / 2) ** 2 + across))


def test_nearest_agrees_with_great_circle_distances():
    rng = np.random.default_rng(1)
    places = pd.DataFrame({"lon": rng.uniform(-2, 0, 30), "lat": rng.uniform(52, 54, 30)})
    km, rows = nearest(places[:5], places[5:], 100)
    exact = np.array(
        [[haversine_km(a, b) for b in places[5:].itertuples()] for a in places[:5].itertuples()]
    )
    assert (rows == exact.argsort(axis=1)).all()
    assert km == pytest.approx(np.sort(exact, axis=1), rel=1e-4)


@given(st.lists(st.integers(0, 50), min_size=1).filter(any), st.integers(1, 200), st.integers(0, 9))
def test_systematic_sample_gives_each_row_its_share_to_within_one(weights, count, seed):
    rows = systematic_sample(weights, count, np.random.default_rng(seed))
    expected = count * np.array(weights) / sum(weights)
    assert (abs(np.bincount(rows, minlength=len(weights)) - expected) < 1).all()


def test_schools_scatter_equally_in_kilometres_east_and_north():
    towns = pd.DataFrame({"name": ["a", "b"], "lon": [0.0, 5.0], "lat": [60.0, 50.0]})
    schools = place_schools(
        towns, 8000, weights=pd.Series([3, 1]), spread_km=[2, 0], rng=np.random.default_rng(1)
    )
    north = schools[schools["name"] == "a"]
    assert len(north) == 6000
    assert north["lat"].std() * 111.2 == pytest.approx(2, rel=0.04)
    assert north["lon"].std() * 55.6 == pytest.approx(2, rel=0.04)
    assert (schools.loc[schools["name"] == "b", "lon"] == 5).all()


def test_rolls_have_the_mean_and_spread_asked_for():
    size = np.tile([1, 4], 2000)
    rolls = draw_rolls(size, mean=280, sigma=0.3, rng=np.random.default_rng(1))
    assert rolls.mean() == pytest.approx(280)
    assert np.log(rolls / size).std() == pytest.approx(0.3, rel=0.05)
