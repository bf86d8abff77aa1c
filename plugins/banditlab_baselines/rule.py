"""The ridge estimator and the choice of an arm, written once for NumPy and for Numba.

With V = λI + Σ w·xxᵀ, the `state` has one column an arm: Sᵀx above, where SSᵀ = V⁻¹, and the
estimated mean ⟨x, θ̂⟩ in the last row. An arm's width ‖x‖ in V⁻¹ is then the length of a column, so
it cannot turn negative, as it does when V⁻¹ itself is updated.
"""

import math
from typing import NamedTuple

import numpy as np

from banditlab.arrays import Counts, Matrix, Vector
from banditlab.capabilities import Feedback, goes_on, pull
from banditlab_baselines.algebra import (
    add_outer,
    apply,
    argmax_of_sum,
    column_norms,
    combine,
    copy_column,
    dot,
    fill_normal,
    scale,
)


class Rule(NamedTuple):
    """What sets one ridge learner apart from another.

    Its radius is `fixed + noise·√(log det(V/λ) + confidence)`.
    """

    fixed: float
    noise: float = 0.0
    confidence: float = 0.0
    cap: float = math.inf
    """α: a sample's weight is min(1, α/width)."""
    samples: bool = False
    """Whether to add a random multiple of the radius, not the most optimistic one."""


class Rivals(NamedTuple):
    """The arms in a state's first columns, and a bound on the score of any other.

    The bound is `base + slope·(radius + drift)`, and the drift is the length of the remaining
    columns' means. `shortlist.py` says why.
    """

    arms: Counts
    base: float
    slope: float


def radius(rule: Rule, log_det: float) -> float:
    """Return β."""
    return rule.fixed + rule.noise * math.sqrt(log_det + rule.confidence)


def choose(
    rule: Rule,
    roots: Matrix,
    means: Vector,
    log_det: float,
    short: Vector,
    long: Vector,
    rng: np.random.Generator,
) -> int:
    """Return the arm to play. `short` and `long` are scratch space, d and one a column long."""
    if rule.samples:
        fill_normal(rng, short)
        combine(short, roots, long)
    else:
        column_norms(roots, long)
    return argmax_of_sum(means, radius(rule, log_det), long[: len(means)])


def update(
    rule: Rule,
    state: Matrix,
    roots: Matrix,
    arm: int,
    count: float,
    reward: float,
    column: Vector,
    short: Vector,
    long: Vector,
) -> float:
    """Learn from `count` plays of an arm with this mean reward; return the rise in log det V.

    This is Potter's square-root form of the rank-one update. `column` holds the arm's column,
    and is used up. `arm` is its place in the state, or −1. `roots` is `state` less its last row,
    and `short` is `column` less its last entry.
    """
    combine(short, roots, long)  # each arm's covariance with this one
    variance = long[arm] if arm >= 0 else dot(short, short)
    weight = count
    if variance > rule.cap * rule.cap:
        weight *= rule.cap / math.sqrt(variance)
    kept = 1 / (1 + weight * variance)
    surprise = reward - column[-1]
    scale(short, -weight * kept / (1 + math.sqrt(kept)))
    column[-1] = weight * kept * surprise
    add_outer(state, column, long)
    return math.log1p(weight * variance)


def play(
    rule: Rule,
    state: Matrix,
    log_det: float,
    rng: np.random.Generator,
    feedback: Feedback,
    rivals: Rivals,
) -> tuple[int, float]:
    """Play until the feedback ends or another arm may be best. Return the rounds and log det."""
    count = len(rivals.arms)
    roots, means, moved = state[:-1], state[-1, :count], state[-1, count:]
    column, long = np.empty(len(state)), np.empty(state.shape[1])
    short, rounds = column[:-1], 0
    while goes_on(feedback):
        arm = choose(rule, roots, means, log_det, short, long, rng)
        if len(moved):
            reach = radius(rule, log_det)
            bound = rivals.base + rivals.slope * (reach + math.sqrt(dot(moved, moved)))
            if means[arm] + reach * long[arm] <= bound:
                break
        copy_column(state, arm, column)
        reward = pull(feedback, rivals.arms[arm])
        log_det += update(rule, state, roots, arm, 1.0, reward, column, short, long)
        rounds += 1
    return rounds, log_det


def play_offers(
    rule: Rule,
    state: Matrix,
    log_det: float,
    rng: np.random.Generator,
    feedback: Feedback,
    offers: Matrix,
) -> float:
    """Play on offers, with a state that has a column for each coordinate. Return log det."""
    _, size, dim = offers.shape
    table, spare = np.empty((dim + 1, size)), np.empty((dim, size))
    column, long, across = np.empty(dim + 1), np.empty(size), np.empty(dim)
    roots, widths, means, short, turn = state[:-1], table[:-1], table[-1], column[:-1], 0
    while goes_on(feedback):
        apply(state, offers[turn], spare, table)
        arm = choose(rule, widths, means, log_det, short, long, rng)
        copy_column(table, arm, column)
        log_det += update(rule, state, roots, -1, 1.0, pull(feedback, arm), column, short, across)
        turn += 1
    return log_det
