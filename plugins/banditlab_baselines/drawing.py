"""The policy of a learner that draws each round's arm from new weights, in private."""

from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from banditlab import Outcome, Plan
from banditlab.arrays import Matrix, Vector
from banditlab.capabilities import Feedback

S = TypeVar("S")


def draw(chances: Vector, rng: np.random.Generator) -> int:
    """Return an arm, with these probabilities."""
    return min(int((chances.cumsum() <= rng.random()).sum()), len(chances) - 1)


class DrawsEveryRound(Generic[S]):
    """Plays a rule that is given as functions of its state, so that Numba can compile them."""

    def __init__(
        self,
        arms: Matrix,
        state: S,
        weigh: Callable[[S], Vector],
        learn: Callable[[S, int, float], None],
        loop: Callable[[S, np.random.Generator, Feedback], None],
        rng: np.random.Generator,
    ) -> None:
        self._arms, self._state, self._rng = arms, state, rng
        self._weigh, self._learn, self._loop = weigh, learn, loop

    def plan(self) -> Plan:
        self._arm = draw(self._weigh(self._state), self._rng)
        return Plan.single(self._arms[self._arm], 1, self._arms)

    def observe(self, outcome: Outcome) -> None:
        self._learn(self._state, self._arm, float(outcome.totals[0]))

    def arms(self) -> Matrix:
        return self._arms

    def play_loop(self, feedback: Feedback, offers: Matrix | None = None) -> None:
        self._loop(self._state, self._rng, feedback)
