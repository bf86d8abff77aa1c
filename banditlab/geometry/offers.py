"""The built-in sources of offers."""

import math

import numpy as np
from attrs import frozen

from banditlab.arrays import Counts, Matrix, read_only
from banditlab.errors import InputError
from banditlab.geometry.catalog import Catalog
from banditlab.geometry.hull import distinct_rows
from banditlab.geometry.queries import list_vertices
from banditlab.model.environment import DecisionSet, MakesOffers
from banditlab.model.problem import Problem

_FEW = 64  # up to here, comparing each draw with those before it is the quicker way


@frozen(eq=False)
class RandomItems:
    """Offers `size` different items, each set of them as likely as any other."""

    actions: Matrix
    items: Counts
    """The action of each item. Items may share one."""
    size: int

    def draw(self, rounds: int, rng: np.random.Generator) -> Matrix:
        return self.actions[self.draw_rows(rounds, rng)]

    def draw_rows(self, rounds: int, rng: np.random.Generator) -> Counts:
        """Return the actions on offer, by number, in a row a round."""
        count = len(self.items)
        picks = np.empty((rounds, self.size), dtype=np.int64)
        if self.size == count:
            picks[:] = np.arange(count)
        elif self.size > _FEW:
            picks[:] = [rng.choice(count, self.size, replace=False) for _ in range(rounds)]
        else:  # Floyd's sampler, for all rounds at once
            for place, top in enumerate(range(count - self.size, count)):
                pick = rng.integers(top + 1, size=rounds)
                taken = (picks[:, :place] == pick[:, np.newaxis]).any(axis=1)
                picks[:, place] = np.where(taken, top, pick)
        return self.items[np.sort(picks)]


def random_items(decision_set: DecisionSet, size: int) -> RandomItems:
    """Return offers of a catalogue's items, or of the points that a set lists."""
    if isinstance(decision_set, Catalog):
        rows = decision_set.features
    else:
        rows = list_vertices(decision_set, "An offer")
    if size > len(rows):
        raise InputError(f"An offer of {size:,} is more than the set's {len(rows):,} actions.")
    first, items = distinct_rows(rows)
    return RandomItems(read_only(rows[first]), items, size)


@frozen
class FreshActions:
    """Offers `size` new actions, uniform in the cube whose corners have length 1."""

    dim: int
    size: int

    def draw(self, rounds: int, rng: np.random.Generator) -> Matrix:
        side = 1 / math.sqrt(self.dim)
        actions = rng.random((rounds, self.size, self.dim))  # the draws of `uniform`, but sooner
        actions *= 2 * side
        actions -= side
        return actions


@frozen
class ScaledOffers:
    """Another source's offers, divided by a length."""

    source: MakesOffers
    length: float

    def draw(self, rounds: int, rng: np.random.Generator) -> Matrix:
        return np.divide(self.source.draw(rounds, rng), self.length)


def recurs(problem: Problem) -> bool:
    """Tell whether a problem's actions are known to come up again and again."""
    return problem.offers is None or isinstance(problem.offers, RandomItems)
