"""The ridge learners on offers."""

import numpy as np

from banditlab.arrays import Matrix, Vector
from banditlab.capabilities import Feedback
from banditlab_baselines import rule as rules
from banditlab_baselines.ridge import fast, prior_state
from banditlab_baselines.rule import Rule


class RidgeChooser:
    """Ridge regression whose state has a column for each coordinate, so that any action fits."""

    def __init__(
        self, dim: int, regularisation: float, rule: Rule, rng: np.random.Generator, horizon: int
    ) -> None:
        self._rule, self._rng, self._horizon = rule, rng, horizon
        self._state = prior_state(np.eye(dim), regularisation, rng)
        self._log_det = 0.0

    @property
    def private(self) -> bool:
        return self._rule.samples

    def choose(self, offer: Matrix) -> int:
        table = self._state @ offer.T
        short, long = np.empty(offer.shape[1]), np.empty(len(offer))
        return rules.choose(
            self._rule, table[:-1], table[-1], self._log_det, short, long, self._rng
        )

    def observe_one(self, action: Vector, reward: float) -> None:
        state, column = self._state, self._state @ action
        self._log_det += rules.update(
            self._rule,
            state,
            state[:-1],
            -1,
            1.0,
            reward,
            column,
            column[:-1],
            np.empty(len(action)),
        )

    def play_loop(self, feedback: Feedback, offers: Matrix | None = None) -> None:
        assert offers is not None
        play = fast(rules.play_offers, self._horizon)
        self._log_det = play(self._rule, self._state, self._log_det, self._rng, feedback, offers)
