"""Suite 1, which can still be shown but no longer played."""

from collections.abc import Mapping
from pathlib import Path

from attrs import evolve

from banditlab.experiments.leaderboard.standings import Standing
from banditlab.experiments.leaderboard.suite import Event, Suite

FIRST_STANDINGS = Path(__file__).with_name("first_standings.json")
FIRST_SUITE = Suite(
    1,
    [
        Event("sphere", "fixed", "32 points on a sphere in d = 5, σ = 1", 20_000, 1e3),
        Event("assignment", "fixed", "matchings of 4 to 4, σ = 1", 20_000, 1e3),
        Event("catalogue", "fixed", "30 made-up items with 4 features, σ = 0.5", 20_000, 1e3),
        Event("fresh", "contextual", "20 fresh arms a round in d = 5, σ = 0.1", 10_000, 1e3),
        Event("cube", "long", "the cube in d = 5, σ = 1", 10**12, 1e3),
    ],
)


def first_contests(finished: Mapping[str, Standing]) -> list[Standing]:
    """Return a benchmark file's contests of suite 1.

    Their keys are a digest, the event and the threat. The file holds no learner's name, and the
    digest covers code that is gone, so learners are numbered in the order in which they played.
    """
    numbers: dict[str, int] = {}
    return [
        evolve(each, learner=f"learner {numbers.setdefault(key.split()[0], len(numbers) + 1)}")
        for key, each in finished.items()
        if key.split()[1:] == [each.event, each.threat]
    ]
