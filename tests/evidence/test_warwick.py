import numpy as np
import pandas as pd
import pytest

from schoolspread.evidence import warwick as evidence
from schoolspread.screening import STRATEGIES, Setting, simulate


def verdicts(setting, replicates):
    terms = simulate(STRATEGIES, setting, replicates=replicates, rng=np.random.default_rng(1))
    return [claim.matches for claim in evidence.midpoint_claims(terms)]


def test_the_five_strategies_match_the_authors_program():
    assert verdicts(Setting(), 1000) == [True] * 21


def test_another_model_does_not_match_it():
    assert sum(verdicts(Setting(K=4), 200)) < 10


@pytest.mark.parametrize(
    ("change", "se", "words"),
    [
        (8.2, 0.1, "8% more"),
        (-18, 1, "18% fewer"),
        (0.4, 0.1, "about as many"),
        (5, 3, "no clear"),
        (np.nan, np.nan, "no clear"),
    ],
)
def test_words_follow_the_result(change, se, words):
    row = {"strategy": "a", "quantity": "pct_more_infections", "value": change, "se": se}
    assert evidence.against_isolation(pd.DataFrame([row]), "a").startswith(words)
