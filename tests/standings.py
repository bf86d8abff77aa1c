"""Makes the stored standings and the manual's leaderboard page again: `nox -s standings`."""

import json
import sys
from pathlib import Path

from attrs import asdict

from banditlab import benchmark
from banditlab.experiments.leaderboard import suite
from banditlab.experiments.leaderboard.benchmarking import play_suite
from banditlab.experiments.leaderboard.standings import STORED, Journal, stored_standings
from banditlab.experiments.parallel.processes import usable_cores
from banditlab.registry import default_registry
from banditlab.report import to_markdown
from tests.support import ROOT

PAGE = ROOT / "docs" / "leaderboard.md"
STANDINGS = "## Standings\n\n"
TOLD_THE_BUDGET = ("steady", "cwoful", "robust_elimination")


def entrants():
    """Return our learners at their defaults, and those that can use the budget with it too."""
    entries = default_registry().entries
    names = [e.name for e in entries if (e.kind, e.distribution) == ("learner", "banditlab-robust")]
    return [*names, *(f"{name}:budget=1000" for name in TOLD_THE_BUDGET)]


def page():
    return PAGE.read_text("utf-8").partition(STANDINGS)[0] + STANDINGS + to_markdown(benchmark())


def main(names):
    """Play the named entrants again, or else all."""
    registry = default_registry()
    learners = {spec: registry.learner(spec) for spec in names or entrants()}
    standings = [each for each in stored_standings() if names and each.learner not in names]
    journal = Journal(Path(ROOT, "benchmark.jsonl"))
    for each in play_suite(learners, journal, usable_cores(), registry, None):
        print(each.learner, each.event, each.threat, each.regret or each.error, flush=True)
        standings.append(each)
    standings.sort(key=lambda each: entrants().index(each.learner))
    lines = ",\n".join(json.dumps(asdict(each)) for each in standings)
    STORED.write_text(f'{{"suite": {suite.VERSION}, "standings": [\n{lines}\n]}}\n')
    PAGE.write_text(page(), "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
