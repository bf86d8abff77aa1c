"""What only some components can do: one small optional protocol each."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, Protocol, TypeGuard, TypeVar, runtime_checkable

import numpy as np
from attrs import frozen

from banditlab.arrays import Counts, Matrix, Vector
from banditlab.model.problem import Problem

__all__ = [
    "AdditiveNoise",
    "Claim",
    "Epoch",
    "Evidence",
    "GivesHalfspaces",
    "GivesNotes",
    "LearnsAnytime",
    "LimitsHorizon",
    "ListsVertices",
    "OffersLotteries",
    "PlaysStretches",
    "SavesState",
    "StatesClaims",
    "StatesScale",
    "Stretch",
    "TracesEpochs",
    "offers",
]

T = TypeVar("T")


def offers(component: object, ability: Callable[..., T]) -> TypeGuard[T]:
    """Tell whether a component has an ability's methods, and not just fields of the same names."""
    return all(callable(getattr(component, name, None)) for name in _methods(ability))


@cache
def _methods(ability: object) -> tuple[str, ...]:
    return tuple(name for name in vars(ability) if not name.startswith("_"))


# Decision sets


@runtime_checkable
class ListsVertices(Protocol):
    """A decision set that can list its vertices."""

    def vertices(self) -> Matrix:
        """Return actions that include every vertex. Raise `InputError` if there are too many."""


@runtime_checkable
class GivesHalfspaces(Protocol):
    """A decision set that is a known intersection of half-spaces."""

    def halfspaces(self) -> tuple[Matrix, Vector]:
        """Return A and b such that the set is {x : Ax ≤ b}."""


@runtime_checkable
class OffersLotteries(Protocol):
    """A decision set in which only the listed rows can be played, not the points between them."""

    def lottery(self, point: Vector, /) -> tuple[Matrix, Vector]:
        """Return actions and their probabilities, with this point as their mean."""


# Noise models


@runtime_checkable
class StatesScale(Protocol):
    """A noise model that tells learners its scale. Without this they assume 1."""

    @property
    def scale(self) -> float:
        """The sub-Gaussian scale σ, or the standard deviation where there is none."""


@runtime_checkable
class AdditiveNoise(Protocol):
    """Noise that does not depend on the mean, so that the engine can draw it ahead."""

    def draws(self, count: int, rng: np.random.Generator, /) -> Vector:
        """Return the noise of that many rounds."""


@runtime_checkable
class LimitsHorizon(Protocol):
    """A learner or noise model that works in every round, and so cannot reach every horizon."""

    @property
    def max_horizon(self) -> int:
        """The longest run that it accepts."""


# Policies


@frozen
class Epoch:
    """The engine's record of one plan."""

    rounds: int
    planned: int
    """More than `rounds` when the horizon cut the plan short."""
    spent: float
    """What the ledger charged in these rounds, Cₘ."""
    regret: float
    details: Mapping[str, float]


@runtime_checkable
class TracesEpochs(Protocol):
    """A policy whose plans are epochs, which the engine records and reports show."""

    def epoch_details(self) -> Mapping[str, float]:
        """Describe the plan just made, one entry for each column of the report."""


@runtime_checkable
class GivesNotes(Protocol):
    """A policy with something to tell the reader of a report."""

    def notes(self) -> Sequence[str]:
        """Return whole sentences, at the end of a run."""


@frozen
class Evidence:
    """The truth about a finished run."""

    problem: Problem
    regret: float
    spent: float
    epochs: tuple[Epoch, ...]


@frozen
class Claim:
    """A guarantee, as it fared in one run: it held if `value ≤ bound` in every pair of `checks`.

    A claim with no checks had nothing to say about this run, and counts neither way.
    """

    name: str
    statement: str
    checks: Sequence[tuple[float, float]]
    delta: float = 0.0
    """The probability with which the guarantee may fail."""


@runtime_checkable
class StatesClaims(Protocol):
    """A policy whose guarantees `audit` can check."""

    def claims(self, evidence: Evidence, /) -> Iterable[Claim]:
        """Evaluate each guarantee, once the run is over."""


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
