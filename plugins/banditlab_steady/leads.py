"""The way from each action to its offer's leader, and quadratic forms in those."""

from typing import Any

import numpy as np

from banditlab.arrays import Matrix, Vector
from banditlab_steady.formulas import DISCOUNTS

_TWINS = 1e-18  # a squared distance
_MOST_SQUARES = 2**15
_FEW_PROBES = 0.02  # a share at which the mean play is as good as the leader


class Leads:
    """The leads of one offer, or of several.

    A small set keeps each lead's outer product, so that a form at every scale is one product.
    """

    def __init__(self, points: Matrix, best: Any) -> None:
        self.points, self.best, is_one = points, best, points.ndim == 2
        self.leader = points[best] if is_one else points[np.arange(len(points)), best, np.newaxis]
        self.rows: Matrix = self.leader - points
        self.columns, self._squares = np.ascontiguousarray(self.rows.mT), None
        if is_one and 0 < points.size * points.shape[1] <= _MOST_SQUARES:
            self._squares = (self.columns[:, np.newaxis] * self.columns).reshape(-1, len(points))
        lengths = np.einsum("...ik,...ik->...k", self.columns, self.columns)
        self.others: Vector = (lengths > _TWINS).astype(np.float64)
        """1 for each action that is not the leader, and has other features."""
        self.leaders: Vector = (level := 1 - self.others) / level.sum(axis=-1, keepdims=True)
        """Each action's share of what the probes leave."""

    def least(self, gaps: Vector) -> Vector:
        """Return each offer's least gap, apart from its leaders'."""
        return np.minimum.reduce(gaps + 1e100 * self.leaders, axis=-1, keepdims=True)

    def norms(self, metrics: Matrix) -> Vector:
        """Return leadᵀ·metric·lead for each metric and lead."""
        if self._squares is None:
            return np.abs(np.einsum("...ik,...ik->...k", metrics @ self.columns, self.columns))  # type: ignore[no-any-return]
        return np.abs(metrics.reshape(*metrics.shape[:-2], -1).dot(self._squares))  # type: ignore[no-any-return]

    def scatter(self, plays: Matrix) -> Matrix:
        """Return Σ plays·lead·leadᵀ for each row of plays."""
        if self._squares is None:
            return self.columns * plays[..., np.newaxis, :] @ self.rows
        return plays.dot(self._squares.T).reshape(len(plays), len(self.columns), -1)  # type: ignore[no-any-return]

    def expected(self, plays: Matrix, chances: Vector, tags: Matrix, share: float) -> Matrix:
        """Return the covariance of a round's play, as each scale weighs it."""
        if share <= _FEW_PROBES:
            return self.scatter(plays)
        weights = (1 - tags[DISCOUNTS:]) * chances
        means = weights.dot(self.rows) / np.sqrt(weights.sum(axis=1, keepdims=True))
        return self.scatter(weights) - means[:, :, np.newaxis] * means[:, np.newaxis]  # type: ignore[no-any-return]
