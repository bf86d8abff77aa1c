"""The leaderboard: its time, its cells near random play, and its attacks beside the search's."""

import tempfile
import time
from pathlib import Path

from banditlab import attack
from banditlab.experiments.leaderboard.contests import terms_of
from banditlab.experiments.leaderboard.standings import read_standings
from banditlab.experiments.leaderboard.suite import SUITE, problem_of
from tests import standings
from tests.benchmarks.timing import report

EVENTS = {event.name: event for event in SUITE.events}
SEARCHED = [
    ("steady", "sphere", "weak"),
    ("merit", "catalogue", "weak"),
    ("thompson", "dense", "strong"),
    ("oful", "noisy", "strong"),
    ("lints", "sphere", "fakes"),
    ("linucb", "fresh", "weak"),
    ("steady", "cube", "weak"),
    ("sbe", "sphere-long", "weak"),
]


def stored():
    return {(s.learner, s.event, s.threat): s.regret.mean for s in read_standings()[0] if s.regret}


def near_random_play():
    regrets = stored()
    for event in EVENTS:
        cells = [
            regret >= 0.99 * regrets["uniform", event, threat]
            for (_, own, threat), regret in regrets.items()
            if own == event
        ]
        print(f"  {event}: {sum(cells) / len(cells):.0%} of the cells are no better than random")


def beside_the_search():
    for learner, name, threat in SEARCHED:
        found = attack(
            problem_of(EVENTS[name]), learner, jobs=None, **terms_of(EVENTS[name], threat)
        )
        more = found.regret.mean / stored()[learner, name, threat] - 1
        print(f"  {learner}, {name}, {threat}: the search finds {more:+.0%}", flush=True)


def played_again():
    with tempfile.TemporaryDirectory() as folder:
        path, start = Path(folder, "standings.json"), time.process_time()
        path.write_text('{"standings": []}')
        standings.play(standings.entries(), path=path, jobs=1)
        minutes, again = (time.process_time() - start) / 60, read_standings(path)[0]
    before = stored()
    moved = [
        each
        for each in again
        if each.regret
        and abs(each.regret.mean / before[each.learner, each.event, each.threat] - 1) > 1e-3
    ]
    detail = f"{minutes:.0f} minutes; {len(moved)} of {len(before)} standings moved"
    report("the whole leaderboard / a processor hour", minutes / 60, 1, detail, False)
    print(*moved, sep="\n")


def main():
    near_random_play()
    beside_the_search()
    played_again()
