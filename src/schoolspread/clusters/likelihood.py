"""The chance of each reported cluster size, in closed form.

A true cluster is one index case and a negative binomial number of others. Missing cases at
random scales that distribution's mean and keeps its dispersion, so none of the paper's infinite
sums has to be taken.
"""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from schoolspread.clusters.checks import MAX_SIZE, require_parameters, whole_numbers
from schoolspread.errors import require_choice, require_range, require_type

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Ascertainment:
    """How cases come to be reported (Tupper and others 2022, Appendix 1).

    - `individual`: the chance that each case is found, whatever happens to the others (q1).
    - `cluster`: the chance that each case raises the alarm; one alarm reveals its whole cluster,
      and a cluster with none is never seen (q2).

    `Ascertainment()` misses nothing. The paper's choice is `Ascertainment(individual=0.75)`.
    With both below 1, only cases that were found can raise the alarm.
    """

    individual: float = 1.0
    cluster: float = 1.0

    def __post_init__(self) -> None:
        require_range("individual ascertainment", self.individual, 0, 1, above=True)
        require_range("cluster ascertainment", self.cluster, 0, 1, above=True)

    @classmethod
    def of(cls, model: Literal["individual", "cluster"], probability: float) -> Self:
        """One of the paper's two models by name, with its chance for each case."""
        require_choice("ascertainment_model", model, ("individual", "cluster"))
        return cls(**{model: probability})

    def chance_of_alarm(self, found: ArrayLike) -> Floats:
        """The chance that a cluster is reported, given how many of its cases were found."""
        return -np.expm1(special.xlog1py(found, -self.cluster))


PAPER_ASCERTAINMENT = Ascertainment(individual=0.75)
COMPLETE = Ascertainment()


def require_ascertainment(ascertainment: object) -> None:
    """Refuse a bare number, which could mean either model of ascertainment."""
    cure = "For a chance of 0.75 that each case is found, pass Ascertainment(individual=0.75)."
    require_type("ascertainment", ascertainment, Ascertainment, cure)


def size_probability(
    sizes: ArrayLike, Rc: float, k: float, ascertainment: Ascertainment = PAPER_ASCERTAINMENT
) -> Floats:
    """The chance that a reported cluster has each of `sizes` cases (1 or more).

    `Rc` is the mean number of cases beyond the index case and `k` their dispersion. With
    `Ascertainment()` this is the distribution of true sizes (Tupper and others 2022, Figure 1).
    """
    require_parameters(Rc, k)
    require_ascertainment(ascertainment)
    checked = whole_numbers("sizes", sizes, 1, MAX_SIZE)
    return np.exp(log_weight(checked, Rc, k, ascertainment) - log_seen(Rc, k, ascertainment))


def log_negative_binomial(cases: ArrayLike, mean: Floats | float, k: Floats | float) -> Floats:
    """Log chance of so many secondary cases. Arguments broadcast."""
    cases = np.asarray(cases)
    ways = -np.log(cases + k) - special.betaln(k, cases + 1)
    return ways - k * np.log1p(mean / k) + special.xlogy(cases, mean / (mean + k))


def log_weight(
    sizes: NDArray[np.int64], Rc: Floats | float, k: Floats | float, ascertainment: Ascertainment
) -> Floats:
    """Log chance that a cluster is reported, and with each size. Arguments broadcast."""
    q = ascertainment.individual
    mean = q * Rc
    # Either the index case was found, or one more secondary case was found in its place.
    one_more = (sizes - 1 + k) / sizes * mean / (mean + k)
    return log_negative_binomial(sizes - 1, mean, k) + np.log(
        (q + (1 - q) * one_more) * ascertainment.chance_of_alarm(sizes)
    )


def log_seen(Rc: Floats | float, k: Floats | float, ascertainment: Ascertainment) -> Floats:
    """Log chance that a cluster is reported at all."""
    q = ascertainment.individual * ascertainment.cluster
    return np.log(q - (1 - q) * np.expm1(-k * np.log1p(q * Rc / k)))
