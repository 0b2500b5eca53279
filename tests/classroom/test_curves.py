"""Results that need no simulation, against plain calculations."""

from dataclasses import replace

import numpy as np
import pytest

from schoolspread.classroom import Measures, Mixing, Scenario, School, covid, curves, effective_R
from schoolspread.errors import InputError

TESTING = Scenario(covid(), Mixing(0.7, 0.1, 0.2), R=2, measures=Measures(0.5, 0.1))


def closing(days):
    return replace(TESTING, measures=replace(TESTING.measures, closure_days=days))


@pytest.mark.parametrize("closed", [1, 3, 10])
def test_R_with_closure_follows_each_day_of_detection(closed):
    unfound = covid().undetected(TESTING.measures)
    found_on = np.append(-np.diff(unfound, prepend=1), unfound[-1])
    contacts = sum(
        2 * share * chance / 5
        for weekday in range(5)
        for found, chance in enumerate(found_on)
        for day, share in enumerate(covid().infectiousness, 1)
        if (weekday + day) % 7 < 5 and not found < day <= found + closed
    )
    assert curves.R_with_closure(closing(closed)) == pytest.approx(contacts)


@pytest.mark.parametrize("closed", [0, 365])
def test_no_closure_and_an_endless_one_both_isolate_the_case(closed):
    assert curves.R_with_closure(closing(closed)) == pytest.approx(effective_R(TESTING))


def test_false_positives_count_tests_and_not_the_effective_rate():
    weekly_tests_a_year = 480 * 365.25 / 7
    assert 12 * curves.false_positives(School(), 0.1, 0.7, 0.999) == pytest.approx(
        weekly_tests_a_year / 1000
    )
    with pytest.raises(InputError, match="specificity"):
        curves.false_positives(School(), 0.1, 0.7, 99.9)


def test_density_dependence_halves_R_with_the_class(fitted):
    table = curves.R_by_class_size(fitted, School()).set_index(["group", "class_size"])
    assert table.loc["density_dependent", 20].tolist() == pytest.approx([0.5] * 3)
    assert table.loc["fitted", 40].tolist() == pytest.approx([1] * 3)
