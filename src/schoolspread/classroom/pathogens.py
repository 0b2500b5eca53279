"""When a case is infectious, and when it is found."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammainc, gammaincinv, ndtr

from schoolspread.classroom.school import Measures
from schoolspread.errors import InputError, require_choice, require_range

PROFILE_DAYS = 20
MAX_PROFILE_DAYS = 365

# Lognormal (meanlog, sdlog) of the seven incubation studies that the paper mixes equally.
COVID_INCUBATION = (
    (1.621, 0.418),
    (1.425, 0.669),
    (1.57, 0.65),
    (1.53, 0.464),
    (1.611, 0.472),
    (1.54, 0.47),
    (1.857, 0.547),
)
INFLUENZA_INCUBATION = (0.34, 0.42)

_INCUBATION_EDGES = np.linspace(0, 60, 1201)
_INCUBATION_GRID = (_INCUBATION_EDGES[1:] + _INCUBATION_EDGES[:-1]) / 2


@dataclass(frozen=True)
class Pathogen:
    """The course of an infection, by whole days.

    - `infectiousness`: the share of a case's transmission on days 1, 2, ... after infection.
    - `onset`: the chance that a case who will have symptoms has them by days 0, 1, ....

    The two are of one length. Build one with `covid`, `influenza`, `from_periods` or
    `from_profile`.
    """

    infectiousness: tuple[float, ...]
    onset: tuple[float, ...]

    def __post_init__(self) -> None:
        shares, onset = _daily("infectiousness", self.infectiousness), _daily("onset", self.onset)
        if not math.isclose(shares.sum(), 1):
            raise InputError("infectiousness must sum to 1; Pathogen.from_profile rescales it.")
        if onset.size != shares.size or onset.max() > 1 or (np.diff(onset) < 0).any():
            raise InputError(
                "onset must hold one cumulative probability for each day of infectiousness."
            )
        object.__setattr__(self, "infectiousness", tuple(shares.tolist()))
        object.__setattr__(self, "onset", tuple(onset.tolist()))

    @classmethod
    def from_profile(
        cls, profile: ArrayLike, *, incubation_period: float, incubation_sd: float
    ) -> "Pathogen":
        """A pathogen from its relative infectiousness on days 1, 2, ... after infection.

        The profile may be on any scale, and up to 365 days long. The incubation period is
        lognormal, with this mean and standard deviation in days.
        """
        require_range("incubation_period", incubation_period, 0.1, 60)
        require_range("incubation_sd", incubation_sd, 0.01, 60)
        variance = math.log1p((incubation_sd / incubation_period) ** 2)
        incubation = (math.log(incubation_period) - variance / 2, math.sqrt(variance))
        return _pathogen(_daily("profile", profile), incubation)

    @classmethod
    def from_periods(
        cls,
        *,
        generation_time: float,
        generation_sd: float,
        incubation_period: float,
        incubation_sd: float,
    ) -> "Pathogen":
        """A pathogen from the means and standard deviations of its two periods, in days.

        The generation time is gamma distributed and rounded up to whole days. Rounding up adds
        about half a day, which is taken off first, so that the simulated mean is close to the
        one given: 2.2 and 1 give the paper's influenza. The incubation period is lognormal.
        """
        require_range("generation_time", generation_time, 1.5, 30)
        require_range("generation_sd", generation_sd, 0.25, 15)
        return cls.from_profile(
            _gamma_profile(generation_time - 0.5, generation_sd),
            incubation_period=incubation_period,
            incubation_sd=incubation_sd,
        )

    @property
    def generation_time(self) -> float:
        """Mean days from a case's infection to those it causes, with no measures or weekends."""
        return float(np.arange(1, len(self.infectiousness) + 1) @ np.array(self.infectiousness))

    def undetected(self, measures: Measures) -> NDArray[np.float64]:
        """The chance that a case has not been found by days 0, 1, ... after infection."""
        by_symptoms = measures.symptomatic_share * np.array(self.onset)
        return (1 - by_symptoms) * (1 - measures.daily_test_rate) ** np.arange(len(self.onset))

    def screened(self, measures: Measures) -> NDArray[np.float64]:
        """Infectiousness left on days 1, 2, ... when cases stay home from the day after detection.

        This is Eq. 1 of the paper with the one-day delay that its Table 1 describes.
        """
        return np.array(self.infectiousness) * self.undetected(measures)


@cache
def covid() -> Pathogen:
    """SARS-CoV-2 before its variants, rebuilt from the paper's Methods.

    Infectiousness is skew-logistic around symptom onset, and stretched before onset in
    proportion to the incubation period (Ferretti et al. 2020). The authors' own table of this
    profile was not published.
    """
    days = np.arange(PROFILE_DAYS + 1)[:, None]
    return _pathogen(np.diff(_covid_transmitted(days - _INCUBATION_GRID)), *COVID_INCUBATION)


