"""The user's decision set, as a live policy sees it."""

import math

import numpy as np

from banditlab.arrays import Vector
from banditlab.geometry import Catalog
from banditlab.geometry.own_units import written_features
from banditlab.geometry.scaling import as_catalog, image, longest_action
from banditlab.model.environment import DecisionSet
from banditlab.model.own_units import OwnUnits

_HALF = math.sqrt(0.5)


class ScaledSet:
    """Scales actions into the unit ball and appends a constant coordinate.

    Real rewards have a baseline, and the constant gives a linear model its intercept. Given the
    same `factor`, every machine computes the same actions to the last bit, as saved agents need.
    """

    def __init__(self, source: DecisionSet, factor: float | None = None) -> None:
        self.source = source
        self._catalog = as_catalog(source)
        self.played: DecisionSet
        if self._catalog is None:
            if factor is None:
                # A power of two, so that actions come back exactly as the set gave them.
                longest = longest_action(source, np.ones(source.dim))
                factor = 2.0 ** math.floor(math.log2(_HALF / longest))
            self.played = image(source, factor, (_HALF,))
        else:
            features = self._catalog.features
            low, high = features.min(axis=0), features.max(axis=0)
            spread = (features - (low + high) / 2) / np.where(high > low, high - low, 1)
            if factor is None:
                factor = _HALF / float(np.linalg.norm(spread, axis=1).max())
            self.played = Catalog(np.column_stack([spread * factor, np.full(len(spread), _HALF)]))
        self.factor = factor

    def present(self, action: Vector, rng: np.random.Generator) -> tuple[Vector, str | None, int]:
        """Return the user's own action, its item's name, and how many items it was drawn from."""
        if self._catalog is None:
            return action[:-1] / self.factor, None, 1
        assert isinstance(self.played, Catalog)
        rows = self.played.rows_of(action)
        row = rows[int(rng.integers(len(rows)))]
        return self._catalog.features[row].copy(), self._catalog.names[row], len(rows)

    def own_units(self, reward_range: tuple[float, float]) -> OwnUnits:
        """Return what undoes this scaling, and that of the rewards to [−1, 1]."""
        (low, high), items = reward_range, self._catalog
        return OwnUnits(
            names=items.names if items else (),
            features=written_features(items) if items else None,
            columns=items.feature_names if items else (),
            dim=self.source.dim,
            action_scale=1 / self.factor,
            reward_offset=(low + high) / 2,
            reward_scale=(high - low) / 2,
            ends=(-1.0, 1.0),
        )
