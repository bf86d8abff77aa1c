"""Prints every speed figure in the manual, as ratios within this one run."""

import importlib
import platform
import sys

from threadpoolctl import threadpool_limits

PARTS = [
    *("learners", "cliffs", "offers", "search", "live", "store", "defences", "reliability"),
    *("merit", "attacks", "leaderboard"),
    *("hijack", "ellipsoids", "geometry", "files", "scaling", "sweeps"),
]

if __name__ == "__main__":
    print(f"Python {platform.python_version()} on {platform.machine()}")
    for name in sys.argv[1:] or PARTS:
        print(f"\n{name}")
        with threadpool_limits(1):
            importlib.import_module(f"tests.benchmarks.{name}").main()
