"""Corrupt only what the learner learns from."""

import numpy as np
from attrs import frozen

from banditlab import Attack, View
from banditlab.arrays import Matrix, Vector
from banditlab_zoo.false_rewards import reversal
from banditlab_zoo.recurrence import require_recurring


@frozen
class Sniper:
    """Reverses the rewards of exploratory plays, and never touches the favourite."""

    def attack(self, view: View) -> Attack:
        require_recurring(view, "sniper")

        def corruption(actions: Matrix) -> Vector:
            exploratory = (actions != view.favourite).any(axis=1)
            return np.where(exploratory, reversal(view.problem, actions), 0.0)

        return Attack(corruption, view.favourite_rounds)

    def reusable_rounds(self, view: View) -> int:
        return view.rounds_left
