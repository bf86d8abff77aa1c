"""Prints every speed figure in the manual, as ratios within this one run."""

import platform
import sys

from threadpoolctl import threadpool_limits

from tests.benchmarks import (
    cliffs,
    ellipsoids,
    files,
    geometry,
    learners,
    offers,
    scaling,
    search,
    sweeps,
)

MODULES = learners, cliffs, offers, search, ellipsoids, geometry, files, scaling, sweeps
PARTS = {module.__name__.rpartition(".")[2]: module for module in MODULES}

if __name__ == "__main__":
    print(f"Python {platform.python_version()} on {platform.machine()}")
    for name in sys.argv[1:] or PARTS:
        print(f"\n{name}")
        with threadpool_limits(1):
            PARTS[name].main()
