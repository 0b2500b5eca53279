"""A fit against the paper's likelihood summed literally, and grouping at ten times the size."""

import numpy as np

from benchmarks.harness import Measurement, cpu_seconds
from schoolspread.clusters import fit_sizes, group_reports, simulate_reports
from schoolspread.data.canada import province_frequencies
from tests.clusters.plain import literal_fit


def run() -> list[Measurement]:
    """Time both fits on Manitoba's clusters, having checked that they agree."""
    manitoba = province_frequencies().query("region == 'Manitoba'")
    sizes = np.repeat(manitoba["size"].to_numpy(), manitoba["clusters"])
    fit = fit_sizes(sizes)
    np.testing.assert_allclose([fit.Rc.value, fit.k.value], literal_fit(sizes, 0.75), rtol=1e-3)
    ours = cpu_seconds(lambda: [fit_sizes(sizes) for _ in range(20)]) / 20
    literal = cpu_seconds(lambda: literal_fit(sizes, 0.75))

    rng = np.random.default_rng(1)
    usual, large = (simulate_reports(1.4, 0.35, schools, rng) for schools in (50_000, 500_000))
    grouping = cpu_seconds(lambda: group_reports(usual))
    return [
        Measurement(
            "Cluster fit",
            1000 * ours,
            "ms",
            f"Manitoba's {sizes.size:,} clusters, standard errors included",
        ),
        Measurement(
            "Cluster fit by the paper's sums",
            1000 * literal,
            "ms",
            "The same clusters and optimiser, with a NumPy sum of 200 terms for each cluster, "
            "started near the answer and without standard errors",
        ),
        Measurement(
            "Cluster fit, speed-up", literal / ours, "times", "The ratio of the two", at_least=20
        ),
        Measurement("Grouping reports", 1000 * grouping, "ms", f"{len(usual):,} made-up reports"),
        Measurement(
            "Grouping ten times as many reports",
            cpu_seconds(lambda: group_reports(large)) / grouping,
            "times as long",
            f"{len(large):,} made-up reports, which have to be sorted",
            at_most=15,
        ),
    ]
