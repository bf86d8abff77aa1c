"""The first release's way to play many rounds in a call, which `PlaysInLoop` has replaced."""

from typing import Protocol, runtime_checkable

from attrs import frozen

from banditlab.arrays import Counts, Matrix, Vector


@frozen(eq=False)
class Stretch:
    """Rounds under one attack. `means`, `shifts` and `costs` have one entry an arm.

    Playing arm k in round t shows `means[k] + draws[t] + shifts[k]`. If `binary`, the first two
    terms become +1 when `draws[t] < means[k]` and −1 otherwise.
    """

    means: Vector
    shifts: Vector
    costs: Vector
    budget_left: float
    draws: Vector
    binary: bool


@runtime_checkable
class PlaysStretches(Protocol):
    """A policy that plays one listed arm for one round at a time, and can do many in one call.

    Either all of its plans have `arms()` as their support, or none has a support.
    """

    def arms(self) -> Matrix:
        """Return the actions that it chooses from."""

    def play_stretch(self, stretch: Stretch, /) -> Counts:
        """Choose as `plan` and `observe` would, and return the arm of each round played.

        Stop before a round whose cost is more than is left of the budget, and make that same
        choice in the next `plan`. Use the stretch only to look up rewards and costs.
        """
