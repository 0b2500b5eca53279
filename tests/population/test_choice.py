import numpy as np
import pandas as pd
import pytest

from schoolspread.population.choice import ChoiceTable, choice_table

# Four places in a line, a kilometre apart.
LINE = pd.DataFrame({"lon": 0.0, "lat": np.arange(4) / 111.195, "region": list("aabb")})


def table(**changes):
    arguments = {
        "demand": np.ones(4),
        "places": np.array([1.0, 2.0, 0.0, 3.0]),
        "reach": 10,
        "decay": lambda km, _: np.exp(-km),
        "rounds": 0,
    }
    return choice_table(LINE, LINE, **(arguments | changes))


def by_school(choices):
    chances = np.zeros((4, 4))
    np.put_along_axis(chances, choices.options, choices.chances, axis=1)
    return chances


@pytest.mark.parametrize("border_factor", [1, 0.1])
def test_chances_are_places_times_decay_times_the_border(border_factor):
    weights = np.array([1, 2, 0, 3 * border_factor]) * np.exp(-np.arange(4))
    chances = by_school(table(border_factor=border_factor))
    assert chances[0] == pytest.approx(weights / weights.sum(), rel=1e-4)


def test_only_the_nearest_schools_with_places_are_offered():
    assert list(table(reach=2).options[3]) == [3, 1]


def test_balancing_gives_each_school_its_share():
    demand = np.array([5.0, 1.0, 1.0, 1.0])
    shares = np.array([1, 2, 0, 3]) / 6
    assert demand @ by_school(table(demand=demand)) / 8 != pytest.approx(shares, abs=0.1)
    assert demand @ by_school(table(demand=demand, rounds=60)) / 8 == pytest.approx(shares, 1e-4)


def test_draws_follow_the_chances():
    choices, home = table(), np.tile(np.arange(4), 20_000)
    drawn = choices.draw(home, np.random.default_rng(1))
    seen = np.bincount(4 * home + drawn, minlength=16).reshape(4, 4) / 20_000
    assert seen == pytest.approx(by_school(choices), abs=0.015)


def test_a_draw_next_to_one_stays_in_its_own_row():
    class AlmostOne:
        def random(self, size):
            return np.full(size, np.nextafter(1, 0))

    choices = ChoiceTable(np.arange(6).reshape(3, 2), np.full((3, 2), 0.5))
    assert list(choices.draw(np.arange(3), AlmostOne())) == [1, 3, 5]
