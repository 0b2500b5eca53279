"""The posterior of the rates, by Gibbs sampling of each case's source.

Estimates often sit at 0, where curvature gives no interval. Given the infectious contacts that
each source made, each rate has a gamma posterior. The prior is rate^(a - 1), with a = 1/2 for each
R and 1/2 shared among the knots, so that more knots do not favour the community.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from schoolspread.inference.likelihood import LEVELS, Floats, Likelihood
from schoolspread.progress import tracked

PRIOR_SHAPE = 0.5
MAX_R_HAT, ENOUGH_DRAWS = 1.02, 400
# Steps run in batches. Past the usual number, a run goes on only if it has not converged.
BATCH_STEPS = 50
WARM_UP_BATCHES, FIRST_BATCHES, USUAL_BATCHES, MAX_BATCHES = 2, 2, 24, 250
# The more schools there are to tell them apart, the fewer trades each step needs.
_TRADES_BY_SCHOOLS = (0, 3, 3, 2, 1, 1, 1, 1, 1, 1)


@dataclass(frozen=True, eq=False)
class Posterior:
    """Draws of the `rates`, and of the `cases` due to each, with the worst diagnostics.

    `r_hat` and `effective_draws` are over the three R, their sum and the community rate.
    """

    rates: Floats
    cases: Floats
    r_hat: float
    effective_draws: float
    converged: bool


class _Chains:
    """Several chains, stepped together."""

    def __init__(self, likelihood: Likelihood, rng: np.random.Generator, most: int) -> None:
        self.rng, self.free = rng, likelihood.estimable
        self.exposures = likelihood.exposures * self.free
        self.totals = np.where(self.free, likelihood.totals.sum(axis=0), np.inf)
        cases, terms = self.exposures.shape
        knots = terms - len(LEVELS)
        self.prior = np.where(np.arange(terms) < len(LEVELS), PRIOR_SHAPE, PRIOR_SHAPE / knots)
        # However many knots there are, a case lies under two at most.
        nearest = len(LEVELS) + np.argsort(-self.exposures[:, len(LEVELS) :], axis=1)[:, :2]
        self.terms = np.vstack([np.tile(np.arange(len(LEVELS))[:, None], cases), nearest.T])
        self.weights = np.ascontiguousarray(self.exposures[np.arange(cases), self.terms])
        self.by_term = np.ascontiguousarray(self.exposures.T)
        # With few cases, more chains cost almost nothing.
        self.chains = np.arange(max(4, min(3_000 // cases, most)))
        shares = rng.dirichlet(np.ones(len(LEVELS) + 1), self.chains.size)
        shares = np.hstack([shares[:, :-1], np.repeat(shares[:, -1:] / knots, knots, axis=1)])
        self.rates = cases * shares / self.totals

        self.widest = np.flatnonzero(self.free[: len(LEVELS)])[-1]
        self.overlap = (self.by_term[len(LEVELS) :] @ self.by_term[self.widest]).cumsum()
        schools = np.unique(likelihood.school).size
        few = self.overlap[-1] > 0 and schools < len(_TRADES_BY_SCHOOLS)
        self.trades = _TRADES_BY_SCHOOLS[schools] if few else 0

    def run(self, steps: int) -> Floats:
        """Rates and cases by source, as an array of steps, the two, chains and terms."""
        return np.array([self._step() for _ in range(steps)])

    def _step(self) -> tuple[Floats, Floats]:
        forces = self.rates.take(self.terms, axis=1)
        forces *= self.weights
        for slot in range(1, len(self.terms)):
            forces[:, slot] += forces[:, slot - 1]
        force = forces[:, -1]
        pick, when = self.rng.random((2, *force.shape))
        passed = (forces[:, :-1] < (pick * force)[:, None]).view(np.int8).sum(axis=1, dtype=np.int8)
        count = force.shape[1]
        source = self.terms.take(passed.astype(np.intp) * count + np.arange(count))
        source += self.chains[:, None] * self.totals.size
        cases = np.bincount(source.ravel(), minlength=self.rates.size).reshape(self.rates.shape)
        # Contacts go on after the one that infects, for the rest of that day.
        rest = np.maximum(0, 1 + np.log1p(when * np.expm1(-force)) / force)
        wasted = self.rng.poisson(self.rates * (rest @ self.exposures))
        self.rates = self.rng.standard_gamma(self.prior + cases + wasted) / self.totals
        if self.trades:
            self._trade()
        return self.rates, cases

    def _trade(self) -> None:
        """Divide the cases of one knot and of the widest level afresh, by Metropolis steps.

        In one school, either can explain an outbreak's peak, and Gibbs steps alone take hundreds
        of turns to pass from one account to the other. The split is proposed from its prior, and
        the expected cases stay the same, so only the cases' own terms decide.
        """
        chains, size, total = self.chains, (self.trades, self.chains.size), self.totals[self.widest]
        picks = self.rng.random(size) * self.overlap[-1]
        knots = len(LEVELS) + np.searchsorted(self.overlap, picks, side="right")
        splits = self.rng.beta(self.prior[-1], PRIOR_SHAPE, size)
        current = self._fit(self.rates)
        for knot, split, slack in zip(knots, splits, self.rng.exponential(size=size), strict=True):
            proposed, knot_total = self.rates.copy(), self.totals[knot]
            both = proposed[:, self.widest] * total + proposed[chains, knot] * knot_total
            proposed[chains, knot] = both * split / knot_total
            proposed[:, self.widest] = both * (1 - split) / total
            fit = self._fit(proposed)
            accepted = fit > current - slack
            self.rates[accepted], current[accepted] = proposed[accepted], fit[accepted]

    def _fit(self, rates: Floats) -> Floats:
        force = rates @ self.by_term
        return (np.log(1e-300 - np.expm1(-force)) + force).sum(axis=1)


def sample_rates(likelihood: Likelihood, rng: np.random.Generator, wanted: int) -> Posterior:
    """Sample until the chains agree and are worth `wanted` independent draws, or give up."""
    chains = _Chains(likelihood, rng, most=min(16, wanted // 25))
    batches: list[Floats] = []
    usual, most = (limit * max(1, wanted // 1_000) for limit in (USUAL_BATCHES, MAX_BATCHES))
    # A run that asks for fewer draws accepts the larger R-hat that goes with them.
    enough = min(wanted, ENOUGH_DRAWS)
    planned = WARM_UP_BATCHES + FIRST_BATCHES
    while True:
        more = range(len(batches), planned)
        batches += [chains.run(BATCH_STEPS) for _ in tracked(more, "Sampling the posterior")]
        # The further a run has had to go, the longer its chains may remember their start.
        kept = batches[max(WARM_UP_BATCHES, planned // 10) :]
        rates, cases = np.concatenate(kept).swapaxes(0, 1)
        R = np.moveaxis(rates, -1, 0)[: len(LEVELS)][chains.free[: len(LEVELS)]]
        watched = [*R, R.sum(axis=0), rates[..., len(LEVELS) :].sum(axis=-1)]
        r_hats, worths = np.array([diagnostics(draws) for draws in watched]).T
        r_hat, worth = float(r_hats.max()), float(worths.min())
        converged = r_hat - 1 <= (MAX_R_HAT - 1) * ENOUGH_DRAWS / enough and worth >= enough
        if (converged and (worth >= wanted or planned >= usual)) or planned >= most:
            rates, cases = (draws.reshape(-1, chains.totals.size) for draws in (rates, cases))
            return Posterior(rates, cases, r_hat, worth, converged)
        growth = np.clip(1.1 * wanted / worth, 1.3, 3)
        planned = min(usual if planned < usual else most, math.ceil(planned * growth))


def diagnostics(draws: Floats) -> tuple[float, float]:
    """Split R-hat and the effective number of `draws`, which are by step and chain.

    Both follow Gelman et al., Bayesian Data Analysis, third edition, sections 11.4 and 11.5.
    """
    steps = len(draws) // 2
    halves = np.hstack([draws[:steps], draws[-steps:]])
    within = halves.var(axis=0, ddof=1).mean()
    overall = within * (steps - 1) / steps + halves.mean(axis=0).var(ddof=1)
    spectrum = np.abs(fft.rfft(halves - halves.mean(axis=0), 2 * steps, axis=0)) ** 2
    covariance = fft.irfft(spectrum.mean(axis=1))[: steps // 2 * 2] / steps
    pairs = (1 - (within - covariance) / overall).reshape(-1, 2).sum(axis=1)
    correlation_time = 2 * pairs[np.logical_and.accumulate(pairs > 0)].sum() - 1
    return float(np.sqrt(overall / within)), float(halves.size / max(correlation_time, 1))
