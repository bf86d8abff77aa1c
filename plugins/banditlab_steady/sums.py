"""The answers to one live plan, summed as they arrive."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from banditlab.arrays import Matrix, Vector


class Sums:
    """The count, mean and scatter of (point, reward). Welford's way, nothing large cancels."""

    def __init__(self, dim: int) -> None:
        self.count = 0
        self._mean: Vector = np.zeros(dim + 1)
        self._scatter: Matrix = np.zeros((dim + 1, dim + 1))

    def add(self, points: Matrix, rewards: Vector) -> None:
        """Take in some answers."""
        rows = np.concatenate([points, rewards[:, np.newaxis]], axis=1)
        before, mean = self.count, rows[0]
        if len(rows) > 1:
            rows -= (mean := rows.mean(axis=0))
            self._scatter += rows.T @ rows
        self.count += len(rows)
        step = mean - self._mean
        moved = step * (len(rows) / self.count)
        self._scatter += (before * step)[:, np.newaxis] * moved
        self._mean += moved

    def centred(self) -> tuple[Matrix, Vector]:
        """Return Σ(x − x̄)(x − x̄)ᵀ and Σ(x − x̄)·reward."""
        return self._scatter[:-1, :-1], self._scatter[:-1, -1]

    def total(self) -> Vector:
        """Return Σ(x, reward)."""
        return self.count * self._mean

    def widened(self, dim: int) -> "Sums":
        """Return the same answers, with zeros on further axes."""
        wider = Sums(dim)
        places = [*range(len(self._mean) - 1), dim]
        wider.count, wider._mean[places] = self.count, self._mean
        wider._scatter[np.ix_(places, places)] = self._scatter
        return wider

    def state(self) -> dict[str, object]:
        """Return a copy of the sums."""
        return {"count": self.count, "mean": self._mean.copy(), "scatter": self._scatter.copy()}

    def restore(self, state: Mapping[str, Any]) -> None:
        """Continue from a state."""
        self.count = max(int(state["count"]), 0)
        self._mean[:], self._scatter[:] = state["mean"], state["scatter"]
