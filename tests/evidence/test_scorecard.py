import pytest
from hypothesis import given
from hypothesis import strategies as st

from schoolspread.evidence.scorecard import as_printed, in_interval, statement, within_errors
from schoolspread.uncertainty import Estimate


@pytest.mark.parametrize(
    ("printed", "inside", "outside"),
    [
        ("1.43", 1.4349, 1.4351),
        ("1.40", 1.404, 1.41),
        ("69%", 0.6947, 0.6951),
        ("1,754", 1754, 1755),
        ("3.3e-03", 0.00334, 0.00336),
        ("-18%", -0.184, 0.18),
        ("2", 2, float("nan")),
    ],
)
def test_the_tolerance_is_the_printed_rounding(printed, inside, outside):
    assert as_printed("Claim", printed, inside, "model").verdict == "matches"
    assert as_printed("Claim", printed, outside, "model").verdict == "differs"


@given(st.floats(-1e6, 1e6), st.integers(0, 4))
def test_a_value_matches_its_own_rounding_and_not_two_digits_away(value, decimals):
    printed = f"{value:,.{decimals}f}"
    assert as_printed("Claim", printed, value, "model").matches
    assert not as_printed("Claim", printed, value + 2 * 10**-decimals, "model").matches


def test_standard_errors_combine_in_quadrature():
    published = Estimate(100, 3)
    assert within_errors("Claim", published, Estimate(114.9, 4), "model").matches
    assert not within_errors("Claim", published, Estimate(115.1, 4), "model").matches
    assert not within_errors("Claim", published, Estimate(109.1), "model").matches


def test_an_interval_includes_its_ends():
    verdicts = [in_interval("Claim", 2, 5, ours, "model").matches for ours in (1.9, 2, 5, 5.1)]
    assert verdicts == [False, True, True, False]


def test_a_row_that_differs_says_why():
    assert statement("C", "a", "b", False, "model").note == "Cause unknown."
    assert statement("C", "a", "b", False, "model", "Note.", why="Why.").note == "Note. Why."
    assert statement("C", "a", "a", True, "model", "Note.", why="Why.").note == "Note."
