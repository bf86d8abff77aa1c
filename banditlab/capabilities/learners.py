"""The further ways in which some learners can play."""

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

import numpy as np
from attrs import frozen

from banditlab.arrays import Counts, Matrix, Vector
from banditlab.model.feedback import Feedback
from banditlab.model.values import Setting


@runtime_checkable
class SavesState(Protocol):
    """A policy that an `Agent` can save. The agent saves the policy's generator itself."""

    def state(self) -> Mapping[str, object]:
        """Return all that the policy has learnt, as data that JSON can hold."""

    def restore(self, state: Mapping[str, Any], /) -> None:
        """Continue from `state`, on a policy that was just started."""


@runtime_checkable
class LearnsAnytime(Protocol):
    """A policy that can use any reward whenever it arrives, and can plan again without one."""

    def observe_one(self, action: Vector, reward: float, /) -> None:
        """Learn from one play. An `Agent` calls this in place of `observe`."""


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


@runtime_checkable
class PlaysInLoop(Protocol):
    """A policy that plays one round at a time, and can do so in a loop of its own.

    On a fixed set it also has `arms()`, as for `PlaysStretches`. Unlike a stretch, a loop goes on
    under fakes, clicks, offers and attacks that follow the favourite.
    """

    def play_loop(self, feedback: Feedback, /, offers: Matrix | None = None) -> None:
        """While `goes_on(feedback)`, choose an arm as usual and learn from `pull(feedback, arm)`.

        On offers, the loop's round t chooses among `offers[t]`.
        """


@runtime_checkable
class ChoosesFromOffers(Protocol):
    """The mutable state of a learner in one run on offers."""

    @property
    def private(self) -> bool:
        """Whether it draws its choice at random, so that a weak adversary pays for the offer."""

    def choose(self, offer: Matrix, /) -> int:
        """Return the row to play."""

    def observe_one(self, action: Vector, reward: float, /) -> None:
        """Learn from one play."""


@runtime_checkable
class PlaysOffers(Protocol):
    """A learner that can play where the actions change in each round."""

    def start_offers(self, setting: Setting, rng: np.random.Generator, /) -> ChoosesFromOffers:
        """Begin a run. The setting's decision set holds all that may be offered."""
