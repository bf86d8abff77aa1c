"""Linear programmes: one at a time by HiGHS, or many on the same rows by the dual simplex."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from banditlab.arrays import Counts, Matrix, Vector
from banditlab.errors import InputError
from banditlab.geometry.failures import BADLY_SCALED
from banditlab.geometry.rows import slices

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_FEASIBLE = 1e-9


def minimise(
    costs: Vector,
    rows: Matrix,
    bounds: Vector,
    ranges: tuple[float | None, float | None] = (None, None),
) -> "OptimizeResult":
    """Solve a linear programme that is known to have an optimum, by the simplex method."""
    from scipy.optimize import linprog

    # HiGHS accepts no tolerance below 1e-10, and at times gives up at that one.
    for tolerance in (1e-10, 1e-8):
        result = linprog(
            costs,
            A_ub=rows,
            b_ub=bounds,
            bounds=ranges,
            method="highs-ds",
            options={
                "presolve": False,
                "primal_feasibility_tolerance": tolerance,
                "dual_feasibility_tolerance": tolerance,
            },
        )
        if result.status == 0:
            return result
    raise InputError(BADLY_SCALED)


class DualSimplex:
    """Maximises direction·y over {y : Py ≤ 1}, and over its facets, from above.

    The set lies within `radius` of the origin. A step of this method is one product with the rows,
    where HiGHS spends far longer on reading them. It makes no promise to finish.
    """

    def __init__(self, rows: Matrix, direction: Vector, radius: float) -> None:
        self._rows = rows
        # A fixed, uneven nudge breaks the ties on which the method could circle.
        nudge = 1e-12 * (2 + np.cos(np.arange(len(direction)) ** 2.0))
        self._goal = direction / np.abs(direction).max() + nudge
        # The best corner of a box around the set is where the descent starts.
        edges = np.diag(np.where(self._goal >= 0, radius, -radius))[np.newaxis]
        basis = np.full((1, len(direction)), -1)
        _, solved = self._descend(edges, edges.sum(axis=2), basis, None, -np.inf)
        self._basis: Counts = basis[0]
        self.solved = bool(solved[0] and basis.min() >= 0)

    def top(self) -> Vector:
        """Return the best point, if `solved`."""
        rows = self._rows[self._basis]
        return np.linalg.solve(rows, np.ones(len(rows))).astype(np.float64)

    def best_facets(self, facets: Counts) -> Counts:
        """Return the facet that holds the best point, and any others that were not ruled out."""
        inverse, dim = np.linalg.inv(self._rows[self._basis]), len(self._basis)
        # The nearest facets go first, since a good floor cuts the others short.
        facets = facets[np.argsort(-self._rows[facets] @ self.top(), kind="stable")]
        bounds, solved = np.zeros(len(facets)), np.zeros(len(facets), dtype=np.bool_)
        floor = -np.inf
        for part in slices(len(facets), len(self._rows) + dim**2):
            count = len(facets[part])
            edges, basis = np.tile(inverse, (count, 1, 1)), np.tile(self._basis, (count, 1))
            found = self._descend(edges, edges.sum(axis=2), basis, facets[part], floor)
            bounds[part], solved[part] = found
            floor = bounds[solved].max(initial=-np.inf)
        chosen = ~solved & (bounds > floor)
        chosen[np.flatnonzero(solved & (bounds == floor))[:1]] = True
        return np.sort(facets[chosen])

    def _descend(
        self, edges: Matrix, points: Matrix, basis: Counts, facets: Counts | None, floor: float
    ) -> tuple[Vector, NDArray[np.bool_]]:
        """Pivot a stack of programmes in place, where `edges` are the inverses of their bases.

        Return a bound on each, and whether it is the optimum. The work on one stops when its bound
        falls below `floor` or another's optimum. A row that passes the set by has the bound −∞.
        """
        count, dim = points.shape
        bounds, solved = points @ self._goal, np.zeros(count, dtype=np.bool_)
        live, pinned = np.arange(count), np.zeros((count, dim), dtype=np.bool_)
        for step in range(50 + 30 * dim):
            if facets is not None and step == 0:
                # The facet's own row comes in reversed, and stays.
                entering, sign = facets, -1.0
            else:
                heights = points[live] @ self._rows.T
                entering, sign = heights.argmax(axis=1), 1.0
                outside = heights[np.arange(len(live)), entering] > 1 + _FEASIBLE
                solved[live[~outside]] = True
                floor = max(floor, bounds[solved].max(initial=-np.inf))
                going = outside & (bounds[live] > floor)
                live, entering = live[going], entering[going]
            if not len(live):
                break
            each, inverse = np.arange(len(live)), edges[live]
            excess = sign * (np.einsum("ij,ij->i", self._rows[entering], points[live]) - 1)
            speeds = sign * (self._rows[entering, np.newaxis] @ inverse)[:, 0]
            usable = ~pinned[live] & (speeds > 1e-9 * np.abs(speeds).max(axis=1, keepdims=True))
            prices = np.maximum(self._goal @ inverse, 0)
            ratios = np.divide(prices, speeds, out=np.full_like(speeds, np.inf), where=usable)
            leaving, possible = ratios.argmin(axis=1), usable.any(axis=1)
            pivots = np.where(possible, speeds[each, leaving], np.inf)
            edge = inverse[each, :, leaving] / pivots[:, np.newaxis]
            inverse -= edge[:, :, np.newaxis] * speeds[:, np.newaxis]
            inverse[each, :, leaving] = edge
            edges[live], basis[live, leaving], pinned[live, leaving] = inverse, entering, sign < 0
            points[live] -= edge * excess[:, np.newaxis]
            bounds[live] = np.where(possible, points[live] @ self._goal, -np.inf)
            live = live[possible]
        return bounds, solved
