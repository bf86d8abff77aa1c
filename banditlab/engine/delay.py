"""Holding any attack back."""

from attrs import field, frozen

from banditlab.limits import MAX_HORIZON
from banditlab.model.protocols import Adversary
from banditlab.model.values import Attack, View
from banditlab.text import whole_number


def _round(value: float) -> int:
    return whole_number(value, "start", 1, MAX_HORIZON)


@frozen
class Delayed:
    """An adversary that is first asked in round `start`. In a spec: `sniper:start=1e5`."""

    adversary: Adversary
    start: int = field(converter=_round)

    def attack(self, view: View) -> Attack:
        if view.round < self.start:
            return Attack.idle(self.start - view.round)
        return self.adversary.attack(view)
