import numpy as np
import pytest

from schoolspread.classroom import FittedMixing
from schoolspread.data import summary_draws
from schoolspread.network import SchoolNetwork
from schoolspread.population import synthetic_england


@pytest.fixture(scope="package")
def town():
    area = synthetic_england(np.random.default_rng(1), 0.01)
    return SchoolNetwork.from_pupils(area.pupils, area.schools)


@pytest.fixture(scope="package")
def mixing():
    return FittedMixing(summary_draws())
