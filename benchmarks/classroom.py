"""The classroom simulator against a per-pupil one, and its growth with replicates and pupils."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from benchmarks.harness import Measurement, cpu_seconds, peak_megabytes
from schoolspread.classroom import FittedMixing, Scenario, School, covid, simulate_outbreaks
from schoolspread.data.matsumoto import summary_draws
from tests.classroom import plain

BASELINE = "COVID-19 at R = 2 in the paper's school of 480"
_SIMULATE = """
import numpy as np
from schoolspread.classroom import FittedMixing, Scenario, covid, simulate_outbreaks
from schoolspread.data.matsumoto import summary_draws
scenario = Scenario(covid(), FittedMixing(summary_draws()), R={R})
simulate_outbreaks(scenario, 100_000, np.random.default_rng(1))
"""


def run() -> list[Measurement]:
    """Speed, growth and memory of `simulate_outbreaks`."""
    mixing = FittedMixing(summary_draws())
    baseline = Scenario(covid(), mixing, R=2)

    def seconds(
        replicates: int,
        scenario: Scenario = baseline,
        simulate: Callable[..., object] = simulate_outbreaks,
        repeats: int = 3,
    ) -> float:
        return cpu_seconds(
            lambda: simulate(scenario, replicates, np.random.default_rng(1)), repeats
        )

    per_pupil = seconds(500, simulate=plain.simulate_outbreaks, repeats=2)
    usual = seconds(100_000)
    small, large = (
        replace(baseline, school=school, mixing=mixing.shares(School()), R=4)
        for school in (School(), School(classes_per_grade=20))
    )
    return [
        Measurement("One outbreak", usual / 100_000 * 1e6, "µs", f"{BASELINE}; 100,000 replicates"),
        Measurement(
            "One outbreak, pupil by pupil",
            per_pupil / 500 * 1e6,
            "µs",
            "The same, by Eq. 3 in NumPy over infectious pupils only, stopping finished outbreaks",
        ),
        Measurement(
            "Speed-up at the paper's 500 replicates",
            per_pupil / seconds(500),
            "times",
            "Both simulate 500 outbreaks, and both stop those that have finished",
            at_least=50,
        ),
        Measurement(
            "Speed-up at the study's 100,000 replicates",
            per_pupil / 500 / (usual / 100_000),
            "times",
            "Time for each outbreak; the per-pupil model runs one at a time, so it is timed on 500",
            at_least=50,
        ),
        Measurement(
            "Time for ten times the replicates",
            usual / seconds(10_000),
            "times",
            "100,000 replicates against 10,000; linear is 10",
            at_most=13,
        ),
        Measurement(
            "Time for ten times the pupils",
            seconds(2000, large) / seconds(2000, small),
            "times",
            "4,800 pupils against 480 at R = 4, where most are infected; linear is 10",
            at_most=13,
        ),
        *(
            Measurement(
                f"Peak memory at R = {R}",
                peak_megabytes(_SIMULATE.format(R=R)),
                "MB",
                "100,000 replicates in a new process, imports included",
                at_most=1000,
            )
            for R in (2, 4)
        ),
    ]
