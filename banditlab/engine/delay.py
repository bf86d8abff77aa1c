"""Holding any attack to a window of rounds."""

from attrs import evolve, field, frozen

from banditlab.capabilities import FollowsFavourite, offers
from banditlab.errors import InputError
from banditlab.limits import MAX_HORIZON
from banditlab.model.plugin_errors import expect
from banditlab.model.protocols import Adversary
from banditlab.model.values import Attack, View
from banditlab.text import whole_number


def _start(value: float) -> int:
    return whole_number(value, "start", 1, MAX_HORIZON)


def _stop(value: float | None) -> int | None:
    return None if value is None else whole_number(value, "stop", 0, MAX_HORIZON)


@frozen
class Delayed:
    """An adversary that attacks only from round `start` to round `stop`, both included.

    In a spec: `sniper:start=1e5,stop=2e5`.
    """

    adversary: Adversary
    start: int = field(default=1, converter=_start)
    stop: int | None = field(default=None, converter=_stop)

    def __attrs_post_init__(self) -> None:
        if self.stop is not None and self.stop < self.start - 1:
            raise InputError(f"stop = {self.stop} comes before start = {self.start}.")

    def attack(self, view: View) -> Attack:
        if view.round < self.start:
            return Attack.idle(self.start - view.round)
        if self.stop is None:
            return self.adversary.attack(view)
        left = self.stop - view.round + 1
        if left < 1:
            return Attack.idle(view.rounds_left)
        attack = expect(Attack, self.adversary, self.adversary.attack, view)
        rounds = view.plan_rounds_left if attack.rounds is None else attack.rounds
        return evolve(attack, rounds=min(rounds, left))


def reusable_rounds(adversary: object, view: View) -> int:
    """Return for how long an adversary's answer to a view holds for the same favourite."""
    if isinstance(adversary, Delayed):
        left = view.rounds_left if adversary.stop is None else adversary.stop - view.round + 1
        is_open = view.round >= adversary.start and left > 0
        return min(reusable_rounds(adversary.adversary, view), left) if is_open else 0
    if offers(adversary, FollowsFavourite) and "reusable_rounds" in vars(type(adversary)):
        return expect(int, adversary, adversary.reusable_rounds, view)
    return 0


def undelayed(component: object) -> object:
    """Return a component without any window around it."""
    return undelayed(component.adversary) if isinstance(component, Delayed) else component
