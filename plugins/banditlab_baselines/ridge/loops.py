"""The rule's formulas in loops that Numba can compile.

On a fixed set each arm gets a column, so that a round costs K·d and not K·d². Of many arms, only a
shortlist does. Take the state when the list was made as the prior. Since then an arm's width w can
only have shrunk, and its mean has moved by at most w times the drift of θ̂ in that prior's norm. So
an arm that was left out scores at most its old score plus w·(drift + the rise in the radius).
While the best of the shortlist beats that bound, it is the arm that the rule would have chosen.
"""

import math
from typing import NamedTuple

import numpy as np

from banditlab.arrays import Counts, Matrix, Vector
from banditlab.capabilities import Feedback, compiled, goes_on, pull
from banditlab_baselines.algebra import PAIRS, apply, argmax_of_sum, combine, copy_column, dot
from banditlab_baselines.ridge.formulas import Constants, bonuses, radius, update

WORTH_A_SHORTLIST = 200  # arms
_SHORTEST = 16
_OVERHEAD = 2e5  # of making a list, in the multiplications that would take as long
# The formulas make no new array, so they can stand as their own loops.
HELPERS = *PAIRS, (radius, radius), (bonuses, bonuses), (update, update)


class Shortlist(NamedTuple):
    """Some arms. Any other scores at most `base + slope·(radius + drift)`."""

    arms: Counts
    base: float = -math.inf
    slope: float = 0.0


class Shortlisting:
    """Plays on a fixed set, and tunes the shortlist so that making it costs as much as use."""

    def __init__(self, horizon: int, rng: np.random.Generator) -> None:
        self._horizon, self._rng, self._length = horizon, rng, math.inf

    def play(
        self, constants: Constants, state: Matrix, sums: Vector, feedback: Feedback, arms: Matrix
    ) -> None:
        """Play the feedback to its end, on a list of arms."""
        (count, dim), play = arms.shape, compiled(play_arms, self._horizon, *HELPERS)
        everyone = count < max(WORTH_A_SHORTLIST, 4 * dim) or constants.samples
        while goes_on(feedback):
            table = state @ arms.T
            length = count if everyone else int(min(self._length, count - 1))
            listed = _shortlist(table, radius(constants, sums), length)
            # The added columns, at first the identity, gather the change that the state is due.
            local = np.empty((dim + 1, length + dim))
            local[:, :length], local[:, length:] = table[:, listed.arms], np.eye(dim + 1, dim)
            rounds = play(constants, local, sums, self._rng, feedback, listed)
            moved = local[:, length:] @ state[:-1]
            state[:-1] = moved[:-1]
            state[-1] += moved[-1]
            everyone |= not rounds and length == count - 1  # a tie, which only all can break
            making, using = _OVERHEAD + count * dim * (3 + dim / 8), 3 * rounds * length * dim
            if goes_on(feedback) or using > making:
                change = 1.25 if using < making else 0.85
                self._length = max(min(self._length, count) * change, _SHORTEST)


def _shortlist(table: Matrix, reach: float, length: int) -> Shortlist:
    if length == table.shape[1]:
        return Shortlist(np.arange(length))
    widths = np.sqrt(np.einsum("ij,ij->j", table[:-1], table[:-1]))
    scores = table[-1] + reach * widths
    order = np.argpartition(-scores, length)
    slope = float(widths[order[length:]].max())
    return Shortlist(np.sort(order[:length]), float(scores[order[length]]) - slope * reach, slope)


def play_arms(
    constants: Constants,
    state: Matrix,
    sums: Vector,
    rng: np.random.Generator,
    feedback: Feedback,
    listed: Shortlist,
) -> int:
    """Play until the feedback ends or an arm off the list may be best. Return the rounds."""
    count = len(listed.arms)
    roots, means, moved = state[:-1], state[-1, :count], state[-1, count:]
    column, long = np.empty(len(state)), np.empty(state.shape[1])
    short, extra, rounds = column[:-1], long[:count], 0
    while goes_on(feedback):
        reach = radius(constants, sums)
        bonuses(constants, roots, short, long, rng)
        arm = argmax_of_sum(means, reach, extra)
        if listed.base > -math.inf:
            bound = listed.base + listed.slope * (reach + math.sqrt(dot(moved, moved)))
            if means[arm] + reach * long[arm] <= bound:
                break
        copy_column(state, arm, column)
        reward = pull(feedback, listed.arms[arm])
        update(constants, state, roots, sums, 1.0, reward, column, short, long)
        rounds += 1
    return rounds


def play_offers(
    constants: Constants,
    state: Matrix,
    sums: Vector,
    rng: np.random.Generator,
    feedback: Feedback,
    offers: Matrix,
    ring: Matrix,
    played: int,
) -> None:
    """Play until the feedback ends, and learn from each round once it is the ring's oldest.

    With no delay the ring has one row, which is not used. A single offer stands for every round.
    """
    count, size, dim = offers.shape
    table, spare = np.empty((dim + 1, size)), np.empty((dim, size))
    column, extra, long = np.empty(dim + 1), np.empty(size), np.empty(dim)
    roots, widths, means, short, turn = state[:-1], table[:-1], table[-1], column[:-1], 0
    while goes_on(feedback):
        offer = offers[min(turn, count - 1)]
        apply(state, offer, spare, table)
        bonuses(constants, widths, short, extra, rng)
        arm = argmax_of_sum(means, radius(constants, sums), extra)
        reward, turn = pull(feedback, arm), turn + 1
        if len(ring) == 1:
            copy_column(table, arm, column)
        else:
            newest = ring[(played + turn - 1) % len(ring)]
            copy_column(offer.T, arm, newest[:-1])
            newest[-1] = reward
            if played + turn < len(ring):
                continue
            oldest = ring[(played + turn) % len(ring)]
            combine(oldest[:-1], state.T, column)
            reward = oldest[-1]
        update(constants, state, roots, sums, 1.0, reward, column, short, long)
