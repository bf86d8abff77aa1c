"""Holding an adversary to the rules."""

import copy
import math

import numpy as np

from banditlab.arrays import Matrix, Vector
from banditlab.engine.plan_checks import is_count
from banditlab.model.plugin_errors import call, expect, fault
from banditlab.model.protocols import Adversary
from banditlab.model.values import Attack, View


class Opponent:
    """One run's copy of the adversary, and the attack in force."""

    def __init__(self, adversary: Adversary) -> None:
        self._adversary = call(adversary, copy.deepcopy, adversary)
        self._attack = Attack.idle()
        self._last: tuple[Matrix, Vector, float] | None = None
        self.until = 0
        """The last round of the attack in force."""

    def ask(self, view: View, plan_end: int) -> None:
        """Get a new attack, which starts with the round that the view announces."""
        attack = expect(Attack, self._adversary, self._adversary.attack, view)
        if not (attack.rounds is None or is_count(attack.rounds)):
            raise fault(
                self._adversary,
                f"attacked for {attack.rounds!r} rounds; give an int of at least 1, or None.",
            )
        self._attack, self._last = attack, None
        self.until = plan_end if attack.rounds is None else view.round + int(attack.rounds) - 1

    def shifts(self, actions: Matrix) -> tuple[Vector, float]:
        """Return the attack's shift of each action, held to [−1, 1], and the largest one's size."""
        if self._last is not None and self._last[0] is actions:
            return self._last[1:]
        shifts = call(self._adversary, self._corruption, actions)
        if shifts.shape != (len(actions),):
            raise fault(
                self._adversary,
                f"gave shifts of shape {shifts.shape} for {len(actions)} actions; give one each.",
            )
        largest = float(abs(shifts[0]) if len(shifts) == 1 else np.abs(shifts).max())
        if math.isnan(largest):
            raise fault(self._adversary, "gave a shift that is NaN; give numbers in [-1, 1].")
        if largest > 1:
            shifts, largest = np.minimum(np.maximum(shifts, -1.0), 1.0), 1.0
        self._last = (actions, shifts, largest)
        return shifts, largest

    def _corruption(self, actions: Matrix) -> Vector:
        return np.array(self._attack.corruption(actions), dtype=np.float64)
