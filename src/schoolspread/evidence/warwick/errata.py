"""Where the supplement's words and the authors' program part company."""

import pandas as pd

from schoolspread.evidence.scorecard import Erratum
from schoolspread.screening import Setting, Terms, estimate
from schoolspread.screening.outcomes import look_up


def find_errata(readings: pd.DataFrame, midpoint: Terms) -> list[Erratum]:
    """The errata, with effects from a table of `other_readings` and from the midpoint run."""

    def change(strategy: str, rule: str, quantity: str = "pct_infected", unit: str = "%") -> str:
        before, after = (look_up(readings, strategy, quantity, rule=r) for r in ("authors", rule))
        return f"from {before:.1f}{unit} to {after:.1f}{unit}"

    setting, size = Setting(), Setting().year_group_size
    starting_cases = setting.pupils * setting.initial_prevalence
    positives = estimate(midpoint, "combined", "positive_tests_per_pupil").value
    tests = estimate(midpoint, "combined", "tests_per_pupil").value
    return [
        Erratum(
            "Text S3 (i)",
            "The year group is said to isolate for ten days. In the program the ten days run from "
            "the swab, and the result takes two, so the group is at home for eight.",
            f"A full ten would take pupils infected {change('isolation', 'no_pcr_wait')}, and "
            f"school days missed {change('isolation', 'no_pcr_wait', 'days_missed', '')} a pupil.",
        ),
        Erratum(
            "Text S3 (ii)",
            "For the same reason, the seven days of serial testing are five when the case was "
            "found through symptoms.",
            f"A full seven would take pupils infected {change('serial', 'no_pcr_wait')}.",
        ),
        Erratum(
            "Text S3 (i) and (ii)",
            "Both periods are said to run from the last contact with the case. The program counts "
            "from the day of the test, even if the case was at home by then.",
            "A period can end later than the words imply. We follow the program, and have not "
            "measured the difference.",
        ),
        Erratum(
            "Text S3 (ii) and (iii)",
            "The confirmatory PCR is described as a test that can be negative. In the program it "
            "never fails for a pupil who is still infected.",
            "Letting the PCR curve decide takes pupils infected "
            f"{change('serial', 'fallible_confirmation')} under serial testing, and "
            f"{change('combined', 'fallible_confirmation')} under the combined strategy.",
        ),
        Erratum(
            "Text S1, Eqs 1 to 3",
            "The equations divide by the number of pupils; the program divides by one fewer, "
            "since a pupil cannot infect themselves.",
            f"The risk of infection at school differs by {1 / (size - 1):.1%}.",
        ),
        Erratum(
            "The program's starting state",
            "A pupil whose symptoms began before day 1 isolates, if found, until day 9 whenever "
            "they were tested. The end seems meant to depend on the day of the test.",
            f"Negligible: it concerns only those of the {starting_cases:.0f} or so starting cases "
            "who have already had symptoms, and ends on the second day of term.",
        ),
        Erratum(
            "The program's count of tests",
            "Lateral-flow tests that come out positive are not counted as used.",
            f"The combined strategy uses {tests + positives:.1f} tests a pupil, not {tests:.1f}. "
            "We count as the authors do.",
        ),
        Erratum(
            "Captions of Figs S2 and S4",
            "The panels are described as showing mass testing, as in Fig. S3. They compare serial "
            "testing and the combined strategy with isolation.",
            "None on the results.",
        ),
    ]
