import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schoolspread import InputError
from schoolspread.clusters import compare_interventions
from schoolspread.clusters.interventions import intervention_distributions
from tests.clusters.plain import simulated_classroom


@pytest.mark.parametrize(
    ("name", "contacts", "hours", "rate_factor"),
    [
        ("Baseline", 25, 3, 1),
        ("Half β", 25, 3, 0.5),
        ("Half class", 12.5, 3, 1),
        ("Bubbles", 25, 12, 1),
    ],
)
def test_exact_results_match_the_papers_simulation(name, contacts, hours, rate_factor):
    rng = np.random.default_rng(1)
    cases = simulated_classroom(2.5, 0.4, contacts, hours, rate_factor, 400_000, rng)
    summary = compare_interventions(2.5, 0.4).set_index("intervention").loc[name]
    assert (summary["mean"], summary["sd"]) == pytest.approx((cases.mean(), cases.std()), rel=0.01)
    chances = intervention_distributions(2.5, 0.4).set_index("intervention").loc[name, "chance"]
    shares = np.bincount(cases) / cases.size
    assert chances.to_numpy()[:15] == pytest.approx(shares[:15], abs=0.003)


@given(st.floats(0.1, 20), st.floats(0.05, 50))
def test_distributions_have_the_closed_form_mean_and_spread(Rc, k):
    distributions = intervention_distributions(Rc, k, 6).groupby("intervention")
    for row in compare_interventions(Rc, k, 6).itertuples():
        cases, chance = distributions.get_group(row.intervention)[["cases", "chance"]].to_numpy().T
        assert chance @ cases == pytest.approx(row.mean)
        assert chance @ (cases - row.mean) ** 2 == pytest.approx(row.sd**2)


def test_bubbles_do_nothing_where_classmates_never_change():
    reduction = compare_interventions(2, 0.4, 12).set_index("intervention")["reduction"]
    assert reduction["Bubbles"] == pytest.approx(0)
    assert reduction["Half class"] == pytest.approx(0.5)


def test_impossible_lessons_are_refused():
    with pytest.raises(InputError, match="lesson_hours must be"):
        compare_interventions(1, 0.4, 13)
    with pytest.raises(InputError, match="even number"):
        intervention_distributions(1, 0.4, 4)
