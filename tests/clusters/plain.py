"""The paper's methods written out as printed, to hold the fast versions against."""

import numpy as np
from scipy import optimize, special


def true_chances(Rc, k, terms):
    """V(j) of the paper's appendix, for j below `terms`."""
    j = np.arange(terms)
    p = Rc / (Rc + k)
    log_ways = special.gammaln(j + k) - special.gammaln(j + 1) - special.gammaln(k)
    return np.exp(log_ways + k * np.log1p(-p) + j * np.log(p))


def found_chance(i, true, q):
    """W(i): the sum over every true size of the chance that `i` of its cases are found."""
    n = np.arange(max(i, 1), true.size + 1)
    return np.sum(special.binom(n, i) * true[n - 1] * q**i * (1 - q) ** (n - i))


def literal_log_likelihood(sizes, Rc, k, q, terms=200):
    true = true_chances(Rc, k, terms)
    seen = 1 - found_chance(0, true, q)
    return sum(np.log(found_chance(size, true, q) / seen) for size in sizes)


def literal_fit(sizes, q):
    """Rc and k from the individual model's likelihood, summed cluster by cluster."""
    found = optimize.minimize(
        lambda point: -literal_log_likelihood(sizes, *np.exp(point), q) / len(sizes),
        np.log([1, 0.4]),
        method="L-BFGS-B",
        bounds=[(-4, 3), (-4, 3)],
    )
    return np.exp(found.x)


def plain_clusters(reports, window):
    """Sorted (school, first day, size), by linking every two reports that are close enough."""
    groups = []
    for school, day, cases in reports:
        if cases == 0:
            continue
        near = [g for g in groups if any(s == school and abs(d - day) <= window for s, d, _ in g)]
        groups = [group for group in groups if all(group is not other for other in near)]
        groups.append([(school, day, cases), *(report for group in near for report in group)])
    return sorted((g[0][0], min(d for _, d, _ in g), sum(c for *_, c in g)) for g in groups)


def simulated_classroom(Rc, k, contacts, hours, rate_factor, draws, rng):
    """Secondary cases of `draws` index cases, drawn as the paper does for its Figure 7."""
    beta = rate_factor * rng.gamma(k, Rc / k / 300, draws)
    return rng.binomial(round(contacts * 12 / hours), 1 - np.exp(-beta * hours))
