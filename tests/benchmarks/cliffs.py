"""The ridge learners under attacks that follow the play, and on many arms."""

import numpy as np

from banditlab import GaussianNoise, simulate
from banditlab.problems import Sphere
from banditlab.registry import default_registry
from banditlab_baselines import LinUCB
from tests.benchmarks.timing import report, seconds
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


def main():
    registry = default_registry()
    for name in ("linucb", "cwoful"):
        for spec in ATTACKS:
            learner = registry.learner(name)
            clean, attacked = (timed(CUBE, learner, a, 3) for a in (None, registry.adversary(spec)))
            detail = f"{1000 * attacked:.0f} and {1000 * clean:.0f} ms"
            report(f"{name}, {spec[:26]} / unattacked", attacked / clean, 5, detail, False)
    for arms, dim, sample in ((1000, 20, 3000), (10_000, 50, 200)):
        problem = Sphere(dim, arms).build(GaussianNoise())
        plain = seconds(lambda p=problem, n=sample: rank_one_loop(p, n)) / sample * ROUNDS
        ours = timed(problem, LinUCB(), None, 1)
        detail = f"{ours:.2f} and {plain:.0f} s"
        report(f"linucb on {arms:,} arms in d = {dim} / NumPy", plain / ours, 40, detail)
