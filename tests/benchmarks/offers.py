"""The ridge learners on fresh offers."""

import numpy as np

from banditlab import GaussianNoise, simulate
from banditlab.problems import Fresh
from banditlab.registry import default_registry
from tests.benchmarks.timing import measured_cli, report, seconds

PROBLEM = Fresh().build(GaussianNoise(0.1))


def textbook(rounds):
    gram, moment, rng = np.eye(5), np.zeros(5), np.random.default_rng(0)
    regret = 0.0
    for _ in range(rounds):
        arms = rng.uniform(-(5**-0.5), 5**-0.5, (20, 5))
        inverse, means = np.linalg.inv(gram), arms @ PROBLEM.theta
        widths = np.sqrt(((arms @ inverse) * arms).sum(axis=1))
        arm = (arms @ (inverse @ moment) + widths).argmax()
        gram += np.outer(arms[arm], arms[arm])
        moment += (means[arm] + 0.1 * rng.standard_normal()) * arms[arm]
        regret += means.max() - means[arm]


def main():
    for name in ("linucb", "cwoful", "lints"):
        learner = default_registry().learner(name)
        plain = 20_000 / seconds(lambda: textbook(20_000))
        speed = 300_000 / seconds(lambda each=learner: simulate(PROBLEM, each, horizon=300_000))
        report(f"{name} on fresh / textbook", speed / plain, 20, f"{speed:,.0f} a second")
    line = "run", "--problem", "fresh", "--learner", "linucb", "--seeds", 1, "--horizon"
    short, long = (measured_cli(*line, horizon)[1] for horizon in ("1e4", "1e7"))
    report("memory at T = 1e7 / at 1e4", long / short, 1.1, f"{long:.0f} and {short:.0f} MB", False)
