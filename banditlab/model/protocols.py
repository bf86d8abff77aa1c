"""Who plays. Nobody subclasses these: having the methods is enough."""

from typing import Protocol, runtime_checkable

import numpy as np

from banditlab.model.environment import DecisionSet
from banditlab.model.values import Attack, Basis, Outcome, Plan, Setting, View


@runtime_checkable
class Policy(Protocol):
    """The mutable state of a learner in one run."""

    def plan(self) -> Plan:
        """Commit to the next stretch of play."""

    def observe(self, outcome: Outcome, /) -> None:
        """Learn from the last plan, which the horizon may have cut short."""


@runtime_checkable
class Learner(Protocol):
    """An algorithm with its options."""

    def start(self, setting: Setting, rng: np.random.Generator, /) -> Policy:
        """Begin a run. All of the run's randomness must come from `rng`."""


@runtime_checkable
class Adversary(Protocol):
    """A corrupter of rewards. It is copied for each run, so it may keep state."""

    def attack(self, view: View, /) -> Attack:
        """Choose the corruption of the coming rounds."""


@runtime_checkable
class BasisBuilder(Protocol):
    """A way to fit an ellipsoid inside a decision set."""

    def build(self, decision_set: DecisionSet, /) -> Basis:
        """Return an ellipsoid E with E ⊆ D ⊆ ratio·E."""
