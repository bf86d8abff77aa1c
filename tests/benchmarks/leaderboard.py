"""The leaderboard: its time, its cells near random play, and its attacks beside the search's."""

import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from banditlab import attack, benchmark
from banditlab.experiments.leaderboard.contests import terms_of
from banditlab.experiments.leaderboard.result import tracks_in
from banditlab.experiments.leaderboard.standings import read_standings
from banditlab.experiments.leaderboard.suite import SUITE, THREATS, problem_of
from tests import standings
from tests.benchmarks.timing import report


def stored():
    return {(s.learner, s.event, s.threat): s.regret.mean for s in read_standings()[0] if s.regret}


def near_random_play():
    regrets = stored()
    for event in (each.name for each in SUITE.events):
        cells = [
            regret >= 0.99 * regrets["uniform", event, threat]
            for (_, own, threat), regret in regrets.items()
            if own == event
        ]
        print(f"  {event}: {sum(cells) / len(cells):.0%} of the cells are no better than random")


def beside_the_search():
    """Score the fixed track's first four by the worse of the suite's attack and the search's."""
    track, regrets = tracks_in(benchmark())[0], stored()
    events = [event for event in SUITE.events if event.track == track.name]
    for threat in THREATS:
        for learner in track.order(threat)[:4]:
            more = []
            for event in events:
                terms = {"effort": 0.5, "jobs": None, **terms_of(event, threat)}
                found = attack(problem_of(event), learner, **terms).regret.mean
                more.append(found / regrets[learner, event.name, threat])
            score = track.score(learner, threat)
            searched = score * geometric_mean(np.maximum(more, 1))
            print(f"  {threat}, {learner}: {score:.0f}, or {searched:.0f}", np.round(more, 2))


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
