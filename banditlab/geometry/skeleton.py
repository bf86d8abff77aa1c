"""The vertices and edges of {y : Py ≤ 1}, visited only as far as questions require."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from banditlab.arrays import Counts, Matrix, Vector
from banditlab.errors import InputError
from banditlab.geometry.edges import edge_directions, few_edge_directions
from banditlab.geometry.failures import BADLY_SCALED
from banditlab.geometry.interior import split_space
from banditlab.geometry.simplex import DualSimplex, minimise
from banditlab.limits import MAX_VERTICES
from banditlab.ties import first_max

Corner = tuple[int, ...]
"""A vertex, named by the rows that it touches. Its coordinates follow from these alone, so the
same vertex is the same to the last bit however it was reached."""

_WALKING_DIM = 10  # up to here, following remembered edges beats calling the solver
_MANY_ROWS = 200  # from here, the dual simplex beats HiGHS
_ROWS_AN_AXIS = 8  # at a vertex with more, the edges may well be fewer than the rows
_MOST_REMEMBERED = 2_000
_FINE_ERROR = 2e-8
_MOST_TRIED = 64


class Skeleton:
    """Answers the oracle's questions about a bounded polytope that holds the unit ball.

    The rows are off by up to `resolution` from our arithmetic, and `error` from the user's digits.
    """

    def __init__(self, rows: Matrix, resolution: float, error: float) -> None:
        self.kept = np.sort(np.unique(rows.round(12), axis=0, return_index=True)[1])
        """Which of the given rows are `rows`: all but the repeats."""
        self.rows, self._radius = rows[self.kept], 2.0 * len(rows)
        self._dim = rows.shape[1]
        # Rounding splits a degenerate vertex into a cluster, which this tolerance joins again.
        # A cluster of about the tolerance's own size is neither one vertex nor many, so we keep
        # well clear of the wide clusters that short numbers make, and leave those to the caller.
        allowance = 1e-9 + 300 * error if error < _FINE_ERROR else 1e-12
        self._touching = min(allowance + 300 * resolution, 1e-4)
        self._adjacent: dict[Corner, Matrix | None] = {}
        self._searched: dict[Corner, Matrix | None] = {}
        self._latest: tuple[bytes, Corner] = b"", ()
        self._places: dict[Corner, Vector] = {}

    def place(self, corner: Corner) -> Vector:
        """Return a vertex's coordinates."""
        place = self._places.get(corner)
        if place is None:
            rows = self.rows[list(corner)]
            place = np.linalg.lstsq(rows, np.ones(len(rows)))[0].astype(np.float64)
            if len(self._places) < 10 * _MOST_REMEMBERED:
                self._places[corner] = place
        return place

    def best(self, direction: Vector) -> Corner:
        """Return a vertex that goes furthest. The answer never depends on earlier questions."""
        key, corner = self._latest
        if key != direction.tobytes():
            corner = self._known_best(direction) or self._climb(direction)
            self._latest = direction.tobytes(), corner
        return corner

    def second_best(self, best: Corner, direction: Vector) -> Corner:
        """Return the runner-up, which always shares an edge with the best vertex."""
        ends = self._all_neighbours(best)
        if ends is None:
            return self.best_beyond(best, direction)
        return self._settle(ends[first_max(ends @ direction)], direction)

    def best_beyond(self, touched: Corner, direction: Vector) -> Corner:
        """Return the best vertex on any other row. Only one corner lies on none."""
        far = np.delete(np.arange(len(self.rows)), touched)
        ends = np.array(list(self._best_of_facets(self._promising(far, direction), direction)))
        if not len(ends):  # rounding misled the screening
            ends = np.array(list(self._best_of_facets(far, direction)))
        if not len(ends):
            raise InputError(BADLY_SCALED)
        return self._settle(ends[first_max(ends @ direction)], direction)

    def corners(self) -> list[Corner]:
        """List every vertex by a search along the edges."""
        found = [self._start]
        seen = set(found)
        for corner in found:
            ends = self._all_neighbours(corner)
            if ends is None:
                raise InputError("the polytope's vertices are too degenerate to list")
            for end in ends:
                neighbour = self._settle(end, end)
                if neighbour not in seen:
                    seen.add(neighbour)
                    found.append(neighbour)
            if len(found) > MAX_VERTICES:
                raise InputError(f"the polytope has more than {MAX_VERTICES:,} vertices")
        return found

    @cached_property
    def _start(self) -> Corner:
        return self._settle(np.zeros(self._dim), np.ones(self._dim))

    def _known_best(self, direction: Vector) -> Corner | None:
        """Return a vertex whose edges took a search, if every one of them leads clearly down."""
        for corner, ends in list(self._searched.items())[:_MOST_TRIED]:
            if ends is not None:
                place = self.place(corner)
                margin = self._touching * np.linalg.norm(direction) * np.linalg.norm(place)
                if ((ends - place) @ direction).max() < -margin:
                    return corner
        return None

    def _climb(self, direction: Vector) -> Corner:
        """Go along edges until none leads higher."""
        corner = self._start if self._dim <= _WALKING_DIM else self._solve(direction)
        visited = {corner}
        while (ends := self._neighbours(corner)) is not None:
            place = self.place(corner)
            gains = (ends - place) @ direction
            if gains.max() <= 1e-13 * np.linalg.norm(direction) * np.linalg.norm(place):
                return corner
            corner = self._settle(ends[first_max(gains)], direction)
            if corner in visited:  # the last gain was rounding
                return corner
            visited.add(corner)
        return corner if self._dim > _WALKING_DIM and len(visited) == 1 else self._solve(direction)

    def _solve(self, direction: Vector) -> Corner:
        with suppress(np.linalg.LinAlgError):
            if (simplex := self._simplex(direction)) and self._holds(top := simplex.top()):
                return self._settle(top, direction)
        costs = -direction / (np.abs(direction).max() or 1)
        return self._settle(minimise(costs, self.rows, np.ones(len(self.rows))).x, direction)

    def _simplex(self, direction: Vector) -> DualSimplex | None:
        if len(self.rows) < max(_MANY_ROWS, 4 * self._dim) or not direction.any():
            return None
        simplex = DualSimplex(self.rows, direction, self._radius)
        return simplex if simplex.solved else None

    def _holds(self, point: Vector) -> bool:
        return bool((self.rows @ point).max() <= 1 + self._touching)

    def _promising(self, facets: Counts, direction: Vector) -> Counts:
        """Leave out the facets whose best point is proved to be no better than another's."""
        with suppress(np.linalg.LinAlgError):
            if simplex := self._simplex(direction):
                return simplex.best_facets(facets)
        return facets

    def _best_of_facets(self, facets: Counts, direction: Vector) -> Iterator[Vector]:
        costs = -direction / (np.abs(direction).max() or 1)
        ones = np.ones(len(self.rows))
        for row in self.rows[facets]:
            # A redundant row may pass the set by, and then it has no facet.
            top = minimise(-row / (np.abs(row).max() or 1), self.rows, ones).x
            if row @ top >= 1 - self._touching:
                bounds = np.append(ones, -min(row @ top, 1))
                yield minimise(costs, np.vstack([self.rows, -row]), bounds).x

    def _settle(self, point: Vector, direction: Vector) -> Corner:
        """Name the vertex at a point; from inside a face, first slide to one that is no worse."""
        for _ in range(2 * self._dim + 1):
            slack = 1 - self.rows @ point
            corner = tuple(np.flatnonzero(slack <= self._touching).tolist())
            if corner in self._adjacent:
                return corner
            _, free = split_space(self.rows[list(corner)], self._touching / 10)
            if not len(free):
                touched = 1 - self.rows @ self.place(corner) <= self._touching
                return tuple(sorted({*corner, *np.flatnonzero(touched).tolist()}))
            ray = free[0] if free[0] @ direction >= 0 else -free[0]
            point = self._follow(point, ray[np.newaxis], corner)[0]
        raise InputError(BADLY_SCALED)

    def _follow(self, point: Vector, rays: Matrix, touched: Corner) -> Matrix:
        """Return where each ray from the point meets the first row that it does not yet touch."""
        rows = np.delete(self.rows, touched, axis=0)
        speeds = (rays @ rows.T / (1 - rows @ point)).max(axis=1)
        ends: Matrix = point + rays / speeds[:, np.newaxis]
        return ends

    def _neighbours(self, corner: Corner) -> Matrix | None:
        """Return the far end of each edge at a vertex, or None if there may be too many."""
        return self._ends(corner, edge_directions, self._adjacent)

    def _all_neighbours(self, corner: Corner) -> Matrix | None:
        """Return the same after a search that is too costly for each step of a climb."""
        ends = self._neighbours(corner)
        if ends is not None or len(corner) <= _ROWS_AN_AXIS * self._dim:
            return ends
        return self._ends(corner, few_edge_directions, self._searched)

    def _ends(
        self,
        corner: Corner,
        edges: Callable[..., Matrix | None],
        known: dict[Corner, Matrix | None],
    ) -> Matrix | None:
        if corner in known:
            return known[corner]
        place = self.place(corner)
        rays = edges(self.rows[list(corner)], place, self._touching)
        ends = None if rays is None else self._follow(place, rays, corner)
        if len(known) < _MOST_REMEMBERED:
            known[corner] = ends
        return ends
