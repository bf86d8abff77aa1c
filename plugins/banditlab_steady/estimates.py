"""The two estimates of θ, and what is done when they disagree."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from attrs import frozen

from banditlab.arrays import Matrix, Vector
from banditlab_steady.formulas import doubt, inverse, least_timed, patience, squared_norms, surprise

_PRIOR = 0.3  # in plays without noise: next to nothing, but it keeps every matrix regular
_AUDIT_GROWTH = 6.0
_WARM_UP = 8  # rounds for each dimension


@frozen(eq=False)
class Standing:
    """Some actions, as the estimates see them."""

    best: int
    leads: Matrix
    """The best action less each one."""
    pooled: Vector
    timed: Vector
    """Each one's gap, by either estimate."""
    variances: Vector
    """Of the pooled gaps, in units of σ²."""


class Estimates:
    """`pooled` counts every play equally, and `timed` every round of the clock.

    A strong adversary pays by the play, and a weak one by the round. To keep the learner on a
    wrong action, it must fool both. Each plan has an intercept of its own.
    """

    def __init__(self, dim: int, noise: float, budget: float, rng: np.random.Generator) -> None:
        self.noise, self._budget, self._rng = noise, budget, rng
        self.prior: Matrix = np.eye(dim) * (_PRIOR * noise * noise)
        self.disputes = self.restarts = 0
        self._forget()

    def _forget(self) -> None:
        self.rounds = 0
        self.audit = 1.0
        """How many times as finely as usual the next plan measures. Above 1 it is an audit."""
        self._evidence, self._heard = 0.0, False
        # A prior mean of almost 0 leaves the first leader to chance, not to the actions' order.
        self._pool(self.prior, self.prior @ self._rng.standard_normal(len(self.prior)) * 1e-9)
        self.timed: Vector = self.pooled
        self.latest: Vector = self.pooled
        self._latest_spread: Matrix = self.spread

    def add(self, rounds: int, gram: Matrix, moment: Vector, expected: Matrix) -> None:
        """Learn from a plan: Σ(x − x̄)(x − x̄)ᵀ, Σ(x − x̄)·reward, and the mean of the first."""
        self.rounds, self._heard = self.rounds + rounds, True
        # Dividing by the expected plays alone would let a rare probe overshoot and run away.
        self._latest_spread = spread = inverse((gram + expected) / 2 + self.prior)
        self.latest = self.pooled + spread.dot(moment - gram.dot(self.pooled))
        self._pool(self.gram + gram, self._moment + moment)
        if self.rounds <= _WARM_UP * len(moment):  # too few plays to measure every direction
            self.timed = self.latest = self.pooled
        else:
            step = spread.dot(moment - gram.dot(self.timed))
            self.timed = self.timed + rounds / self.rounds * step

    def standing(self, points: Matrix) -> Standing:
        """Rank some actions, after settling any dispute about which of them is best."""
        standing = self._rank(points)
        if self.audit > 1:
            self._judge_audit(standing)
        elif not self._is_disputed(standing):
            return standing
        else:
            self.disputes += 1
            if self._budget:  # the pooled plays were paid for, and are not given up on a suspicion
                self.audit, self._evidence, self._heard = _AUDIT_GROWTH, 0.0, False
            else:
                self._restart()
        return self._rank(points)

    @property
    def probing_noise(self) -> float:
        """The noise to plan for."""
        return self.noise * math.sqrt(self.audit)

    def convert(self, dim: int, noise: float, factor: float) -> None:
        """Multiply all past rewards by a factor, take a new noise, and add axes up to `dim`."""
        more, prior = (0, dim - len(self.prior)), np.eye(dim) * (_PRIOR * noise * noise)
        gram = np.pad(self.gram - self.prior, more) + prior
        self._pool(gram, np.pad(self._moment, more) * factor)
        self.timed, self.latest = (np.pad(v, more) * factor for v in (self.timed, self.latest))
        unknown = np.diag(np.arange(dim) >= len(self.prior)) / prior[0, 0]
        self._latest_spread = np.pad(self._latest_spread, more) + unknown
        self.noise, self.prior = noise, prior

    def state(self) -> dict[str, object]:
        """Return all that was learnt."""
        return {name: np.asarray(getattr(self, name)).tolist() for name in _STATE}

    def restore(self, state: Mapping[str, Any]) -> None:
        """Continue from a state."""
        for name in _STATE:
            setattr(self, name, np.array(v) if isinstance(v := state[name], list) else v)
        self._pool(self.gram, self._moment)

    def _rank(self, points: Matrix) -> Standing:
        scores = points.dot(self.pooled)
        best = int(scores.argmax())
        leads = points[best] - points
        variances = squared_norms(leads, self.spread)
        return Standing(best, leads, scores[best] - scores, leads.dot(self.timed), variances)

    def _is_disputed(self, standing: Standing) -> bool:
        """Tell whether the timed estimate or the last plan contradicts the pooled one."""
        low = standing.timed < least_timed(standing.pooled, self.noise)
        if np.count_nonzero(low):
            margin = doubt(len(self.pooled)) * self.noise
            sure = standing.pooled**2 > margin**2 * standing.variances
            if (sure & low).any():
                return True
        return self._rival(standing)[0] < -surprise(self.rounds + 1) * self.noise

    def _rival(self, standing: Standing) -> tuple[float, float, float]:
        """Return the gap of the last plan's best action by that plan alone, if it is no leader.

        Also return how far that is below its pooled gap, and the unit of both, which is the
        gap's standard error at σ = 1.
        """
        gaps = standing.leads.dot(self.latest)
        if gaps[row := gaps.argmin()] >= 0:
            return 0.0, 0.0, 1.0
        lead = standing.leads[row]
        unit = math.sqrt(abs(lead @ self._latest_spread @ lead)) or 1.0
        return float(gaps[row]) / unit, float(standing.pooled[row] - gaps[row]) / unit, unit

    def _judge_audit(self, standing: Standing) -> None:
        """Drop the dispute, audit harder, or restart if the insured budget cannot explain it."""
        if not self._heard:
            return
        _, shortfall, unit = self._rival(standing)
        self._evidence += shortfall / unit  # the corruption that it would take to fake this plan
        self.audit, self._heard = self.audit * _AUDIT_GROWTH, False
        if shortfall < doubt(len(self.pooled)) * self.noise:
            self.audit, self.timed, self.latest = 1.0, self.pooled, self.pooled
        elif self._evidence > 2 * self._budget:
            self._restart()

    def _restart(self) -> None:
        if self.rounds >= patience(self.restarts):
            self.restarts += 1
            self._forget()
        else:  # restarts come too thick and fast, so only the clock is believed
            gram = inverse(self._latest_spread)
            self._pool(gram, gram @ self.timed)
            self.audit, self.latest = 1.0, self.pooled

    def _pool(self, gram: Matrix, moment: Vector) -> None:
        self.gram, self._moment, self.spread = gram, moment, inverse(gram)
        self.pooled: Vector = self.spread.dot(moment)


_STATE = (
    "rounds",
    "disputes",
    "restarts",
    "gram",
    "_moment",
    "timed",
    "latest",
    "_latest_spread",
    "audit",
    "_evidence",
    "_heard",
)


def restart_notes(estimates: Estimates) -> list[str]:
    """Return what a report should say about a run's restarts."""
    if not estimates.disputes:
        return []
    outcome = " and it restarted" if estimates.restarts else ""
    return [
        f"In at least one seed, steady's estimates disagreed{outcome}. That is the sign of an "
        "attack or a change, though noise alone causes it now and then."
    ]
