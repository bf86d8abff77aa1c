"""A learner in two batches. Its one rule plays on a fixed set, on offers and live."""

import numpy as np
from attrs import field, frozen

from banditlab import Setting
from banditlab.arrays import Matrix, Vector
from banditlab.limits import MAX_HORIZON
from banditlab.rules import Answers, BatchLearner, BatchRule, Lottery, Offers
from banditlab.validators import between


@frozen
class ExploreThenCommit(BatchLearner):
    """Tries the actions uniformly, then trusts its fit to them for good."""

    rounds: int = field(default=10_000, validator=between(1, 10**18))

    def rule(self, setting: Setting, rng: np.random.Generator) -> BatchRule:
        return _Rule(self.rounds)


class _Rule:
    def __init__(self, rounds: int) -> None:
        self.left = rounds
        self.sums: Matrix = np.zeros((1, 1))
        """Σ z·(z, reward)ᵀ, where z = (1, point)."""
        self.theta: Vector | None = None

    def plan(self, offers: Offers) -> int:
        if self.left > 0:
            return self.left
        if self.theta is None:
            fit = np.linalg.lstsq(self.sums[:, :-1], self.sums[:, -1])[0]
            self.theta = fit[1:].astype(np.float64)
        return MAX_HORIZON

    def lottery(self, offers: Offers) -> Lottery:
        means = np.zeros(offers.items.shape) if self.theta is None else offers.points @ self.theta
        best = means == means.max(axis=1, keepdims=True)
        return Lottery(best / best.sum(axis=1, keepdims=True))

    def learn(self, answers: Answers) -> None:
        rows = np.column_stack([np.ones(len(answers.points)), answers.points])
        sums = rows.T @ np.column_stack([rows * answers.counts[:, np.newaxis], answers.totals])
        self.sums, self.left = self.sums + sums, self.left - int(answers.counts.sum())