def covid_share_after_onset(*, whole_days: bool) -> float:
    """The share of SARS-CoV-2 transmission after onset, or from the start of the day of onset."""
    return 1 - float(_covid_transmitted(-(_INCUBATION_GRID % 1) if whole_days else 0.0))


def _covid_transmitted(days_from_onset: NDArray[np.float64] | float) -> NDArray[np.float64]:
    """The share of SARS-CoV-2 transmission over by then, averaged over incubation periods."""
    location, width, skew, usual_incubation = -4.0, 1.85, 5.85, 5.42
    stretch = _INCUBATION_GRID / usual_incubation

    def skew_logistic(days: NDArray[np.float64] | float) -> NDArray[np.float64]:
        # In logarithms, since very short incubation periods stretch the argument far.
        return np.exp(-skew * np.logaddexp(0, (location - days) / width))

    def accumulated(days: NDArray[np.float64] | float) -> NDArray[np.float64]:
        before = skew_logistic(np.minimum(days, 0) / stretch) - skew_logistic(-usual_incubation)
        return stretch * before + skew_logistic(np.maximum(days, 0)) - skew_logistic(0)

    weights = np.diff(incubation_cdf(_INCUBATION_EDGES, COVID_INCUBATION))
    return accumulated(days_from_onset) / accumulated(math.inf) @ weights


@cache
def influenza() -> Pathogen:
    """Pandemic influenza: a generation time of 2.2 days and a median incubation of 1.4 days."""
    return _pathogen(_gamma_profile(1.7, 1.0), INFLUENZA_INCUBATION)


def named_pathogen(
    name: str,
    *,
    generation_time: float | None = None,
    generation_sd: float | None = None,
    incubation_period: float | None = None,
    incubation_sd: float | None = None,
) -> Pathogen:
    """`covid` or `influenza`, or one rebuilt by `Pathogen.from_periods` with some periods changed.

    A mean that is not given stays as it was; a standard deviation keeps its ratio to the mean.
    """
    known = {"covid": (covid, COVID_INCUBATION), "influenza": (influenza, (INFLUENZA_INCUBATION,))}
    require_choice("pathogen", name, known)
    build, lognormals = known[name]
    pathogen = build()
    if (generation_time, generation_sd, incubation_period, incubation_sd) == (None,) * 4:
        return pathogen
    lags = np.arange(1, PROFILE_DAYS + 1)
    generation_cv = math.sqrt((lags / pathogen.generation_time - 1) ** 2 @ pathogen.infectiousness)
    meanlog, sdlog = np.transpose(lognormals)
    first, second = (np.exp(n * meanlog + (n * sdlog) ** 2 / 2).mean() for n in (1, 2))
    generation = pathogen.generation_time if generation_time is None else generation_time
    incubation = first if incubation_period is None else incubation_period
    incubation_cv = math.sqrt(second / first**2 - 1)
    return Pathogen.from_periods(
        generation_time=generation,
        generation_sd=generation * generation_cv if generation_sd is None else generation_sd,
        incubation_period=incubation,
        incubation_sd=incubation * incubation_cv if incubation_sd is None else incubation_sd,
    )


def _pathogen(profile: NDArray[np.float64], *incubation: tuple[float, float]) -> Pathogen:
    if not profile.any():
        raise InputError("profile must be above 0 on at least one day.")
    # A case can still be found, and close its class, after a short profile has ended.
    profile = np.pad(profile / profile.max(), (0, max(0, PROFILE_DAYS - profile.size)))
    onset = incubation_cdf(np.arange(profile.size), incubation)
    return Pathogen(tuple(profile / profile.sum()), tuple(onset))


def _gamma_profile(mean: float, sd: float) -> NDArray[np.float64]:
    shape, scale = (mean / sd) ** 2, sd**2 / mean
    days = np.clip(math.ceil(gammaincinv(shape, 0.9999) * scale), PROFILE_DAYS, MAX_PROFILE_DAYS)
    return np.diff(gammainc(shape, np.arange(days + 1) / scale)).clip(min=0)


def incubation_cdf(
    days: NDArray, lognormals: tuple[tuple[float, float], ...]
) -> NDArray[np.float64]:
    """The chance of onset by each of `days`, for an equal mixture of (meanlog, sdlog)."""
    with np.errstate(divide="ignore"):
        return np.mean([ndtr((np.log(days) - mean) / sd) for mean, sd in lognormals], axis=0)


def _daily(name: str, values: ArrayLike) -> NDArray[np.float64]:
    problem = f"{name} must be a list of 1 to {MAX_PROFILE_DAYS} finite numbers, none below 0."
    try:
        daily = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(problem) from None
    fits = daily.ndim == 1 and 1 <= daily.size <= MAX_PROFILE_DAYS
    if not (fits and np.isfinite(daily).all() and (daily >= 0).all()):
        raise InputError(problem)
    return daily
