"""Fitting a line list, intervals included, from one school to 260."""

import tracemalloc
from collections.abc import Callable

from benchmarks.harness import Measurement, cpu_seconds
from schoolspread.evidence.linelist.made_up import made_up_outbreak
from schoolspread.inference import LineListFit, fit_line_list


def _fit_of(schools: int) -> Callable[[], LineListFit]:
    outbreak = made_up_outbreak(1, schools=schools)
    return lambda: fit_line_list(outbreak.cases, outbreak.roll, 1, **outbreak.watched)


def _measure(schools: int) -> tuple[float, float, str]:
    """Seconds, peak megabytes, and the method in words."""
    fit, fits = _fit_of(schools), []
    seconds = cpu_seconds(lambda: fits.append(fit()), repeats=1)
    assert fits[0].converged
    tracemalloc.start()
    fit()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    method = (
        f"{fits[0].cases:,} made-up cases over 17 weeks, a flexible community rate, and "
        f"{fits[0].effective_draws:,.0f} effective draws"
    )
    return seconds, megabytes, method


def run() -> list[Measurement]:
    """Time whole fits, and compare 260 schools with 26."""
    (one, _, few), (usual, memory, some), (large, more_memory, many) = map(_measure, (1, 26, 260))
    return [
        Measurement("Line list of one school", one, "s", few, at_most=2),
        Measurement("Line list of 26 schools", usual, "s", some, at_most=10),
        Measurement("Line list of 260 schools", large / usual, "times as long", many, at_most=15),
        Measurement(
            "Line list of 260 schools, memory",
            more_memory / memory,
            "times as much",
            f"Peak allocation during the fit: {more_memory:,.0f} MB against {memory:,.0f} MB",
            at_most=15,
        ),
    ]
