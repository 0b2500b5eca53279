from dataclasses import replace

import numpy as np
import pytest

from schoolspread.classroom import (
    FittedMixing,
    Measures,
    Mixing,
    Scenario,
    School,
    covid,
    curves,
    school_R,
)
from schoolspread.errors import InputError


def test_fitted_contacts_follow_the_power_law(fitted):
    draw = fitted.draws.iloc[7]
    expected = [
        pupils
        * np.exp(draw[f"log_beta_{level}"])
        * (20 / 30) ** -draw[f"gamma_{level}"]
        * (4 / 3) ** -draw[f"delta_{level}"]
        for level, pupils in (("class", 20), ("grade", 60), ("school", 400))
    ]
    assert fitted.fitted_contacts(School(6, 4, 20))[7] == pytest.approx(expected)


def test_R_is_set_in_the_reference_school_and_never_again(fitted):
    scenario = Scenario(covid(), fitted, R=2)
    assert school_R(replace(scenario, school=School(6, 2, 30))) == pytest.approx(2)
    assert school_R(scenario) < 1.95
    assert school_R(replace(scenario, mixing=replace(fitted, reference=School()))) == pytest.approx(
        2
    )
    assert school_R(replace(scenario, mixing=fitted.shares(School()))) == pytest.approx(2)


def test_cohorting_scales_each_level():
    measures = Measures(outside_class_factor=0.1, inside_class_factor=1.4)
    scenario = Scenario(covid(), Mixing(0.5, 0.2, 0.3), R=2, measures=measures)
    assert school_R(scenario) == pytest.approx(2 * (0.7 + 0.05))


def test_a_school_with_one_class_has_no_contacts_outside_it(fitted):
    assert fitted.shares(School(1, 1, 30)) == Mixing(1, 0, 0)


def test_halving_classes_halves_R_only_under_density_dependence(fitted):
    relative = curves.R_by_class_size(fitted, School()).set_index(["group", "class_size"])
    assert relative.loc["density_dependent", 20].tolist() == pytest.approx([0.5] * 3)
    assert relative.loc["fitted", 20]["low"] > 0.7


def test_the_terms_of_seasonal_R_are_those_of_each_school(fitted):
    terms = curves.seasonal_R_by_level(fitted).set_index(
        ["class_size", "classes_per_grade", "level"]
    )
    assert terms.loc[40, 1, "grade"]["high"] == 0
    # In the school on which the fit is centred, the exponents drop out.
    centre = 30 * np.exp(fitted.draws["log_beta_class"].median())
    assert terms.loc[30, 3, "class"]["value"] == pytest.approx(centre)


def test_bad_mixing_is_refused(fitted):
    with pytest.raises(InputError, match="sum to 1"):
        Mixing(0.5, 0.2, 0.2)
    with pytest.raises(InputError, match="no other grade, so within_school"):
        Mixing(0.5, 0.2, 0.3).contacts(School(grades=1))
    with pytest.raises(InputError, match="gamma_class"):
        FittedMixing(fitted.draws.drop(columns="gamma_class"))
