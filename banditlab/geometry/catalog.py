"""A finite list of named items."""

from collections.abc import Iterable

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from banditlab.arrays import Counts, Matrix, Vector, read_only
from banditlab.errors import InputError
from banditlab.geometry.hull import Hull, checked_points
from banditlab.limits import MAX_DIM
from banditlab.model.environment import DecisionSet
from banditlab.text import plural, point, suggest

_NO_FEATURES = read_only(np.zeros((0, 0)))
_SERIAL_STEP = 2.0**-20  # so that the most items that there may be lie in the unit ball


def _features(values: ArrayLike | None) -> Matrix:
    is_empty = isinstance(values, np.ndarray) and values.ndim == 2 and not values.shape[1]
    return _NO_FEATURES if values is None or is_empty else checked_points(values)


def _identities(count: int) -> Matrix:
    """Return rows that say only which item each is."""
    if count < 2:
        raise InputError("A catalogue without features needs the names of at least two items.")
    if count <= MAX_DIM:
        return read_only(np.eye(count))
    return checked_points(np.arange(1, count + 1)[:, np.newaxis] * _SERIAL_STEP)


def _names(names: Iterable[object]) -> tuple[str, ...]:
    return tuple(map(str, names))


@frozen(eq=False, init=False)
class Catalog:
    """Items with `features`, one a row. Only the rows can be played, not the points between.

    Without `names` the items are called "row 1", "row 2" and so on. Without features, as in
    `Catalog(names=[...])`, `has_features` is false and a row only identifies its item. For up to
    400 items the rows are unit vectors. For more they are serial numbers, of no use to a linear
    learner.

    With `feature_names`, which a DataFrame's columns give, an `Agent` matches a table's by name.
    """

    features: Matrix = field(default=None, converter=_features)
    names: tuple[str, ...] = field(default=(), converter=_names, repr=False)
    feature_names: tuple[str, ...] = field(default=(), converter=_names, repr=False)
    has_features: bool = field(init=False, repr=False)
    _hull: Hull = field(init=False, repr=False)

    def __init__(
        self,
        features: ArrayLike | None = None,
        names: Iterable[object] = (),
        *,
        feature_names: Iterable[object] = (),
    ) -> None:
        titles = list(getattr(features, "columns", ()))
        are_names = len({title for title in titles if isinstance(title, str)}) == len(titles)
        self.__attrs_init__(features, names, _names(feature_names) or titles * are_names)

    def __attrs_post_init__(self) -> None:
        object.__setattr__(self, "has_features", self.features is not _NO_FEATURES)
        if not self.has_features:
            object.__setattr__(self, "features", _identities(len(self.names)))
        count = len(self.features)
        if not self.names:
            object.__setattr__(self, "names", tuple(f"row {n + 1}" for n in range(count)))
        if len(self.names) != count:
            raise InputError(f"There are {plural(len(self.names), 'name')} for {count:,} items.")
        if (titles := self.feature_names) and not self.dim == len(titles) == len(set(titles)):
            raise InputError(f"feature_names must be {plural(self.dim, 'different name')}.")
        object.__setattr__(self, "_hull", Hull(self.features))

    @property
    def dim(self) -> int:
        return self.features.shape[1]

    def argmax(self, direction: ArrayLike) -> Vector:
        return self._hull.argmax(np.asarray(direction, dtype=np.float64))

    def runner_up(self, direction: ArrayLike) -> Vector:
        """Return the second-best item among those that some linear reward makes the best."""
        return self._hull.runner_up(np.asarray(direction, dtype=np.float64))

    def contains(self, action: ArrayLike) -> bool:
        row = np.asarray(action, dtype=np.float64)
        return row.shape == (self.dim,) and row in self._hull.index

    def vertices(self) -> Matrix:
        """Return the distinct rows."""
        return self._hull.distinct

    def lottery(self, mean: Vector) -> tuple[Matrix, Vector]:
        """Return at most d + 1 rows and their probabilities, with this mean."""
        mixture = self._hull.mixture(mean)
        if mixture is None:
            raise InputError(f"No lottery over the items has the mean {point(mean)}.")
        return mixture

    def rows_of(self, action: Vector) -> list[int]:
        """Return the positions of the items that have these features."""
        candidates = np.flatnonzero(self.features[:, 0] == action[0])
        rows: list[int] = candidates[(self.features[candidates] == action).all(axis=1)].tolist()
        return rows

    def locate(self, actions: Matrix) -> Counts:
        """Return the position of the first item that each action stands for, or −1."""
        return self._hull.index.find(actions)

    def find(self, name: str) -> Vector:
        """Return the features of the named item. Letter case matters only if it must."""
        folded = name.strip().casefold()
        rows = [row for row, known in enumerate(self.names) if known == name] or [
            row for row, known in enumerate(self.names) if known.strip().casefold() == folded
        ]
        if not rows:
            raise InputError(f'No item is called "{name}". {suggest(name, self.names)}')
        features: Vector = self.features[rows[0]]
        if (self.features[rows] != features).any():
            raise InputError(f'{len(rows)} different items are called "{name}". Rename them.')
        return features


def require_features(learner: object, decision_set: DecisionSet) -> None:
    """Refuse a learner that would take items' serial numbers for a feature."""
    is_bare = isinstance(decision_set, Catalog) and not decision_set.has_features
    if is_bare and decision_set.dim == 1 and getattr(learner, "needs_features", True):
        raise InputError(
            f"{type(learner).__name__} needs features, or at most {MAX_DIM} items without them. "
            "Use merit or thompson, or keep the most rated items, as with --top 100. A learner "
            "that only tells items apart says so with needs_features = False."
        )
