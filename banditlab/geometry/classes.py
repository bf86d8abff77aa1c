"""Labelled examples as a contextual bandit, with an arm for each class."""

from functools import cached_property

import numpy as np
from attrs import frozen

from banditlab.arrays import Counts, Matrix, Vector, read_only
from banditlab.errors import InputError
from banditlab.geometry.rows import RowIndex


@frozen(eq=False)
class ClassArms:
    """For each example and class, the action with the example's context in that class's block.

    It is both the decision set and the source of offers, and never lists all of its actions.
    A context has length 1 and ends in a positive number, by which an action's block is known.
    """

    contexts: Matrix
    count: int
    """The number of classes."""

    @property
    def dim(self) -> int:
        return self.count * self.contexts.shape[1]

    def argmax(self, direction: Vector) -> Vector:
        return self._at(int(self._scores(direction).argmax()))

    def runner_up(self, direction: Vector) -> Vector:
        scores = self._scores(direction)
        scores[scores.argmax()] = -np.inf
        return self._at(int(scores.argmax()))

    def contains(self, action: Vector) -> bool:
        if np.shape(action) != (self.dim,):
            return False
        (row,), (arm,) = self.locate(action[np.newaxis])
        return bool(row >= 0 and np.array_equal(action, self.action(row, arm)))

    def draw(self, rounds: int, rng: np.random.Generator) -> Matrix:
        """Return the arms of so many examples, drawn with replacement."""
        drawn = self.contexts[rng.integers(len(self.contexts), size=rounds)]
        offers = np.zeros((rounds, self.count, self.count, drawn.shape[1]))
        offers[:, np.arange(self.count), np.arange(self.count)] = drawn[:, np.newaxis]
        return offers.reshape(rounds, self.count, self.dim)

    def action(self, row: int, arm: int) -> Vector:
        """Return the action that gives an example a class."""
        blocks = np.zeros((self.count, self.contexts.shape[1]))
        blocks[arm] = self.contexts[row]
        return read_only(blocks.ravel())

    def locate(self, actions: Matrix) -> tuple[Counts, Counts]:
        """Return each action's example, or −1, and its class."""
        blocks = actions.reshape(len(actions), self.count, -1)
        arms = blocks[:, :, -1].argmax(axis=1)
        return self._index.find(blocks[np.arange(len(actions)), arms]), arms

    @cached_property
    def _index(self) -> RowIndex:
        return RowIndex(self.contexts)

    def _scores(self, direction: Vector) -> Vector:
        return (self.contexts @ np.reshape(direction, (self.count, -1)).T).ravel()

    def _at(self, place: int) -> Vector:
        return self.action(*divmod(place, self.count))


class RightClass:
    """The truth that pays 1 for an example's own class, and 0 for any other."""

    def __init__(self, arms: ClassArms, labels: Counts) -> None:
        self._arms, self._labels = arms, labels
        self.best = arms.action(0, labels[0])
        self.runner_up = self.worst = arms.action(0, (labels[0] + 1) % arms.count)

    def means(self, actions: Matrix) -> Vector:
        rows, arms = self._arms.locate(actions)
        if rows.min(initial=0) < 0:
            raise InputError("Only the table's own examples have a class.")
        means: Vector = (self._labels[rows] == arms).astype(np.float64)
        return means
