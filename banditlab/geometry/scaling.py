"""Bringing a user's set and θ into the unit ball, as the theory assumes."""

from typing import cast

import numpy as np
from attrs import evolve, frozen

from banditlab.arrays import Matrix, Vector
from banditlab.caching import remember
from banditlab.capabilities import GivesHalfspaces, OffersLotteries, offers
from banditlab.errors import InputError
from banditlab.geometry.catalog import Catalog
from banditlab.geometry.offers import ScaledOffers
from banditlab.geometry.queries import list_vertices, listing
from banditlab.geometry.rows import longest_row
from banditlab.model.environment import DecisionSet
from banditlab.model.problem import Problem

_WITHIN = 1 + 1e-9


@frozen
class Image:
    """A set with every action multiplied by `factor`, and `padding` appended to it."""

    source: DecisionSet
    factor: float
    padding: tuple[float, ...] = ()

    @property
    def dim(self) -> int:
        return self.source.dim + len(self.padding)

    def argmax(self, direction: Vector) -> Vector:
        return self._forward(self.source.argmax(direction[: self.source.dim]))

    def runner_up(self, direction: Vector) -> Vector:
        return self._forward(self.source.runner_up(direction[: self.source.dim]))

    def contains(self, action: Vector) -> bool:
        size = self.source.dim
        return (
            len(action) == self.dim
            and np.allclose(action[size:], self.padding)
            and self.source.contains(action[:size] / self.factor)
        )

    def vertices(self) -> Matrix:
        listed = listing(self.source)
        if isinstance(listed, str):
            raise InputError(listed)
        return np.hstack([listed * self.factor, np.tile(self.padding, (len(listed), 1))])

    def _forward(self, action: Vector) -> Vector:
        return np.append(np.multiply(action, self.factor), self.padding)


@frozen
class _HalfspaceImage(Image):
    def halfspaces(self) -> tuple[Matrix, Vector]:
        normals, offsets = cast(GivesHalfspaces, self.source).halfspaces()
        fixed = np.eye(self.dim)[self.source.dim :]
        rows = np.vstack([np.pad(normals, [(0, 0), (0, len(self.padding))]), fixed, -fixed])
        padding = np.array(self.padding)
        return rows, np.concatenate([offsets * self.factor, padding, -padding])


def image(source: DecisionSet, factor: float, padding: tuple[float, ...] = ()) -> Image:
    """Return the scaled set, able to do what its source can."""
    kind = _HalfspaceImage if offers(source, GivesHalfspaces) else Image
    return kind(source, factor, padding)


def as_catalog(decision_set: DecisionSet) -> Catalog | None:
    """Return the set as a catalogue, if only its listed rows can be played."""
    if isinstance(decision_set, Catalog):
        return decision_set
    is_finite = offers(decision_set, OffersLotteries)
    return Catalog(list_vertices(decision_set, "Rescaling a set of items")) if is_finite else None


def longest_action(decision_set: DecisionSet, hint: Vector) -> float:
    """Return max ‖x‖ over the set.

    That is hard for half-spaces or an oracle, so there we climb from each axis and from ±`hint`.
    The answer may then fall short, but |⟨x, hint⟩| ≤ answer·‖hint‖ holds on the whole set.
    """
    listed = "" if offers(decision_set, GivesHalfspaces) else listing(decision_set)
    if not isinstance(listed, str):
        return longest_row(listed)
    starts = np.vstack([hint, np.eye(decision_set.dim)[:16]])
    longest = 0.0
    for direction in np.vstack([starts, -starts]):
        length = -1.0
        while (reached := np.linalg.norm(vertex := decision_set.argmax(direction))) > length:
            direction, length = vertex, float(reached) * (1 + 1e-12)
            longest = max(longest, float(reached))
    return longest


@remember
def normalise(problem: Problem) -> Problem:
    """Return the problem with ‖x‖ ≤ 1 and ‖θ‖ ≤ 1, and a note on how if anything changed."""
    if problem.truth:  # which knows its actions as they are, and was made within the unit ball
        return problem
    length = longest_action(problem.decision_set, problem.theta)
    size = float(np.linalg.norm(problem.theta))
    length, size = (value if value > _WITHIN else 1.0 for value in (length, size))
    if length == size == 1:
        return problem
    decision_set, own_features = problem.decision_set, problem.own_features
    if length > 1 and (catalog := as_catalog(decision_set)):
        decision_set = evolve(catalog, features=catalog.features / length)
        own_features = catalog.features if own_features is None else own_features
    elif length > 1:
        decision_set = image(decision_set, 1 / length)
    changes = [f"{what} by {by:.6g}" for what, by in (("actions", length), ("θ", size)) if by > 1]
    note = (
        f"Normalised into the unit ball by dividing {' and '.join(changes)}. Gaps, regret, shifts "
        f"and noise count in units of {length * size:.6g} of your reward."
    )
    ends = problem.rating_range
    return evolve(
        problem,
        decision_set=decision_set,
        theta=problem.theta / size,
        notes=(*problem.notes, note),
        action_scale=problem.action_scale * length,
        own_features=own_features,
        reward_scale=problem.reward_scale * length * size,
        offers=problem.offers and ScaledOffers(problem.offers, length),
        rating_range=ends and (ends[0] / (length * size), ends[1] / (length * size)),
    )


def as_given(problem: Problem, action: Vector) -> tuple[Vector, str | None]:
    """Return an action in the user's own coordinates, and its name if it is a catalogue's item."""
    if not isinstance(problem.decision_set, Catalog):
        return action * problem.action_scale, None
    row = problem.decision_set.rows_of(action)[0]
    own = action if problem.own_features is None else problem.own_features[row]
    return own.copy(), problem.decision_set.names[row]
