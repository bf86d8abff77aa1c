"""The benchmark's events. Any change here, or to the search or the zoo, is a new version."""

import numpy as np
from attrs import frozen

from banditlab.geometry import Catalog
from banditlab.model.problem import Problem
from banditlab.model.terms import Threat
from banditlab.noise import GaussianNoise
from banditlab.problems import Assignment, Cube, Fresh, Sphere

VERSION = 1
BUDGET = 1000.0
SEEDS = 20
THREATS: tuple[Threat, ...] = ("weak", "strong", "fakes")


@frozen(eq=False)
class Event:
    """A problem and a horizon, on which each learner meets every threat."""

    description: str
    problem: Problem
    horizon: int


def events() -> dict[str, Event]:
    """Return the suite, by name."""
    noise = GaussianNoise()
    return {
        "cube": Event("the cube in d = 5, σ = 1", Cube().build(noise), 10**12),
        "sphere": Event("32 points on a sphere in d = 5, σ = 1", Sphere().build(noise), 20_000),
        "assignment": Event("matchings of 4 to 4, σ = 1", Assignment().build(noise), 20_000),
        "catalogue": Event("30 made-up items with 4 features, σ = 0.5", _catalogue(), 20_000),
        "fresh": Event(
            "20 fresh arms a round in d = 5, σ = 0.1", Fresh().build(GaussianNoise(0.1)), 10_000
        ),
    }


def _catalogue() -> Problem:
    """Return items that are rated on a scale a little wider than their means."""
    features = np.cos(np.outer(np.arange(1, 31) ** 2, [1, 2, 3, 5]).astype(np.float64)).round(2)
    features -= features.mean(axis=0)
    catalog = Catalog(features / np.linalg.norm(features, axis=1).max())
    theta = [0.7, -0.5, 0.5, 0.1]
    return Problem(catalog, theta, GaussianNoise(0.5), name="catalogue", rating_range=(-1.4, 1.1))
