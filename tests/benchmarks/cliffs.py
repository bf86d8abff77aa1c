"""Learners that adapt every round, under attacks that follow the play and on large sets."""

from functools import partial

import numpy as np

from banditlab import GaussianNoise, simulate
from banditlab.problems import Sphere
from banditlab.registry import default_registry
from banditlab_baselines import LinUCB
from tests.benchmarks.timing import in_turns, report, seconds
from tests.support import CUBE

ROUNDS = 10**5
ATTACKS = ["greedy", "sniper", "strike", "strike:aim=1,spare=true,wait=true,plans=3", "ace"]


def rank_one_loop(problem, rounds):
    """LinUCB in NumPy, with Sherman and Morrison's update of the inverse."""
    arms, rng = np.array(problem.decision_set.vertices()), np.random.default_rng(0)
    means, inverse, moment = problem.means(arms), np.eye(arms.shape[1]), np.zeros(arms.shape[1])
    for _ in range(rounds):
        spread = arms @ inverse
        arm = (arms @ (inverse @ moment) + 5 * np.sqrt(np.vecdot(spread, arms))).argmax()
        inverse -= np.outer(spread[arm], spread[arm] / (1 + spread[arm] @ arms[arm]))
        moment += (means[arm] + rng.standard_normal()) * arms[arm]


def timed(problem, learner, adversary, seeds):
    def play():
        for seed in range(seeds):
            simulate(problem, learner, adversary, horizon=ROUNDS, budget=ROUNDS, seed=seed)

    return seconds(play) / seeds


def growth(learner):
    """Return how much longer ten times the arms, the dimension and the horizon each take."""
    sizes = (5, 100, 10**4), (5, 1000, 10**4), (50, 100, 10**4), (5, 100, 10**5)
    plays = [
        partial(simulate, Sphere(dim, arms).build(GaussianNoise()), learner, horizon=horizon)
        for dim, arms, horizon in sizes
    ]
    small, *large = in_turns(*plays, repeats=3)
    return [round(each / small, 1) for each in large]


def main():
    registry = default_registry()
    for name in ("linucb", "lints", "cwoful", "tsallis", "ftrl"):
        print(f"  {name}, ten times the arms, d and T: {growth(registry.learner(name))}")
    for name in ("linucb", "cwoful"):
        for spec in ATTACKS:
            learner = registry.learner(name)
            clean, attacked = (timed(CUBE, learner, a, 3) for a in (None, registry.adversary(spec)))
            detail = f"{1000 * attacked:.0f} and {1000 * clean:.0f} ms"
            report(f"{name}, {spec[:26]} / unattacked", attacked / clean, 5, detail, False)
    for arms, dim, sample in ((1000, 20, 3000), (10_000, 50, 200)):
        problem = Sphere(dim, arms).build(GaussianNoise())
        ours, plain = in_turns(
            partial(simulate, problem, LinUCB(), horizon=ROUNDS),
            partial(rank_one_loop, problem, sample),
            repeats=5,
        )
        plain *= ROUNDS / sample
        detail = f"{ours:.2f} and {plain:.0f} s"
        report(f"linucb on {arms:,} arms in d = {dim} / NumPy", plain / ours, 40, detail)
