"""A `Learner` made from a policy that you already have."""

import copy
import operator
from collections.abc import Callable
from typing import ClassVar, Protocol, runtime_checkable

import numpy as np
from attrs import frozen

from banditlab.arrays import Matrix, Vector
from banditlab.errors import InputError
from banditlab.geometry import Catalog, list_vertices
from banditlab.limits import MAX_STEPPED_HORIZON
from banditlab.model.plugin_errors import call, fault
from banditlab.model.protocols import Learner, Policy
from banditlab.model.values import Outcome, Plan, Setting

__all__ = ["Selector", "adapt"]


@runtime_checkable
class Selector(Protocol):
    """An ordinary bandit policy over a fixed list of arms."""

    def select(self, arms: Matrix, /) -> int:
        """Return the index of the arm to play. The arms are the same in every round."""

    def update(self, arm: int, reward: float, /) -> None:
        """Learn the reward of the arm with that index."""


def adapt(
    policy: Selector | Callable[[Matrix, np.random.Generator], Selector], *, private: bool = True
) -> Learner:
    """Return a learner that plays a policy with `select` and `update`, one round at a time.

    Pass the object, which is copied for each run, or a class or function that makes one from the
    arms and the run's generator. Only the second lets the seed drive the policy's own draws.
    With `private`, the adversary does not see a choice before it is played; set it to False for a
    deterministic policy, whose choice an adversary could work out.
    """
    if not (callable(policy) or isinstance(policy, Selector)):
        raise InputError(f"{policy!r} needs the methods select(arms) and update(arm, reward).")
    return Adapted(policy, private)


@frozen
class Adapted:
    """What `adapt` returns."""

    policy: Selector | Callable[[Matrix, np.random.Generator], Selector]
    private: bool = True
    max_horizon: ClassVar[int] = MAX_STEPPED_HORIZON

    def start(self, setting: Setting, rng: np.random.Generator) -> Policy:
        actions, given = setting.decision_set, self.policy
        # Every row of a catalogue, repeats too, so that an index means what it does to its owner.
        listed = actions.features if isinstance(actions, Catalog) else None
        arms = list_vertices(actions, "An adapted policy") if listed is None else listed
        if isinstance(given, Selector) and not isinstance(given, type):
            return _Policy(copy.deepcopy(given), arms, self.private)
        return _Policy(given(arms, rng), arms, self.private)


class _Policy:
    def __init__(self, selector: Selector, arms: Matrix, private: bool) -> None:
        if not isinstance(selector, Selector):
            raise fault(selector, "needs the methods select(arms) and update(arm, reward).")
        self._selector, self._arms = selector, arms
        self._support = arms if private else None
        self._arm = 0

    def plan(self) -> Plan:
        choice = call(self._selector, self._selector.select, self._arms)
        if not (isinstance(choice, int | np.integer) and 0 <= choice < len(self._arms)):
            last = len(self._arms) - 1
            raise fault(self._selector, f"selected {choice!r}; return an index from 0 to {last}.")
        self._arm = operator.index(choice)
        return Plan.single(self._arms[self._arm], 1, self._support)

    def observe(self, outcome: Outcome) -> None:
        call(self._selector, self._selector.update, self._arm, float(outcome.totals[0]))

    def observe_one(self, action: Vector, reward: float) -> None:
        distances = np.abs(self._arms - action).sum(axis=1)
        arm = int(distances.argmin()) if distances[self._arm] else self._arm
        call(self._selector, self._selector.update, arm, reward)
