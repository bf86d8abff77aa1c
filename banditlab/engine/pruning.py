"""Stopping a run early, once its end can be foreseen and is of no interest."""

import math
from collections.abc import Callable

from attrs import frozen

from banditlab.model.protocols import Policy
from banditlab.model.values import Setting

_CALM_PLANS, _CALM_GROWTH = 6, 3
_DRAGGING, _FEWEST_PLANS = 1.5, 50


@frozen
class Forecast:
    """How a run would end if it went on as it is going."""

    regret: float
    attack_lasts: bool
    """Whether the budget would pay for half of the rounds from the attack's start to the end."""


@frozen
class Pruning:
    """Which runs may be stopped, and which plans need not be worked out again."""

    usual_plans: int
    """How many plans of several rounds the learner makes when it is not attacked."""
    hopeless: Callable[[Forecast], bool]
    recall: Callable[[Policy, Setting, int], Policy] | None = None
    """Given a new policy and its seed, returns one that makes the same plans sooner."""


@frozen
class _Mark:
    plans: int
    rounds: int
    regret: float


class Forecaster:
    """Follows one run. It forecasts only while the favourite is a best action, in two cases.

    Either the budget is gone and the learner has been right for a while, or the attack makes it
    start afresh so often that the run has far more plans than usual.
    """

    def __init__(self, pruning: Pruning, horizon: int, budget: float) -> None:
        self._pruning, self._horizon, self._budget = pruning, horizon, budget
        self._now = self._unattacked = self._troubled = _Mark(0, 0, 0.0)
        self._ran_out = False

    def regret_if_hopeless(
        self, rounds: int, regret: float, spent: float, right: bool
    ) -> float | None:
        """Note the end of a plan of several rounds. Return the forecast regret, to stop the run."""
        now = self._now = _Mark(self._now.plans + 1, rounds, regret)
        if not spent:
            self._unattacked = now
        if not (right and self._ran_out):
            self._troubled = now
        self._ran_out = spent > 0 and spent >= self._budget
        if not (right and spent):
            return None
        forecast = self._after_attack() if self._ran_out else self._under_attack(spent)
        return forecast.regret if forecast and self._pruning.hopeless(forecast) else None

    def _after_attack(self) -> Forecast | None:
        now, since = self._now, self._troubled
        if now.plans < since.plans + _CALM_PLANS or now.rounds < _CALM_GROWTH * since.rounds:
            return None
        # A power of the rounds errs on the high side, for regret that grows as a logarithm too.
        growth = now.regret / since.regret if since.regret else math.inf if now.regret else 1.0
        power = min(math.log(growth) / math.log(now.rounds / since.rounds), 1.0)
        return Forecast(now.regret * (self._horizon / now.rounds) ** power, False)

    def _under_attack(self, spent: float) -> Forecast | None:
        now, since = self._now, self._unattacked
        if now.plans < max(_DRAGGING * self._pruning.usual_plans, _FEWEST_PLANS):
            return None
        affordable = self._budget / spent
        to_the_end = (self._horizon - since.rounds) / (now.rounds - since.rounds)
        added = (now.regret - since.regret) * min(affordable, to_the_end)
        return Forecast(since.regret + added, 2 * affordable >= to_the_end)
