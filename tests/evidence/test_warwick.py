import numpy as np

from schoolspread.evidence import warwick as evidence
from schoolspread.screening import STRATEGIES, Setting, simulate


def verdicts(setting, replicates):
    terms = simulate(STRATEGIES, setting, replicates=replicates, rng=np.random.default_rng(1))
    return [claim.matches for claim in evidence.midpoint_claims(terms)]


def test_the_five_strategies_match_the_authors_program():
    assert verdicts(Setting(), 1000) == [True] * 21


def test_another_model_does_not_match_it():
    assert sum(verdicts(Setting(K=4), 200)) < 10
