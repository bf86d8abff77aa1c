"""What is done when the estimates cannot all be honest."""

import numpy as np

from banditlab.arrays import Vector
from banditlab_steady.estimates import Estimates
from banditlab_steady.formulas import TOLERATED, doubt, patience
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
        self, known: Estimates, before: Vector, standing: Standing, insurance: Insurance
    ) -> bool:
        """Judge any batch that was just digested, and tell whether that changed the estimates."""
        if not known.is_new:
            return False
        known.is_new = self.is_waiting = False
        if self.audit > 1:
            return self._judge_audit(known, standing, insurance)
        if not is_disputed(known, before, standing):
            return False
        self.count += 1
        if insurance.budget:  # the pooled plays were paid for, and are not given up on a suspicion
            self.audit, self.evidence = _AUDIT_GROWTH, 0.0
            return False
        return self._restart(known)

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
        if known.clock.rounds + known.log[0, 0] >= patience(self.restarts):
            self.restarts += 1
            known.forget(known.dim)
        else:  # restarts come too thick and fast
            self.is_waiting = True
            known.keep_coarsest()
        return True


def is_disputed(known: Estimates, before: Vector, standing: Standing) -> bool:
    """Tell whether any scale's timed gap falls short of a fitted one, by much and beyond doubt.

    The fit before the batch counts too. A batch of many probes drags the fit along, which would
    hide that the older plays were false, and leave them in it.
    """
    fits = np.array([standing.pooled, before.dot(standing.leads.columns)])[:, np.newaxis]
    errors = np.sqrt(standing.leads.norms(known.timed_spread))
    allowed = np.maximum(errors * (doubt(known.dim) * known.noise), TOLERATED * np.abs(fits))
    lacks = np.sign(fits) * (fits - standing.timed)
    return bool(np.count_nonzero(lacks > allowed + 1e-9 * known.widest))
