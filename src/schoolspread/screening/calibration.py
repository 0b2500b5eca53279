"""Find the external infection rate that gives a wanted level of infection."""

from dataclasses import replace
from functools import cache

import numpy as np

from schoolspread.errors import InputError, require_range
from schoolspread.screening.outcomes import estimate
from schoolspread.screening.setting import Setting
from schoolspread.screening.simulation import MAX_REPLICATES, simulate
from schoolspread.screening.strategies import STRATEGIES, Strategy
from schoolspread.uncertainty import Estimate


def calibrate_external_rate(
    setting: Setting,
    pct_infected: float = 10.0,
    strategy: Strategy = STRATEGIES["isolation"],
    *,
    replicates: int,
    rng: np.random.Generator,
) -> Estimate:
    """The `external_rate`, per pupil per day, at which `pct_infected` are infected on average.

    Leng et al. (2021), Text S1, aim at 10% under year-group isolation. Every trial rate meets the
    same random numbers, so the search follows a nearly smooth curve. The standard error is that of
    the mean divided by the curve's slope. The setting's own `external_rate` is not used.
    """
    # Imported here because it takes longer than a whole run of the lab.
    from scipy.optimize import brentq

    require_range("pct_infected", pct_infected, 0, 100, above=True)
    require_range("replicates", replicates, 2, MAX_REPLICATES, whole=True)
    seed = rng.integers(2**63)

    @cache
    def infected(rate: float) -> Estimate:
        trial = replace(setting, external_rate=rate)
        terms = simulate(strategy, trial, replicates=replicates, rng=np.random.default_rng(seed))
        return estimate(terms, strategy.name, "pct_infected")

    def excess(rate: float) -> float:
        value, se = infected(rate)
        # A closer fit would only chase noise.
        return 0.0 if abs(value - pct_infected) <= se / 5 else value - pct_infected

    if excess(0.0) > 0:
        raise InputError(
            f"{infected(0.0).value:.1f}% are infected with no external infection at all, more than "
            f"the target of {pct_infected:g}%. Raise pct_infected, or lower K or the initial cases."
        )
    high = pct_infected / 100 / setting.days
    while excess(high) < 0:
        if high == 1:
            raise InputError(
                f"No more than {infected(high).value:.1f}% can be infected in this setting. "
                "Lower pct_infected or initial_immunity."
            )
        high = min(2 * high, 1.0)
    rate = float(brentq(excess, 0.0, high, xtol=1e-4 * high))
    step = max(rate, high / 10) / 5
    nearby = rate - step if rate >= step else rate + step
    slope = (infected(rate).value - infected(nearby).value) / (rate - nearby)
    return Estimate(rate, infected(rate).se / slope if slope > 0 else np.inf)
