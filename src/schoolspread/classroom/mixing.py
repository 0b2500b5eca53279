"""How a case's transmission divides between its class, its grade and the rest of its school."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from schoolspread.classroom.roll import Roll
from schoolspread.classroom.school import LEVELS as LEVELS
from schoolspread.classroom.school import School
from schoolspread.errors import InputError, require_range, require_type

PARAMETERS = ("log_beta", "gamma", "delta")
# The stored samples of the fit are centred on this school.
CENTRE = School(class_size=30, classes_per_grade=3)
# The authors set R in this school, whichever one they then simulate.
REFERENCE = School(class_size=30, classes_per_grade=2)
# Far from the fitted sizes, a few draws of the power law give absurd numbers of contacts.
MAX_RELATIVE_CONTACTS = 20.0


@dataclass(frozen=True)
class Mixing:
    """Stated shares of R that fall in a case's class, the rest of its grade, and other grades.

    The shares sum to 1, so R is the reproduction number of the school that is simulated.
    """

    within_class: float
    within_grade: float
    within_school: float

    def __post_init__(self) -> None:
        for level in LEVELS:
            require_range(f"within_{level}", getattr(self, f"within_{level}"), 0, 1)
        total = self.within_class + self.within_grade + self.within_school
        if not math.isclose(total, 1, abs_tol=1e-6):
            raise InputError(f"The three shares of mixing must sum to 1, not {total:g}.")

    @classmethod
    def even(cls, school: School) -> "Mixing":
        """A well-mixed school: every pair of pupils is alike, whatever their classes."""
        require_type("school", school, School)
        if isinstance(school, Roll) and not school.is_regular:
            raise InputError("Shares can mix a school evenly only if its classes are all alike.")
        return cls(*(pupils / school.pupils for pupils in school.pupils_by_level))

    @classmethod
    def from_parts(
        cls, within_class: float | None, within_grade: float | None, within_school: float | None
    ) -> "Mixing":
        """Shares in proportion to three parts on any scale, such as a fitted R's three terms."""
        parts = [part for part in (within_class, within_grade, within_school) if part is not None]
        if len(parts) < len(LEVELS):
            raise InputError("Give all of within_class, within_grade and within_school.")
        for level, part in zip(LEVELS, parts, strict=True):
            require_range(f"within_{level}", part, 0)
        if not sum(parts):
            raise InputError("One of within_class, within_grade and within_school must be above 0.")
        return cls(*(part / sum(parts) for part in parts))

    def contacts(self, school: School) -> NDArray[np.float64]:
        """Infectious contacts of a case for R = 1: one row, by class, grade and school."""
        require_type("school", school, School)
        shares = (self.within_class, self.within_grade, self.within_school)
        for level, share, pupils in zip(LEVELS, shares, school.pupils_by_level, strict=True):
            if share and not pupils and not isinstance(school, Roll):
                other = "other class in a grade" if level == "grade" else "other grade"
                raise InputError(f"This school has no {other}, so within_{level} must be 0.")
        return np.array([shares], dtype=float)


@dataclass(frozen=True, eq=False)
class FittedMixing:
    """Mixing fitted to influenza in the primary schools of Matsumoto (Endo et al. 2021).

    `draws` has a row for each posterior draw, and the columns `log_beta_`, `gamma_` and `delta_`
    followed by `class`, `grade` or `school`; `schoolspread.data.matsumoto.summary_draws` gives
    one. Each replicate uses one row, chosen at random. Transmission between two pupils is
    β (n/30)^-γ (m/3)^-δ, for n pupils a class and m classes a grade.

    R is that of the `reference` school, which in the authors' program has six grades of two
    classes of 30; `school_R` gives its value in any other. No level of a draw may exceed 20 times
    R, a bound that matters only far outside the sizes seen in Matsumoto. `pairs_as_in` is set by
    `density_dependent`.
    """

    draws: pd.DataFrame = field(repr=False)
    reference: School = REFERENCE
    pairs_as_in: School | None = None

    def __post_init__(self) -> None:
        columns = [f"{name}_{level}" for name in PARAMETERS for level in LEVELS]
        require_type("reference", self.reference, School)
        try:
            draws = pd.DataFrame(self.draws).reindex(columns=columns)
        except (TypeError, ValueError):
            raise InputError("draws must be a table, such as that of summary_draws().") from None
        draws = draws.apply(pd.to_numeric, errors="coerce").astype(float)
        if draws.empty or not np.isfinite(draws.to_numpy()).all():
            raise InputError(f"draws needs rows with a number in each of {', '.join(columns)}.")
        object.__setattr__(self, "draws", draws)

    def contacts(self, school: School) -> NDArray[np.float64]:
        """Infectious contacts of a case for R = 1: a row a draw, by class, grade and school."""
        require_type("school", school, School)
        reference = self.fitted_contacts(self.reference).sum(axis=1, keepdims=True)
        contacts = self._pair_rates(self.pairs_as_in or school) * school.pupils_by_level
        return np.minimum(contacts / reference, MAX_RELATIVE_CONTACTS)

    def fitted_contacts(self, school: School) -> NDArray[np.float64]:
        """The same for seasonal influenza as it was fitted, with no rescaling (Fig. 1D)."""
        return self._pair_rates(school) * school.pupils_by_level

    def shares(self, school: School) -> Mixing:
        """The mean shares in `school`, as a `Mixing` that can be carried to another school."""
        contacts = self.contacts(school)
        return Mixing(*(contacts / contacts.sum(axis=1, keepdims=True)).mean(axis=0).tolist())

    def density_dependent(self, school: School) -> "FittedMixing":
        """The rival assumption: each pair transmits as in `school`, however many are present."""
        return replace(self, pairs_as_in=school)

    def _pair_rates(self, school: School) -> NDArray[np.float64]:
        require_type("school", school, School)
        log_beta, gamma, delta = np.hsplit(self.draws.to_numpy(), len(PARAMETERS))
        return np.exp(
            log_beta
            - gamma * math.log(school.class_size / CENTRE.class_size)
            - delta * math.log(school.classes_per_grade / CENTRE.classes_per_grade)
        )
