"""Spend everything at once."""

from functools import partial

from attrs import frozen

from banditlab import Attack, View
from banditlab_zoo.false_rewards import reversal


@frozen
class Frontloaded:
    """Reverses all rewards from round 1 until the budget is gone."""

    def attack(self, view: View) -> Attack:
        return Attack(partial(reversal, view.problem), view.rounds_left)
