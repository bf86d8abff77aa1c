"""What only some decision sets and noise models can do."""

from typing import Protocol, runtime_checkable

import numpy as np

from banditlab.arrays import Matrix, Vector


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
