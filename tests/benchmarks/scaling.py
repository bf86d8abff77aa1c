"""How cost grows with the horizon and the rows, and what starting up costs."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from banditlab import simulate
from banditlab_sbe import SBE
from tests.benchmarks.timing import in_turns, measured_cli, process, report
from tests.support import CUBE


def catalogue(folder, rows):
    rng = np.random.default_rng(0)
    features = rng.standard_normal((rows, 20))
    table = np.column_stack([features, features.sum(axis=1) + rng.standard_normal(rows)])
    header = ",".join([*(f"f{n}" for n in range(20)), "rating"])
    np.savetxt(folder / "items.csv", table, "%.3f", ",", header=header, comments="")
    options = "--reward", "rating", "--horizon", "1e9", "--jobs", 1
    return measured_cli("run", "--catalog", folder / "items.csv", *options)


def runs(horizon):
    for seed in range(100):
        simulate(CUBE, SBE(), horizon=horizon, seed=seed)


def main():
    short, long = in_turns(partial(runs, 10**6), partial(runs, 10**18))
    report(
        "SBE at 1e18 / at 1e6", long / short, 5, f"{10 * long:.2f} and {10 * short:.2f} ms", False
    )

    script = Path(sys.executable).with_name("banditlab")
    commands = [
        (sys.executable, "-c", "import numpy, scipy.optimize, rich.table"),
        (script, "run", "--learner", "sbe", "--adversary", "sniper"),
        (script, "--help"),
    ]
    imports, run, usage = in_turns(*(partial(process, *each) for each in commands), repeats=9)
    report(
        "the main command / the imports", run / imports, 2, f"{run:.2f} and {imports:.2f} s", False
    )
    report("--help / the imports", usage / imports, 1, f"{usage:.2f} s", False)

    paper = "--learner", "sbe:constants=paper", "--adversary", "sniper", "--horizon", "1e18"
    print(
        "  20 seeds at the paper's constants, T = 1e18: {:.1f} s, {:.0f} MB".format(
            *measured_cli("run", *paper)
        )
    )
    with tempfile.TemporaryDirectory() as folder:
        small, large = (catalogue(Path(folder), rows) for rows in (10**5, 10**6))
    for what, unit, before, after in zip(
        ("time", "memory"), ("s", "MB"), small, large, strict=True
    ):
        detail = f"{after:.0f} and {before:.1f} {unit}"
        report(f"{what} for 1,000,000 rows / for 100,000", after / before, 12, detail, False)
