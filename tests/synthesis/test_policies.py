import math
from dataclasses import replace

import pytest

from schoolspread import InputError
from schoolspread.classroom import Measures, School, covid, school_R
from schoolspread.synthesis import PRIMARY, SECONDARY, matched_scenario, policies
from schoolspread.synthesis.policies import Assumptions, Experiment, Policy


@pytest.fixture(scope="module")
def usual(mixing):
    return Assumptions(mixing, daily_test_rate=0.1, local_share=0.3)


@pytest.mark.parametrize("guess", [0.5, 1.7, 9])
def test_a_crossing_is_found_from_either_side(guess):
    assert policies.crossing(lambda R: math.log(R / 1.7), guess) == pytest.approx(1.7)


def test_a_search_with_no_crossing_says_so():
    with pytest.raises(InputError, match="tipping point"):
        policies.crossing(lambda R: 1, 1)


def test_converting_for_isolation_agrees_with_simulating_it(town, usual):
    experiment, policy = Experiment(town, 3000, 30, rng=1), Policy(screening=True, tests=True)
    converted = experiment.tipping_point(policy, usual)
    curve = policies.risk_curve(experiment, policy, usual, converted)
    limit = usual.local_share * town.count_households()
    assert converted > 1.8 * experiment.tipping_point(Policy(), usual)
    assert policies.read_tipping_point(curve, limit) == pytest.approx(converted, rel=0.04)


def test_a_baseline_does_not_move_with_what_else_is_run(town, usual):
    alone = Experiment(town, 200, 3, rng=1).tipping_point(Policy(), usual)
    points = policies.tipping_points(
        Experiment(town, 200, 3, rng=1),
        {"tests": Policy(tests=True, outside_class_factor=0.5), "none": Policy()},
        {"usual": usual, "fewer": replace(usual, daily_test_rate=0.02)},
    )
    assert points["none"].tolist() == pytest.approx([alone, alone], rel=1e-12)
    assert points["tests"]["usual"] > points["tests"]["fewer"] > alone


def test_halved_classes_and_the_extremes_of_mixing(mixing):
    whole = matched_scenario(covid(), mixing, 1, PRIMARY, Measures())
    split = replace(whole, school=School(7, 4, 15))
    assert policies.halved_classes(mixing).mean() == pytest.approx(school_R(split) / whole.R)
    least, most = policies.mixing_extremes(mixing)
    in_class = [each.shares(SECONDARY).within_class for each in (least, mixing, most)]
    assert in_class[0] < in_class[1] < in_class[2]
