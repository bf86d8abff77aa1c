"""The actions of a policy that plays many rounds by itself."""

from functools import cached_property

import numpy as np
from attrs import frozen

from banditlab.arrays import Counts, Matrix, Vector
from banditlab.engine.match import Match


@frozen(eq=False)
class Arms:
    """Some actions, with their means. Those that never come up again have no keys."""

    actions: Matrix
    means: Vector
    keys: list[bytes] | None

    @cached_property
    def places(self) -> dict[bytes, int]:
        """The row of each key."""
        return {key: row for row, key in enumerate(self.keys or ())}

    @cached_property
    def ranks(self) -> Counts:
        """Each action's place in the order of the keys, which breaks ties for favourite."""
        keys = self.keys or []
        return np.argsort(sorted(range(len(keys)), key=keys.__getitem__))

    def record(self, match: Match, chosen: Counts, honest: Vector) -> None:
        """Count some plays, and show them to an adversary that watches."""
        opponent = match.opponent
        watched = opponent is not None and opponent.watches
        if self.keys is None and not watched:
            return
        counts = np.bincount(chosen)
        rows = np.flatnonzero(counts)
        if keys := self.keys:
            match.tally.add(zip([keys[row] for row in rows], counts[rows].tolist(), strict=True))
        if opponent and watched:
            totals = np.bincount(chosen, honest)[rows].astype(np.float64)
            opponent.show(self.actions[rows], counts[rows], totals)
