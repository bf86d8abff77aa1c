"""What is done when the estimates cannot all be honest."""

import math

import numpy as np

from banditlab.arrays import Vector
from banditlab_steady.estimates import Estimates
from banditlab_steady.formulas import SURPRISE, TOLERATED, doubt, patience
from banditlab_steady.insurance import Insurance
from banditlab_steady.standing import Standing

_AUDIT_GROWTH = 6.0


class Disputes:
    """Restarts on a dispute or, with insurance, audits it first."""

    def __init__(self) -> None:
        self.count = self.restarts = 0
        self.is_waiting = False
        """Whether the last batch called for a restart that was not yet allowed."""
        self.audit = 1.0
        """How many times as finely as usual the next batch measures."""
        self.evidence = 0.0
        """The corruption that it would have taken to fake this audit."""

    def settle(
        self, known: Estimates, level: float, standing: Standing, insurance: Insurance
    ) -> bool:
        """Judge any batch that was just digested, and tell whether that changed the estimates."""
        if not known.is_new:
            return False
        known.is_new = self.is_waiting = False
        if self.audit > 1:
            return self._judge_audit(known, standing, insurance)
        if level <= 1:
            return False
        self.count += 1
        if insurance.budget:  # the pooled plays were paid for, and are not given up on a suspicion
            self.audit, self.evidence = _AUDIT_GROWTH, 0.0
            return False
        return self._restart(known)

    def may_restart(self, known: Estimates) -> bool:
        """Tell whether the last restart is long enough ago."""
        return bool(known.clock.rounds + known.log[0, 0] >= patience(self.restarts))

    def _judge_audit(self, known: Estimates, standing: Standing, insurance: Insurance) -> bool:
        """Drop the dispute, audit harder, or restart if the insured budget cannot explain it."""
        leads, latest = standing.leads, known.latest @ standing.leads.columns
        errors = np.sqrt(leads.norms(known.latest_spread)) * known.noise
        # Only an action that the last batch alone prefers to the leader keeps the dispute open.
        excess = np.where(latest < 0, standing.pooled - latest - doubt(known.dim) * errors, 0)
        scale, row = np.unravel_index((excess / (errors + 1e-100)).argmax(), excess.shape)
        if excess[scale, row] <= 0:
            self.audit = 1.0
            known.believe(known.pooled)
            return True
        leverage = float(insurance.leverage(leads.rows[[row]], known.latest_spread[scale])[0])
        self.evidence += float(excess[scale, row]) / max(leverage, 1e-100)
        self.audit *= _AUDIT_GROWTH
        return self.evidence > 2 * insurance.budget and self._restart(known)

    def _restart(self, known: Estimates) -> bool:
        self.audit = 1.0
        if self.may_restart(known):
            self.restarts += 1
            known.forget(known.dim)
        else:  # restarts come too thick and fast
            self.is_waiting = True
            known.keep_coarsest()
        return True


def disagreement(known: Estimates, before: Vector, standing: Standing) -> float:
    """Return how far a batch that was just digested contradicts the fit. Over 1 is a dispute.

    The fit `before` the batch counts too. Many probes drag the fit along, which would hide that
    the older plays were false, and leave them in it.
    """
    if not known.is_new:
        return 0.0
    leads, bar, tiny = standing.leads, doubt(known.dim) * known.noise, 1e-9 * known.widest
    fits = np.array([standing.pooled, before.dot(leads.columns)])[:, np.newaxis]
    signs, variances = np.sign(fits), leads.norms(known.timed_spread)
    allowed = np.maximum(np.sqrt(variances) * bar, TOLERATED * np.abs(fits))
    if np.count_nonzero(signs * (fits - standing.timed) > allowed + tiny):
        return math.inf
    # The batch alone is noisier than the timed estimates, but shows a change at once.
    latest = known.latest.dot(leads.columns)
    overturned = np.abs(fits[1] - latest) * (signs[1] * latest < 0)
    errors = np.sqrt(variances + leads.norms(known.latest_spread))
    return 0.0 if known.is_young else float((overturned / (errors * (SURPRISE * bar) + tiny)).max())
