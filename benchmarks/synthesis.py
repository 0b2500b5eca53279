"""Outbreaks followed to their end: a sample of the large ones, against following every one."""

from benchmarks.harness import Measurement, cpu_seconds
from schoolspread.network import Transmission, pair_probability
from schoolspread.synthesis import closure_rule, simulate_closures
from schoolspread.synthesis.nation import synthetic_network


def run() -> list[Measurement]:
    """Time both ways on the same networks and outbreaks."""
    network = synthetic_network(1, 1)
    spread = Transmission(network, pair_probability(1.5, 0.15))
    rules = {"school": closure_rule(network, "school")}
    reached = {}

    def follow(name: str, **how: object) -> None:
        runs = simulate_closures(spread, rules, detection=0.5, replicates=5, rng=1, **how)
        reached[name] = runs.groupby("replicate")["schools"].last().mean()

    sampled = cpu_seconds(lambda: follow("sampled", to_end=True))
    whole = cpu_seconds(lambda: follow("whole", generations=100), repeats=1)
    return [
        Measurement(
            "Closures followed to the end",
            sampled,
            "s",
            f"500 outbreaks among {len(network):,} synthetic schools, which close when found",
        ),
        Measurement(
            "Sampling the large outbreaks, speed-up",
            whole / sampled,
            "times",
            "Against following all 500 for up to 100 generations",
            at_least=5,
        ),
        Measurement(
            "Sampling the large outbreaks, error",
            100 * abs(reached["sampled"] / reached["whole"] - 1),
            "%",
            "In the mean number of schools reached, against the same",
        ),
    ]
