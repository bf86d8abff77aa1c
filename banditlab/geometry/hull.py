"""The convex hull of a list of points, explored only as far as questions require."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from banditlab.arrays import EPSILON, Counts, Matrix, Vector, finite_array
from banditlab.errors import InputError
from banditlab.geometry.failures import BADLY_SCALED_POINTS, failing_as
from banditlab.geometry.frame import frame_of_rows
from banditlab.geometry.lifted import LiftedRows
from banditlab.geometry.mixtures import KnownMixtures, nearest_mixture
from banditlab.geometry.rows import LARGE, RowIndex, blocks, slices
from banditlab.limits import MAX_DIM, MAX_POINTS
from banditlab.model.frame import MEMBERSHIP
from banditlab.ties import TIED, ranking

_UNKNOWN, _EXTREME, _INNER = 0, 1, 2
_MOST_LEANS = 20
_COSTLY_DIM = 30  # from here, finding a mixture takes far longer than adjusting a known one


def checked_points(values: ArrayLike) -> Matrix:
    """Return a user's points as an array, or refuse them."""
    points = finite_array(values, "The points", 2)
    if points.shape[1] > MAX_DIM:
        raise InputError(f"The points have {points.shape[1]} coordinates; the limit is {MAX_DIM}.")
    if len(points) > MAX_POINTS:
        raise InputError(f"There are {len(points):,} points; the limit is {MAX_POINTS:,}.")
    return points


