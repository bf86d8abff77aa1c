"""The benchmark's events. Any change to them or to its attacks is a new version."""

from collections.abc import Callable, Sequence
from functools import partial

from attrs import field, frozen

from banditlab.errors import InputError
from banditlab.experiments.leaderboard import problems
from banditlab.model.problem import Problem
from banditlab.model.terms import Threat
from banditlab.text import suggest

VERSION = 2
SEEDS = 20
THREATS: tuple[Threat, ...] = ("weak", "strong", "fakes")
QUICK = ("sphere", "dense", "catalogue")


@frozen
class Event:
    """A problem, a horizon and a budget, under which a learner meets each threat."""

    name: str
    track: str
    """The events of a track ask the same of a learner, and are ranked together."""
    description: str
    horizon: int
    budget: float


@frozen
class Suite:
    """Some events of one version."""

    version: int
    events: tuple[Event, ...] = field(converter=tuple[Event, ...])

    def only(self, names: Sequence[str]) -> "Suite":
        """Return the suite with just these events and tracks."""
        known = dict.fromkeys([*(e.track for e in self.events), *(e.name for e in self.events)])
        for name in names:
            if name not in known:
                raise InputError(
                    f'Suite {self.version} has no event or track "{name}". '
                    + suggest(str(name), known)
                )
        events = [each for each in self.events if each.name in names or each.track in names]
        return Suite(self.version, events)


_EVENTS: dict[Event, Callable[[int], Problem]] = {
    Event("sphere", "fixed", "32 points on a sphere in d = 5, σ = 0.3", 5_000, 20): (
        partial(problems.sphere, dim=5, points=32, sigma=0.3)
    ),
    Event("dense", "fixed", "200 points on a sphere in d = 3, σ = 0.3", 5_000, 50): (
        partial(problems.sphere, dim=3, points=200, sigma=0.3)
    ),
    Event("catalogue", "fixed", "30 items, not linear in 4 features, σ = 0.3", 5_000, 30): (
        partial(problems.catalogue, items=30, dim=4, sigma=0.3)
    ),
    Event("d20", "fixed", "40 points on a sphere in d = 20, σ = 0.1", 10_000, 20): (
        partial(problems.sphere, dim=20, points=40, sigma=0.1)
    ),
    Event("assignment", "fixed", "matchings of 4 to 4, σ = 0.3", 20_000, 20): (
        partial(problems.matchings, size=4, sigma=0.3)
    ),
    Event("noisy", "fixed", "16 points on a sphere in d = 4, σ = 1", 30_000, 150): (
        partial(problems.sphere, dim=4, points=16, sigma=1.0)
    ),
    Event("fresh", "contextual", "10 fresh arms a round in d = 5, σ = 0.3", 3_000, 50): (
        partial(problems.fresh, dim=5, arms=10, sigma=0.3)
    ),
    Event("classes", "contextual", "300 labelled examples in 3 classes, d = 12", 4_000, 200): (
        partial(problems.classes, examples=300, count=3, dim=3)
    ),
    Event("cube", "long", "the cube in d = 5, σ = 1", 10**12, 1_000): (
        partial(problems.cube, dim=5, sigma=1.0)
    ),
    Event("sphere-long", "long", "32 points on a sphere in d = 5, σ = 1", 10**11, 200): (
        partial(problems.sphere, dim=5, points=32, sigma=1.0)
    ),
}
SUITE = Suite(VERSION, _EVENTS)


def problem_of(event: Event, instance: int = 0) -> Problem:
    """Return an event's problem, or another of its kind."""
    return next(build for each, build in _EVENTS.items() if each.name == event.name)(instance)
