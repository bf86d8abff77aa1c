"""A polytope given by points."""

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from banditlab.arrays import Matrix, Vector
from banditlab.geometry.hull import Hull, checked_points
from banditlab.geometry.rounding import rounded_copies, warn_of_rounding
from banditlab.text import plural, point


@frozen(eq=False)
class VertexPolytope:
    """The convex hull of `points`, one a row. They may repeat, or lie inside, or in a plane.

    A point that repeats an earlier one but for rounding is no vertex of its own.
    """

    points: Matrix = field(converter=checked_points)
    _hull: Hull = field(init=False, repr=False)
    _oracle: Hull = field(init=False, repr=False)

    def __attrs_post_init__(self) -> None:
        oracle = hull = Hull(self.points)
        copies = rounded_copies(self.points, hull.chosen, hull.frame)
        if len(copies):
            oracle = Hull(self.points, np.setdiff1d(hull.chosen, copies))
            warn_of_rounding(
                f"Left out {plural(len(copies), 'point')} that only rounding sets apart from an "
                f"earlier one, starting with row {copies[0] + 1}, {point(self.points[copies[0]])}."
            )
        object.__setattr__(self, "_hull", hull)
        object.__setattr__(self, "_oracle", oracle)

    @property
    def dim(self) -> int:
        return self.points.shape[1]

    def argmax(self, direction: ArrayLike) -> Vector:
        return self._oracle.argmax(np.asarray(direction, dtype=np.float64))

    def runner_up(self, direction: ArrayLike) -> Vector:
        return self._oracle.runner_up(np.asarray(direction, dtype=np.float64))

    def contains(self, action: ArrayLike) -> bool:
        place = np.asarray(action, dtype=np.float64)
        return place.shape == (self.dim,) and self._hull.contains(place)

    def vertices(self) -> Matrix:
        return self._oracle.distinct
