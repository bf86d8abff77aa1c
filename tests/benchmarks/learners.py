"""Rounds a second, on 32 unit vectors in d = 5."""

import math
import warnings
from unittest import mock

import numpy as np

from banditlab import GaussianNoise, simulate
from banditlab.capabilities import compiling
from banditlab.problems import Sphere
from banditlab.registry import default_registry
from tests.benchmarks.timing import report, seconds

PROBLEM = Sphere().build(GaussianNoise())
ARMS = np.array(PROBLEM.decision_set.vertices())
MEANS = PROBLEM.means(ARMS)
RNG = np.random.default_rng(0)


def reward(arm):
    return MEANS[arm] + RNG.standard_normal()


def textbook(rounds):
    gram, moment = np.eye(5), np.zeros(5)
    for _ in range(rounds):
        inverse = np.linalg.inv(gram)
        widths = np.sqrt(((ARMS @ inverse) * ARMS).sum(axis=1))
        arm = (ARMS @ (inverse @ moment) + 2 * widths).argmax()
        gram += np.outer(ARMS[arm], ARMS[arm])
        moment += reward(arm) * ARMS[arm]


def bare_loop(arms, means, rounds):
    inverse, theta, gain = np.eye(5), np.zeros(5), np.zeros(5)
    for _ in range(rounds):
        best, top = 0, -math.inf
        for arm in range(len(arms)):
            mean = variance = 0.0
            for i in range(5):
                mean += arms[arm, i] * theta[i]
                for j in range(5):
                    variance += arms[arm, i] * inverse[i, j] * arms[arm, j]
            if mean + 2 * math.sqrt(variance) > top:
                best, top = arm, mean + 2 * math.sqrt(variance)
        surprise, scale = means[best] + np.random.standard_normal(), 1.0  # noqa: NPY002
        for i in range(5):
            gain[i] = 0.0
            for j in range(5):
                gain[i] += inverse[i, j] * arms[best, j]
            scale += gain[i] * arms[best, i]
            surprise -= theta[i] * arms[best, i]
        for i in range(5):
            theta[i] += gain[i] * surprise / scale
            for j in range(5):
                inverse[i, j] -= gain[i] * gain[j] / scale
    return theta


def with_mabwiser(rounds):
    from mabwiser.mab import MAB, LearningPolicy

    bandit, context = MAB(list(range(32)), LearningPolicy.LinUCB()), np.ones((1, 5))
    bandit.fit([0], [reward(0)], context)
    for _ in range(rounds):
        arm = bandit.predict(context)
        bandit.partial_fit([arm], [reward(arm)], context)


def with_coba(rounds):
    import coba

    learner, actions = coba.LinUCBLearner(features=["a"]), list(map(tuple, ARMS.tolist()))
    for _ in range(rounds):
        action, chance = learner.predict(None, actions)[:2]
        learner.learn(None, action, reward(actions.index(action)), chance)


def with_vowpal_wabbit(rounds):
    from vowpalwabbit import Workspace

    learner = Workspace("--cb_explore_adf --squarecb --quiet")
    lines = ["| " + " ".join(f"x{i}:{value:.6f}" for i, value in enumerate(arm)) for arm in ARMS]
    for _ in range(rounds):
        chances = np.array(learner.predict(lines))
        arm = RNG.choice(32, p=chances / chances.sum())
        label = f"0:{-reward(arm)}:{chances[arm]} "
        learner.learn([label + line if n == arm else line for n, line in enumerate(lines)])


def with_bayesianbandits(rounds):
    from bayesianbandits import NormalRegressor

    model = NormalRegressor(alpha=1, beta=1, random_state=0)
    for _ in range(rounds):
        arm = model.sample(ARMS)[0].argmax()
        model.partial_fit(ARMS[[arm]], np.array([reward(arm)]))


def rate(play, rounds):
    play(10)
    return rounds / seconds(lambda: play(rounds))


def ours(learner, adversary, rounds):
    """The budget outlasts the run, so that the attack is paid for in every round."""
    players = default_registry().learner(learner), default_registry().adversary(adversary)
    return rate(lambda n: simulate(PROBLEM, *players, horizon=n, budget=2 * n), rounds)


def main():
    import numba

    libraries = {
        "MABWiser LinUCB": rate(with_mabwiser, 300),
        "coba LinUCB": rate(with_coba, 1000),
        "Vowpal Wabbit SquareCB": rate(with_vowpal_wabbit, 2000),
        "bayesianbandits Thompson": rate(with_bayesianbandits, 2000),
    }
    plain, compiled = rate(textbook, 30_000), numba.njit(bare_loop)
    bare = rate(lambda rounds: compiled(ARMS, MEANS, rounds), 10**6)
    for name, speed in {**libraries, "textbook NumPy loop": plain, "bare Numba loop": bare}.items():
        print(f"  {name:<30}{speed:12,.0f} rounds a second")
    pairs = [
        (n, a) for n in ("linucb", "cwoful", "lints") for a in ("none", "targeted", "frontloaded")
    ]
    with (
        mock.patch.object(compiling, "has_extra", return_value=False),
        warnings.catch_warnings(action="ignore"),
    ):
        for pair in pairs:
            speed = ours(*pair, 30_000)
            what = "{}, {}, no extra / best library".format(*pair)
            report(what, speed / max(libraries.values()), 5, f"{speed:,.0f} a second")
    for pair in pairs:
        speed, goal = ours(*pair, 10**6), 20 if pair[0] == "lints" else 40
        report(
            "{}, {}, fast / textbook".format(*pair), speed / plain, goal, f"{speed:,.0f} a second"
        )
