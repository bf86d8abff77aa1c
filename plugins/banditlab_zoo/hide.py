"""The attack behind the lower bound for an unknown budget."""

import numpy as np
from attrs import frozen

from banditlab import Attack, View
from banditlab_zoo.recurrence import require_recurring


@frozen
class Hide:
    """Shows the best action with the worst one's reward, and touches no other.

    A learner that is quick when unattacked soon stops trying an action that looks poor, and from
    then on a strong adversary pays next to nothing (He, Zhou, Zhang and Gu, 2022, Theorem 4.12).
    """

    def attack(self, view: View) -> Attack:
        require_recurring(view, "hide")
        problem, (low, high) = view.problem, view.problem.reward_range
        return Attack(
            lambda actions: np.where(problem.gaps(actions) == 0, low - high, 0.0), view.rounds_left
        )
