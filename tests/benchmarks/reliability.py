"""The worst of many unattacked runs of `steady`, against their median. No time is measured."""

import numpy as np

from banditlab import run
from tests.benchmarks.timing import report

SEEDS = 1000
CASES = [
    *(("cube", f"gaussian:sigma={sigma}") for sigma in (0.01, 0.05, 5)),
    ("cube", "bernoulli"),
    ("cube:dim=1", "gaussian"),
    ("cube:dim=1", "gaussian:sigma=0.2"),
    ("simplex:dim=2", "bernoulli"),
    ("sphere:dim=3,seed=1", "gaussian:sigma=0.3"),
    ("simplex:dim=10", "gaussian"),
    ("cube:dim=10", "gaussian"),
]


def main():
    for problem, noise in CASES:
        runs = run(problem, "steady", noise=noise, horizon=1e12, seeds=SEEDS, jobs=None).runs
        regrets = [each.regret for each in runs]
        detail = f"median {np.median(regrets):,.0f}"
        report(f"{problem}, {noise}", max(regrets) / np.median(regrets), 10, detail, False)
