"""The further ways in which some learners can play."""

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

import numpy as np

from banditlab.arrays import Matrix, Vector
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


@runtime_checkable
class PlaysInLoop(Protocol):
    """A policy that plays one round at a time, and can do so in a loop of its own.

    On a fixed set it also has `arms()`, the actions that it chooses from. Either all of its plans
    have those as their support, or none has a support.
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
