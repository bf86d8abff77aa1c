"""Worlds in which the linear model is wrong: a logistic link, and misspecified means."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from attrs import evolve, frozen

from banditlab.arrays import Matrix, Vector
from banditlab.errors import InputError
from banditlab.geometry.catalog import Catalog
from banditlab.geometry.families import Hypercube, Matchings, Subsets
from banditlab.geometry.listed_means import ListedMeans
from banditlab.geometry.queries import list_arms, list_vertices
from banditlab.model.problem import Problem
from banditlab.noise import BernoulliNoise, ClickNoise, GaussianNoise, RatingNoise
from banditlab.text import brief

_CELLS = 1e6  # to a unit of length: far finer than any two vertices, far coarser than rounding
_RIVALS = 64


@frozen(eq=False)
class _Means:
    best: Vector
    runner_up: Vector
    worst: Vector
    means: Callable[[Matrix], Vector]


def with_logistic_link(problem: Problem, steepness: float) -> Problem:
    """Return a normalised problem with clicks, at the rate 1/(1 + exp(−steepness·⟨x, θ⟩)).

    Rewards are centred on ½, as the simulator's linear learners have no intercept.
    """
    # A catalogue's own units say nothing of odds, but a user's θ does.
    slope = steepness * (1.0 if problem.fit else problem.reward_scale)

    def means(actions: Matrix) -> Vector:
        return np.tanh(slope * problem.means(actions) / 2) / 2

    noise = problem.noise
    is_default = isinstance(noise, GaussianNoise) and (problem.fit or noise.sigma == 1)
    if is_default or isinstance(noise, BernoulliNoise | ClickNoise | RatingNoise):
        noise = ClickNoise(-0.5, 0.5)
    note = (
        f"Under the logistic link, an action whose normalised mean was m earns a click with the "
        f"chance 1/(1 + exp(−{brief(slope)}·m)). Gaps, regret and shifts count in clicks, and "
        "learners see a click as ½ and none as −½."
    )
    return evolve(
        problem,
        truth=_Means(problem.best, problem.runner_up, problem.worst, means),
        noise=noise,
        notes=(*problem.notes, note),
        fit=problem.fit and evolve(problem.fit, reward="clicks"),
        reward_scale=1.0,
        reward_offset=0.5,
        rating_range=(-0.5, 0.5),
    )


def misspecified(problem: Problem, size: float) -> Problem:
    """Return a normalised problem with each action's mean moved by its own amount within ±size.

    The amounts are uniform and independent, and depend on the problem alone.
    """
    rng = np.random.default_rng(round(1e6 * float(np.abs(problem.theta).sum())))
    items = problem.decision_set
    if isinstance(items, Catalog):
        shares = rng.uniform(-1, 1, len(items.features))[items.locate(items.features)]
        moved = _moved(problem, problem.means(items.features), size * shares)
        return evolve(problem, truth=ListedMeans(items, moved))

    wave, phase = _CELLS * rng.standard_normal(items.dim), rng.random()

    def cells(actions: Matrix) -> Vector:
        return np.floor(actions @ wave + phase)

    def free(actions: Matrix) -> Vector:
        return _moved(problem, problem.means(actions), size * _scrambled(cells(actions)))

    rivals = _rivals(problem, rng)
    rivals = rivals[np.unique(cells(rivals), return_index=True)[1]]
    best, second, worst = rivals[np.argsort(-free(rivals))[[0, 1, -1]]]
    cap, own_cell = float(free(second[np.newaxis])[0]), cells(best[np.newaxis])[0]

    def capped(actions: Matrix) -> Vector:
        # No action that went unexamined may pass the best two, or regret would be wrong.
        held = np.maximum(cap, problem.means(actions) - size)
        return np.minimum(free(actions), np.where(cells(actions) == own_cell, np.inf, held))

    return evolve(problem, truth=_Means(best, second, worst, free if problem.offers else capped))


def _rivals(problem: Problem, rng: np.random.Generator) -> Matrix:
    """Return every vertex or, of a set that has no list, some that are nearly best."""
    with suppress(InputError):
        # Other sets may list inner points too, which it takes time to weed out.
        is_exact = isinstance(problem.decision_set, Hypercube | Subsets | Matchings)
        return (list_vertices if is_exact else list_arms)(problem.decision_set, "It")
    theta = problem.theta
    sways = rng.standard_normal((_RIVALS, len(theta))) * np.abs(theta).mean() / 2
    near = [problem.decision_set.argmax(theta + sway) for sway in sways]
    return np.array([problem.best, problem.runner_up, problem.worst, *near])


def _moved(problem: Problem, means: Vector, moves: Vector) -> Vector:
    """Add the moves, turning round any that would leave ±1 or the scale of bounded ratings."""
    low, high = -1.0, 1.0
    if isinstance(problem.noise, ClickNoise | RatingNoise):
        low, high = max(low, problem.noise.low), min(high, problem.noise.high)
    fits = (low <= means + moves) & (means + moves <= high)
    moved = np.where(fits, means + moves, means - moves)
    return np.clip(moved, np.minimum(low, means), np.maximum(high, means))


def _scrambled(cells: Vector) -> Vector:
    """Return a number in [−1, 1) for each whole number, with no pattern among them."""
    bits = cells.astype(np.int64).view(np.uint64)
    for multiplier in np.random.PCG64(0).random_raw(3) | np.uint64(1):
        bits = (bits ^ (bits >> np.uint64(32))) * multiplier
    return (bits >> np.uint64(11)) / 2.0**52 - 1
