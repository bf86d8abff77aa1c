"""Phased elimination with a G-optimal design."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from attrs import field, frozen

from banditlab import Outcome, Plan, Policy, Setting
from banditlab.arrays import Matrix, Vector, read_only
from banditlab.caching import remember
from banditlab.geometry import list_vertices, optimal_design
from banditlab.limits import MAX_HORIZON
from banditlab.validators import probability

_DESIGN_TOLERANCE = 1e-2


@frozen(kw_only=True)
class Elimination:
    """Explores by a G-optimal design and drops the clearly worse actions for good.

    In phase ℓ, with ε = 2^−ℓ, an action of design weight π gets ⌈2·g·π·σ²·log(Kℓ(ℓ + 1)/δ)/ε²⌉
    plays, where g ≈ d is the design's value. Actions that look over 2ε worse than the best go.
    """

    delta: float = field(default=0.05, validator=probability)

    def start(self, setting: Setting, rng: np.random.Generator) -> Policy:
        arms = list_vertices(setting.decision_set, "elimination")
        return _Policy(arms, setting.noise_scale, self.delta, rng)


class _Policy:
    def __init__(self, arms: Matrix, noise: float, delta: float, rng: np.random.Generator) -> None:
        self._active, self._count = arms, len(arms)
        self._noise, self._delta, self._rng = noise, delta, rng
        self._phase = 0
        self._totals: list[float] = []
        self._begin_phase()

    def plan(self) -> Plan:
        turn = len(self._totals)
        return Plan.single(self._active[self._schedule[turn]], self._plays[turn])

    def observe(self, outcome: Outcome) -> None:
        if outcome.counts[0] < self._plays[len(self._totals)]:
            return  # the horizon cut this plan short, and no plan follows
        self._totals.append(float(outcome.totals[0]))
        if len(self._totals) < len(self._schedule):
            return
        local = _coordinates(self._active)
        roots = np.sqrt(np.array(self._plays, dtype=np.float64))
        played = local[self._schedule] * roots[:, np.newaxis]
        means = local @ np.linalg.lstsq(played, np.array(self._totals) / roots)[0]
        kept = means.max() - means <= 2 * 2.0**-self._phase
        if not kept.all():
            self._active = read_only(self._active[kept])
        self._begin_phase()

    def state(self) -> dict[str, object]:
        return {
            "active": self._active.tolist(),
            "phase": self._phase,
            "schedule": self._schedule,
            "plays": self._plays,
            "totals": self._totals,
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self._active, self._phase = read_only(state["active"]), state["phase"]
        self._schedule, self._plays = list(state["schedule"]), list(state["plays"])
        self._totals = list(state["totals"])

    def _begin_phase(self) -> None:
        self._phase += 1
        self._totals = []
        self._schedule, self._plays = [0], [MAX_HORIZON]
        if len(self._active) == 1:
            return
        weights, value = _design(self._active)
        union = math.log(self._count * self._phase * (self._phase + 1)) - math.log(self._delta)
        # Without noise one play an action would do, and tied actions would never fill the horizon.
        effort = 2 * value * max(self._noise**2, 1e-4) * union * 4.0**self._phase
        self._schedule = self._rng.permutation(np.flatnonzero(weights)).tolist()
        self._plays = [math.ceil(effort * weights[arm]) for arm in self._schedule]


@remember
def _coordinates(arms: Matrix) -> Matrix:
    """Return the arms in orthonormal coordinates on their own span."""
    left, sizes, _ = np.linalg.svd(arms, full_matrices=False)
    local: Matrix = left[:, sizes > 1e-12 * sizes[0]]
    return local


@remember
def _design(arms: Matrix) -> tuple[Vector, float]:
    """Return a design on at most d(d + 1)/2 + 1 arms, and its value."""
    from scipy.optimize import nnls

    local = _coordinates(arms)
    weights, value = optimal_design(local, _DESIGN_TOLERANCE)
    used, dim = np.flatnonzero(weights), local.shape[1]
    upper = np.triu_indices(dim)
    if len(used) > len(upper[0]) + 1:
        # Carathéodory: that many arms can match the design's matrix and its total weight. On a
        # symmetric set many choices can, and rounding must not be what picks one. So the moments
        # are measured alike in every frame, and the arms get fixed, uneven lengths.
        whitened = local[used] * math.sqrt(len(arms) / dim)
        products = whitened[:, upper[0]] * whitened[:, upper[1]]
        products[:, upper[0] != upper[1]] *= math.sqrt(2)
        moments, uneven = np.vstack([products.T, np.ones(len(used))]), 2 + np.cos(used**2.0)
        with suppress(RuntimeError):  # if the solver gives up, the design on more arms will do
            shares = nnls(moments * uneven, moments @ weights[used], maxiter=100 * len(used))[0]
            weights[used] = np.where(shares > 1e-9, shares * uneven, 0)
    return weights, value
