"""What a school is taken to face from each pathogen, unless the user knows better."""

from dataclasses import dataclass, replace

from schoolspread.errors import require_choice


@dataclass(frozen=True)
class Preset:
    """Settings for `Scenario` and `Measures`. R is the one of `Scenario.R_in_school`."""

    R: float = 2.0
    vaccine_effectiveness: float = 0.0
    symptomatic_share: float = 1.0
    exclusion_days: int = 5


PRESETS = {
    # R is the middle of the 12 to 18 that public tools use, and the effectiveness is the CDC's for
    # two doses. Cases stay home until four days after a rash that comes three days after onset.
    "measles": Preset(R=15.0, vaccine_effectiveness=0.97, exclusion_days=7),
    # Ages 5 to 11 in Fowlkes et al. (2022), and the three days at home of the UKHSA's guidance.
    "omicron": Preset(vaccine_effectiveness=0.31, symptomatic_share=0.49, exclusion_days=3),
    # Endo et al. (2022): symptoms find half of cases, and classes close for these many days.
    "covid": Preset(symptomatic_share=0.5, exclusion_days=10),
    "influenza": Preset(symptomatic_share=0.5, exclusion_days=5),
    "custom": Preset(),
}


def preset(pathogen: str, **given: float | None) -> Preset:
    """The pathogen's preset, with each setting that is `given` and not `None` in its place."""
    require_choice("pathogen", pathogen, PRESETS)
    changes: dict = {name: value for name, value in given.items() if value is not None}
    return replace(PRESETS[pathogen], **changes)
