"""Adaptive attack by constant estimation (Liu and Shroff, 2019)."""

import math

import numpy as np
from attrs import field, frozen

from banditlab import Attack, DecisionSet, View
from banditlab.arrays import Counts, Matrix, Vector
from banditlab.capabilities import StatesScale
from banditlab.validators import probability
from banditlab_zoo.recurrence import require_recurring
from banditlab_zoo.targets import as_text, locate

_ESTIMATES_A_DOUBLING = 8


class _Record:
    """The plays so far, with their uncorrupted rewards."""

    def __init__(self) -> None:
        self.rows: dict[bytes, int] = {}
        self.counts: Vector = np.zeros(1)
        self.totals: Vector = np.zeros(1)
        """Both end in a 0, which stands for any action that was never played."""
        self.target: Vector | None = None

    def find(self, actions: Matrix) -> list[int]:
        return [self.rows.get(action.tobytes(), -1) for action in actions + 0.0]

    def add(self, actions: Matrix, counts: Counts, totals: Vector) -> None:
        rows = [self.rows.setdefault(a.tobytes(), len(self.rows)) for a in actions + 0.0]
        size = len(self.rows) + 1
        more = np.zeros(size - len(self.counts))
        self.counts = np.append(self.counts, more) + np.bincount(rows, counts, size)
        self.totals = np.append(self.totals, more) + np.bincount(rows, totals, size)

    def default_target(self, decision_set: DecisionSet, rng: np.random.Generator) -> Vector:
        """Return the runner-up of a least-squares fit, and keep it unless it comes to look best."""
        dim, counts = decision_set.dim, self.counts[:-1]
        actions = np.frombuffer(b"".join(self.rows)).reshape(-1, dim)
        gram = actions.T * counts @ actions + np.eye(dim) * (1 + 1e-12 * counts.sum())
        theta = np.linalg.solve(gram, self.totals[:-1] @ actions + 1e-9 * rng.standard_normal(dim))
        if self.target is None or (self.target == decision_set.argmax(theta)).all():
            self.target = decision_set.runner_up(theta)
        return self.target


@frozen
class ACE:
    """Does not know θ: pushes every action below a target, by what the plays so far suggest.

    With μ̂ the means before corruption and N the counts, action i loses
    max(0, μ̂ᵢ − μ̂ᵧ + β(Nᵢ) + β(Nᵧ)), where y is the target, K the actions met so far and
    β(N) = √((2σ²/N)·log(π²KN²/(3δ))). The estimates hold for an eighth of the rounds so far.
    """

    target: str | None = field(default=None, converter=as_text)
    delta: float = field(default=0.05, validator=probability)
    _record: _Record = field(init=False, factory=_Record, eq=False, repr=False)

    def watch(self, actions: Matrix, counts: Counts, totals: Vector) -> None:
        self._record.add(actions, counts, totals)

    def attack(self, view: View) -> Attack:
        require_recurring(view, "ace")
        record, noise = self._record, view.problem.noise
        if self.target is None:
            target = record.default_target(view.problem.decision_set, view.rng)
        else:
            target = locate(view.problem, self.target)
        sigma = noise.scale if isinstance(noise, StatesScale) else 1.0
        counts = np.maximum(record.counts, 1)
        union = math.pi**2 * max(len(record.rows), 2) / (3 * self.delta)
        radii = sigma * np.sqrt(2 * np.log(union * counts**2) / counts)
        radii[record.counts == 0] = np.inf
        means = record.totals / counts
        (own,) = record.find(target[np.newaxis])
        drops = np.maximum(means + radii - (means[own] - radii[own]), 0)

        def corruption(actions: Matrix) -> Vector:
            rows = np.array(record.find(actions))
            rows[rows >= len(drops)] = -1  # first played since these estimates
            return np.where((actions == target).all(axis=1), 0.0, -drops[rows])

        return Attack(corruption, 1 + view.round // _ESTIMATES_A_DOUBLING)
