"""The shape of a school, and the measures that it takes."""

from dataclasses import dataclass

from schoolspread.errors import InputError, require_choice, require_range

MAX_PUPILS = 50_000
LEVELS = ("class", "grade", "school")


@dataclass(frozen=True)
class School:
    """Grades of equal classes. The default is the paper's baseline of 480 pupils.

    Split classes are `School(class_size=20, classes_per_grade=4)`. Under staggered attendance,
    describe the pupils of one shift: half the class size, or half the classes. The limits are
    30 grades, 100 classes a grade and 50,000 pupils.
    """

    grades: int = 6
    classes_per_grade: int = 2
    class_size: int = 40

    def __post_init__(self) -> None:
        for name, most in (("grades", 30), ("classes_per_grade", 100), ("class_size", MAX_PUPILS)):
            require_range(name, getattr(self, name), 1, most, whole=True)
            object.__setattr__(self, name, int(getattr(self, name)))
        require_range("grades × classes_per_grade × class_size", self.pupils, high=MAX_PUPILS)

    @property
    def classes(self) -> int:
        """Classes in the whole school."""
        return self.grades * self.classes_per_grade

    @property
    def pupils(self) -> int:
        """Pupils in the whole school."""
        return self.classes * self.class_size

    @property
    def pupils_by_level(self) -> tuple[float, float, float]:
        """Pupils in a case's class, in the rest of its grade, and in the other grades."""
        grade = self.classes_per_grade * self.class_size
        return self.class_size, grade - self.class_size, self.pupils - grade


@dataclass(frozen=True)
class Measures:
    """What a school does against infection (Table 1 of the paper). The default is nothing.

    - `symptomatic_share`: φ, the share of transmission due to cases that symptom screening
      finds. They stay at home from the day after onset.
    - `daily_test_rate`: σ, the chance each day that a test finds a case: frequency times
      sensitivity.
    - `outside_class_factor`, `inside_class_factor`: cohorting, as multipliers of transmission
      between classes and within them.
    - `closure_days`: calendar days for which a class closes after a case in it is found. As in
      the paper, closure then replaces isolation: a case is at home only while its class is.

    The rest go beyond the paper. With either number of days, each case has its own day of
    detection, and infects nobody in school after it.

    - `exclusion_days`: calendar days that a found case stays at home. This sets the days lost;
      the case is taken to be no longer infectious on return.
    - `quarantine_days`, `quarantine`: calendar days at home for the unvaccinated pupils of a found
      case's `class`, `grade` or `school`. Each further case found there restarts the count.
    - `detection_delay`: days from the onset of symptoms until they are noticed; may be negative.
    - `quarantine_uptake`: the chance that an unvaccinated pupil keeps to every quarantine. The
      others keep to none, but are still excluded if they are found to be cases.
    """

    symptomatic_share: float = 0.0
    daily_test_rate: float = 0.0
    outside_class_factor: float = 1.0
    inside_class_factor: float = 1.0
    closure_days: int = 0
    exclusion_days: int = 0
    quarantine_days: int = 0
    quarantine: str = "class"
    detection_delay: int = 0
    quarantine_uptake: float = 1.0

    def __post_init__(self) -> None:
        require_range("symptomatic_share", self.symptomatic_share, 0, 1)
        require_range("daily_test_rate", self.daily_test_rate, 0, 1)
        require_range("outside_class_factor", self.outside_class_factor, 0, 10)
        require_range("inside_class_factor", self.inside_class_factor, 0, 10)
        require_range("quarantine_uptake", self.quarantine_uptake, 0, 1)
        require_choice("quarantine", self.quarantine, LEVELS)
        for name, least, most in (
            ("closure_days", 0, 365),
            ("exclusion_days", 0, 365),
            ("quarantine_days", 0, 365),
            ("detection_delay", -60, 60),
        ):
            require_range(name, getattr(self, name), least, most, whole=True)
            object.__setattr__(self, name, int(getattr(self, name)))
        if self.closure_days and self.excludes:
            raise InputError(
                "Closure replaces the exclusion of cases, so closure_days cannot be combined with "
                "exclusion_days or quarantine_days."
            )

    @property
    def excludes(self) -> bool:
        """Whether cases are followed one by one, for exclusion or quarantine."""
        return bool(self.exclusion_days or self.quarantine_days)
