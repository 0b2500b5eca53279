import numpy as np
import pytest

from schoolspread import InputError
from schoolspread.network import Transmission, pair_probability
from schoolspread.synthesis import closure_rule, simulate_closures
from schoolspread.synthesis.closures import follow
from schoolspread.synthesis.targeting import least_reach


def closing(town, target, school):
    """What closes when `school` is found, read from the table and not from the rule."""
    return {school} | set(
        np.flatnonzero(
            {
                "school": [],
                "linked": town.adjacency()[[school]].toarray()[0],
                "region": town.column("region") == town.column("region")[school],
                "secondaries": town.column("phase") == "secondary",
            }[target]
        )
    )


@pytest.mark.parametrize("target", ["school", "linked", "region", "secondaries"])
def test_sparse_outbreaks_match_plain_sets(town, target):
    rng = np.random.default_rng(1)
    links = Transmission(town, 0.04).sample(rng).adjacency().astype(bool)
    early = links.copy()
    early.data = rng.random(links.nnz) < 0.5
    found, first = rng.random(len(town)) < 0.3, rng.choice(len(town), 20)
    rolls, before, ever = town.column("pupils"), early.toarray(), links.toarray()
    totals = np.zeros(2)
    for seed in first:
        active, reached = {seed}, {seed}
        for _ in range(4):
            closed = set().union(*(closing(town, target, s) for s in active if found[s]))
            onward = (np.flatnonzero(before[s] if s in closed else ever[s]) for s in active)
            active = set().union(*onward) - closed - reached
            reached |= active
            totals[1] += rolls[list(closed)].sum()
        totals[0] += len(reached)
    ours = follow(first, links, early, found, closure_rule(town, target), rolls, 4)
    assert totals[0] > 2 * first.size
    assert ours[-1] == pytest.approx(totals / first.size)


def test_rules_face_the_same_outbreaks(town):
    rules = {name: closure_rule(town, name) for name in ("none", "school", "region")}
    spread = Transmission(town, pair_probability(1.5, 0.15))

    def ends(**settings):
        runs = simulate_closures(
            spread, rules, replicates=3, rng=np.random.default_rng(1), **settings
        )
        return runs.query("generation == 6").pivot(index="replicate", columns="rule")

    unnoticed, instant = ends(detection=0), ends(detection=1, head_start=0)
    assert (unnoticed["schools"].nunique(axis=1) == 1).all()
    assert not unnoticed["pupil_days"].any(axis=None)
    assert (instant["schools"]["school"] == 1).all()
    assert (instant["schools"]["none"] == unnoticed["schools"]["none"]).all()


def test_a_ring_on_the_map_holds_the_nearest_schools_and_about_its_budget(town):
    ring = np.flatnonzero(closure_rule(town, "nearest", 5000).alerts[[0]].toarray())
    lon, lat, rolls = (town.column(name) for name in ("lon", "lat", "pupils"))
    distance = np.hypot((lon - lon[0]) * np.cos(np.radians(lat[0])), lat - lat[0])
    assert distance[ring].max() <= np.delete(distance, ring).min() * 1.001
    assert rolls[ring].sum() - rolls[0] == pytest.approx(5000, abs=rolls.max() / 2)
    with pytest.raises(InputError, match="needs pupils"):
        closure_rule(town, "nearest")


def test_the_rival_may_be_a_lottery_between_two_rules():
    cost, reach = np.array([0.0, 4, 10]), np.array([100.0, 90, 0])
    assert [least_reach(cost, reach, budget) for budget in (0, 5, 20)] == [100, 50, 0]
