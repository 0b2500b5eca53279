import numpy as np
import pytest

from schoolspread.classroom import FittedMixing
from schoolspread.data.matsumoto import summary_draws


@pytest.fixture(scope="session")
def fitted():
    return FittedMixing(summary_draws())


@pytest.fixture
def rng():
    return np.random.default_rng(1)
