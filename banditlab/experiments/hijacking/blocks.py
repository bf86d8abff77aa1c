"""A live rule that is asked once for many visits, and told their ratings at once.

It gets what an `Agent` would give it, if every decision were answered before the next.
"""

from typing import cast

import numpy as np

from banditlab.arrays import Counts, Matrix, Vector
from banditlab.online.batch_driver import BatchDriver
from banditlab.online.current_setting import CurrentSetting
from banditlab.online.items import Items
from banditlab.rules.live import LiveRounds
from banditlab.rules.protocols import widened
from banditlab.rules.rounds import teach

_MOST_SINGLE = 2_000  # ratings of one item in a block; the rest come as their sum


class Batches:
    """A batch rule, whose block is its batch."""

    def __init__(self, driver: BatchDriver) -> None:
        self._driver, self._policy = driver, driver.policy

    def plan(self) -> tuple[Counts, Vector, int]:
        self._policy.begin(None)
        self._rows = cast(Counts, self._policy.choices)
        return self._rows, self._policy.chances, self._policy.left

    def learn_block(self, table: Counts, levels: Vector) -> None:
        shown, policy = np.flatnonzero(table.any(axis=1)), self._policy
        table, points = table[shown], self._driver.setting.points[self._rows[shown]]
        self._driver.calibrate(*_merged_ratings(points, table, levels))
        rows, counts, totals = _single_ratings(table, levels)
        policy.learn_totals(points[rows], policy.memos[shown[rows]], counts, totals)


class HeldChoices:
    """A rule for each round that holds its choice. Items with equal features share it evenly."""

    def __init__(self, setting: CurrentSetting) -> None:
        self._setting, self._policy = setting, cast(LiveRounds, setting.policy)

    def plan(self) -> tuple[Counts, Vector, int]:
        place, _ = self._policy.choose(self._setting.waiting)
        visits, self._policy.left = self._policy.left + 1, 0
        rows = cast(Items, self._setting.choices).twins(place)
        return rows, np.full(len(rows), 1 / len(rows)), visits

    def learn_block(self, table: Counts, levels: Vector) -> None:
        policy, count = self._policy, int(table.sum())
        points = self._setting.points[[policy.row] * len(table)]
        self._setting.calibrate(*_merged_ratings(points, table, levels))
        action = widened(np.append(1.0, points[0]), policy.width + 1)
        teach(policy.rule, action, float(table.sum(axis=0) @ levels) / count, count)


def _merged_ratings(points: Matrix, table: Counts, levels: Vector) -> tuple[Matrix, Vector]:
    """Return answers for the calibration, which sums products: n equal ones are one times √n."""
    rows, columns = np.nonzero(table)
    roots = np.sqrt(table[rows, columns])
    return np.column_stack([roots, points[rows] * roots[:, np.newaxis]]), levels[columns] * roots


def _single_ratings(table: Counts, levels: Vector) -> tuple[Counts, Vector, Vector]:
    """Return a row, a count and a sum for each rating, as a rule reads the noise from those."""
    shares = np.minimum(_MOST_SINGLE / table.sum(axis=1, keepdims=True), 1)
    singles = np.ceil(table * shares).astype(np.int64)
    rows, columns = np.divmod(np.repeat(np.arange(table.size), singles.ravel()), len(levels))
    more = np.flatnonzero((rest := table - singles).any(axis=1))
    return (
        np.append(rows, more),
        np.append(np.ones(len(rows)), rest[more].sum(axis=1)),
        np.append(levels[columns], rest[more] @ levels),
    )
