"""Choosing from an offer, where no design can be laid out ahead. Numba can compile all of this.

Offers that differ measure most gaps for free, as the leader's plays in the last plan show. Each
round looks for the gap that those and this plan's probes measure worst, for its size, and probes it
at random until it has its due.
"""

from typing import NamedTuple

import numpy as np

from banditlab.arrays import Matrix, Vector
from banditlab.capabilities import Feedback, goes_on, pull
from banditlab_steady.algebra import PAIRS, add_square, distances, lift, products
from banditlab_steady.formulas import (
    LEAST_PRECISION,
    precision_due,
    uninsured,
    widest_gap,
    working_gaps,
)


class Probing(NamedTuple):
    """One plan. Below, z is an action's local point with a 1 after it, for the intercept."""

    pooled: Vector
    timed: Vector
    pooled_spread: Matrix
    noise: float
    budget: float
    length: int
    end: int
    spread: Matrix
    """The inverse of Σ zzᵀ over the probes so far and the free plays to be expected."""
    free: Matrix
    """Σ zzᵀ over the leader's plays."""
    sums: Matrix
    """Σ z·(z, reward)ᵀ over all answers."""


def choose(plan: Probing, points: Matrix, rng: np.random.Generator) -> int:
    """Return the leader or, now and then, the action whose gap lacks most of its precision."""
    dim = len(plan.pooled)
    pooled, timed, variances = np.empty(len(points)), np.empty(len(points)), np.empty(len(points))
    products(points, plan.pooled, pooled)
    products(points, plan.timed, timed)
    best = int(pooled.argmax())
    pooled, timed = pooled[best] - pooled, timed[best] - timed
    gaps = working_gaps(pooled, timed, plan.noise, dim, plan.end)
    due = precision_due(gaps, plan.noise) * (plan.length / plan.end)
    if plan.budget:
        distances(points, best, plan.pooled_spread, variances)
        due = due + uninsured(pooled, gaps, variances, plan.budget)
    distances(points, best, plan.spread, variances)
    lack = due * variances
    worst = int(lack.argmax())
    # At this rate, d such directions would all have their due in about half the plan.
    rate = max(due[worst] / plan.length, LEAST_PRECISION / plan.end)
    chance = min(2 * dim * rate, dim / (dim + 1))
    probes = rng.random() < chance and lack[worst] > 1
    lifted, gain = np.empty(dim + 1), np.empty(dim + 1)
    lift(points[worst if probes else best], lifted)
    if not probes:
        add_square(plan.free, lifted, 1.0)
        return best
    products(plan.spread, lifted, gain)
    add_square(plan.spread, gain, -1 / (1 + (gain * lifted).sum()))
    return worst


def learn(plan: Probing, point: Vector, reward: float) -> None:
    """Add one answer to the plan's sums."""
    row = np.empty(len(point) + 2)
    lift(point, row)
    row[-1] = reward
    add_square(plan.sums, row, 1.0)


def play(plan: Probing, points: Matrix, rng: np.random.Generator, feedback: Feedback) -> int:
    """Play on each of some offers while the feedback lasts, and return how many that was."""
    turn = 0
    while turn < len(points) and goes_on(feedback):
        arm = choose(plan, points[turn], rng)
        learn(plan, points[turn, arm], pull(feedback, arm))
        turn += 1
    return turn


HELPERS = choose, learn, widest_gap, working_gaps, precision_due, uninsured, *PAIRS
