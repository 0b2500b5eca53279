"""The interventions that the paper compares (its Tables 1 and 2)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from schoolspread.classroom.scenario import BASELINE_SCHOOL, NO_MEASURES
from schoolspread.classroom.school import Measures, School

# Delta-like, Alpha-like, and like the original virus or influenza.
R_VALUES = (2.0, 1.5, 0.8)


class Intervention(NamedTuple):
    """What a school does, and the shape of the school or of one of its shifts."""

    measures: Measures = NO_MEASURES
    school: School = BASELINE_SCHOOL


NONE, SYMPTOMS, TESTS = "none", "symptoms", "tests"
SPLIT, HALF_CLASSES, WHOLE_CLASSES = "split", "half_classes", "whole_classes"
COHORTS, COHORTS_OFFSET, COHORTS_SYMPTOMS = "cohorts", "cohorts_offset", "cohorts_symptoms"
STRICT_COHORTS, STRICT_OFFSET = "strict_cohorts", "strict_offset"
CLOSURE, CLOSURE_TESTS, CLOSURE_COHORTS = "closure", "closure_tests", "closure_cohorts"

STRUCTURES = {
    NONE: Intervention(),
    SPLIT: Intervention(school=School(class_size=20, classes_per_grade=4)),
    HALF_CLASSES: Intervention(school=School(class_size=20)),
    WHOLE_CLASSES: Intervention(school=School(classes_per_grade=1)),
}
SCREENINGS = {
    NONE: Intervention(),
    SYMPTOMS: Intervention(Measures(symptomatic_share=0.5)),
    TESTS: Intervention(Measures(symptomatic_share=0.5, daily_test_rate=0.1)),
}
COHORTINGS = {
    name: Intervention(Measures(outside_class_factor=outside, inside_class_factor=inside))
    for name, outside, inside in (
        (COHORTS, 0.5, 1.0),
        (COHORTS_OFFSET, 0.5, 1.2),
        (STRICT_COHORTS, 0.1, 1.0),
        (STRICT_OFFSET, 0.1, 1.4),
    )
}
ROUTINE = STRUCTURES | SCREENINGS | COHORTINGS
# A school that finds a case and stays open still sends the case home, so each closure strategy
# is compared with isolating the cases that it finds.
WITHOUT_CLOSURE = {CLOSURE: SYMPTOMS, CLOSURE_TESTS: TESTS, CLOSURE_COHORTS: COHORTS_SYMPTOMS}


def closures(days: int) -> dict[str, Intervention]:
    """The three closure strategies of Fig. 4B, each after the same school with isolation."""
    found = {
        NONE: ROUTINE[NONE],
        SYMPTOMS: ROUTINE[SYMPTOMS],
        TESTS: ROUTINE[TESTS],
        COHORTS: ROUTINE[COHORTS],
        COHORTS_SYMPTOMS: Intervention(Measures(symptomatic_share=0.5, outside_class_factor=0.5)),
    }
    found |= {
        name: Intervention(replace(found[routine].measures, closure_days=days))
        for name, routine in WITHOUT_CLOSURE.items()
    }
    order = NONE, SYMPTOMS, CLOSURE, TESTS, CLOSURE_TESTS, COHORTS, COHORTS_SYMPTOMS
    return {name: found[name] for name in (*order, CLOSURE_COHORTS)}


def only(interventions: Mapping[str, Intervention], *names: str) -> dict[str, Intervention]:
    """The named interventions, in that order."""
    return {name: interventions[name] for name in names}