class Hull:
    """Answers the oracle's questions about the hull of some points, or of the `chosen` ones.

    Whatever is as large as the points is made when a question first needs it.
    """

    def __init__(self, points: Matrix, chosen: Counts | None = None) -> None:
        self._points, self.index = points, RowIndex(points)
        if chosen is None:
            chosen = np.flatnonzero(self.index.originals() == np.arange(len(points)))
        self.chosen = chosen
        """Where the points stand in the user's array, less repeats."""
        self.frame = frame_of_rows(points, chosen)
        parts = map(self.frame.localise, blocks(points, chosen))
        squares = np.concatenate([np.einsum("ij,ij->i", local, local) for local in parts])
        # Outermost first: among tied points, the one furthest from the middle is a vertex.
        self._order = chosen[ranking(squares)]
        self._reach = np.maximum(-points.min(axis=0), points.max(axis=0))
        self._status = np.full(len(chosen), _UNKNOWN, dtype=np.int8)
        self._tolerance = 1e-10 + self.frame.resolution
        is_near = points.size > LARGE and (np.abs(self.frame.origin) <= 0.9 * self._reach).all()
        self._uncopied = LiftedRows(points, self._order, self.frame) if is_near else None

    @cached_property
    def distinct(self) -> Matrix:
        """The points in the user's order, less repeats."""
        points = self._points
        parts = (points[part] for part in slices(*points.shape))
        has_minus_zero = any(np.signbit(part[part == 0]).any() for part in parts)
        if len(self.chosen) == len(points) and points.flags.c_contiguous and not has_minus_zero:
            return points
        return self._rows(self.chosen)

    def argmax(self, direction: Vector) -> Vector:
        return self._row(self._first_best(self._scores(direction), direction))

    def runner_up(self, direction: Vector) -> Vector:
        scores = self._scores(direction)
        best = self._first_best(scores, direction)
        scores[best] = -np.inf
        while True:
            scores[self._status == _INNER] = -np.inf
            index = self._first_best(scores, direction)
            if scores[index] == -np.inf:
                raise InputError("The points are too close together to tell two vertices apart.")
            apart = np.abs(self._lifted[index] - self._lifted[best]).max() > self._same_place
            if apart and self._is_extreme(index):
                return self._row(index)
            scores[index] = -np.inf

    def contains(self, point: Vector) -> bool:
        """Tell whether the point lies in the hull."""
        if point in self.index:
            return True
        if not self.frame.spans(point):
            return False
        target = np.append(self.frame.localise(point), 1)
        if len(self._near(target)) or self._mixtures.reach(target):
            return True
        weights, miss = nearest_mixture(self._lifted, target)
        inside = miss <= MEMBERSHIP + self.frame.resolution
        if inside and self.frame.dim >= _COSTLY_DIM:
            self._mixtures.add(weights)
        return inside

    def mixture(self, point: Vector) -> tuple[Matrix, Vector] | None:
        """Return at most d + 1 points and weights whose mean is `point`; None if it is outside."""
        if not self.frame.spans(point):
            return None
        # Many mixtures can have one mean. Fixed, uneven lengths choose one, so rounding does not.
        uneven = 1 + np.cos(np.arange(len(self._lifted)) ** 2.0) / 1_000
        target = np.append(self.frame.localise(point), 1)
        weights, miss = nearest_mixture(self._lifted, target, lengths=uneven)
        if miss > MEMBERSHIP + self.frame.resolution:
            return None
        used = np.flatnonzero(weights > TIED)
        return self._rows(self._order[used]), weights[used] / weights.sum()

    def extreme_points(self) -> Matrix:
        """Return the vertices alone, in the user's order."""
        kept = np.zeros(len(self._order), dtype=np.bool_)
        for index in range(len(kept)):
            kept[index] = (
                self._is_extreme(index) and not kept[self._near(self._lifted[index])].any()
            )
        return self._rows(np.sort(self._order[kept]))

    def _scores(self, direction: Vector) -> Vector:
        return self._uncopied.scores(direction) if self._uncopied else self._centred @ direction

    @cached_property
    def _centred(self) -> Matrix:
        centred: Matrix = np.ascontiguousarray(self._points[self._order])
        centred -= self.frame.origin
        return centred

    @cached_property
    def _lifted(self) -> Matrix | LiftedRows:
        """The local points, outermost first, each with a 1 appended."""
        if self._uncopied:
            return self._uncopied
        lifted = np.ones((len(self._order), self.frame.dim + 1))
        # The rows are localised in the user's order, as their rounding can depend on it.
        places = np.argsort(self._order)
        parts = slices(len(places), self._points.shape[1])
        for part, block in zip(parts, blocks(self._points, self.chosen), strict=True):
            lifted[places[part], :-1] = self.frame.localise(block)
        return lifted

    @cached_property
    def _mixtures(self) -> KnownMixtures:
        return KnownMixtures(self._lifted)

    @property
    def _same_place(self) -> float:
        return 10 * self._tolerance

    def _row(self, index: int) -> Vector:
        row: Vector = self._points[self._order[index]] + 0.0
        row.setflags(write=False)
        return row

    def _rows(self, places: Counts) -> Matrix:
        rows: Matrix = np.ascontiguousarray(self._points[places])
        rows += 0.0
        rows.setflags(write=False)
        return rows

    def _first_best(self, scores: Vector, direction: Vector) -> int:
        top = scores.max()
        # The points' own rounding grows with their distance, the direction's with their spread.
        rounding = 4 * EPSILON * (self._reach @ np.abs(direction)) + TIED / 10 * abs(top)
        return int((scores >= top - rounding).argmax())

    def _near(self, point: Vector) -> Counts:
        """Return the points that are in the same place as this lifted one."""
        rows = self._lifted
        firsts = rows @ np.eye(len(point))[0] if isinstance(rows, LiftedRows) else rows[:, 0]
        near = np.flatnonzero(np.abs(firsts - point[0]) <= self._same_place)
        same: Counts = near[np.abs(rows[near] - point).max(axis=1) <= self._same_place]
        return same

    def _is_extreme(self, index: int) -> bool:
        if self._status[index] == _UNKNOWN:
            self._classify(index)
        return bool(self._status[index] == _EXTREME)

    @failing_as(BADLY_SCALED_POINTS)
    def _classify(self, index: int) -> None:
        lifted, point = self._lifted, self._lifted[index]
        # Two copies of a vertex that differ by rounding must not each disqualify the other.
        copies = self._near(point)
        if self._stands_out(point, copies):
            self._status[index] = _EXTREME
            return
        weights, miss = nearest_mixture(lifted, point, copies)
        if miss > self._tolerance:
            self._status[index] = _EXTREME
            return
        self._status[index] = _INNER
        # The simplex that holds this point may hold thousands more: settle them all at once.
        corners = lifted[np.flatnonzero(weights > 0)]
        inverse = np.linalg.pinv(corners)
        for part in slices(*lifted.shape):
            shares = (rows := lifted[part]) @ inverse
            inside = np.flatnonzero((shares.min(axis=1) >= -EPSILON) & (shares.max(axis=1) < 0.999))
            errors = np.abs(shares[inside] @ corners - rows[inside]).max(axis=1)
            self._status[part][inside[errors <= self._tolerance / 10]] = _INNER

    def _stands_out(self, point: Vector, copies: Counts) -> bool:
        """Look for a direction in which the point is alone in front, which proves it a vertex.

        Its own direction often does. If not, we lean away from the rival that is furthest ahead.
        """
        direction = point
        for _ in range(_MOST_LEANS):
            scores = self._lifted @ direction
            scores[copies] = -np.inf
            rival = int(scores.argmax())
            lead, away = point @ direction - scores[rival], point - self._lifted[rival]
            if lead > self._same_place * max(1, float(np.linalg.norm(direction[:-1]))):
                return True
            direction = direction + (0.2 - lead / (away @ away)) * away
        return False


def distinct_rows(points: Matrix) -> tuple[Counts, Counts]:
    """Return where each distinct row first stands, and which of those each row equals."""
    first, copies = np.unique(RowIndex(points).originals(), return_inverse=True)
    # They go in the order of their bytes: the last bits of a fit, and so its runs, depend on that.
    rows = np.ascontiguousarray(points[first])
    rows += 0.0
    order = np.argsort(rows.view(np.dtype((np.void, rows.itemsize * rows.shape[1]))).ravel())
    return first[order], np.argsort(order)[copies]
