"""Optimal experimental design, which is also the smallest enclosing ellipsoid."""

import numpy as np

from banditlab.arrays import Counts, Matrix, Vector
from banditlab.geometry.failures import BADLY_SCALED_POINTS, failing_as
from banditlab.geometry.rows import LARGE, slices, triangle_of
from banditlab.ties import first_max, ranking

_TIED = 1e-9  # an iteration leaves more rounding than one product does


@failing_as(BADLY_SCALED_POINTS)
def optimal_design(points: Matrix, tolerance: float = 1e-9) -> tuple[Vector, float]:
    """Return weights π on the rows, and g = max xᵀ(Σ π xxᵀ)⁻¹x, as small as it can be.

    The rows must span their d columns. By the Kiefer–Wolfowitz theorem the least g is d, and the
    search stops within a factor 1 + `tolerance` of it. An interior-point method solves a small
    working set, which takes in the rows that it serves worst, so memory follows the input.
    """
    count, dim = points.shape
    points, turn = _orthonormal(points)
    batch = 20 + 10 * dim
    leverage = _squares(points, turn)
    working = np.union1d(_spanning_rows(points, turn, leverage), ranking(leverage)[:batch])
    for attempt in range(200):
        rows = points[working] @ turn
        shares = _interior_point(rows, tolerance / 10)
        root = np.linalg.cholesky(rows.T * shares @ rows)
        variances = _squares(points, turn @ np.linalg.inv(root).T)
        served_badly = np.setdiff1d(np.flatnonzero(variances > dim * (1 + tolerance)), working)
        weights = np.zeros(count)
        weights[working] = shares
        if not len(served_badly):
            break
        worst = served_badly[ranking(variances[served_badly], _TIED)[:batch]]
        # Dropping idle rows keeps the set small; stopping that in the end rules out a cycle.
        useful = (variances[working] > 0.98 * dim) | (shares > 1e-3 / len(shares)) | (attempt > 30)
        working = np.union1d(working[useful], worst)
    return weights, float(variances.max())


def _orthonormal(points: Matrix) -> tuple[Matrix, Matrix]:
    """Return two factors whose product has orthonormal columns with the points' span."""
    if points.size <= LARGE:
        return np.linalg.qr(points)[0], np.eye(points.shape[1])
    triangle = triangle_of((points[part] for part in slices(*points.shape)), points.shape[1])
    return points, np.linalg.inv(triangle).astype(np.float64)


def _squares(points: Matrix, turn: Matrix) -> Vector:
    """Return the squared length of each row of their product."""
    parts = (points[part] @ turn for part in slices(*points.shape))
    return np.concatenate([np.einsum("ij,ij->i", rows, rows) for rows in parts])


def _spanning_rows(points: Matrix, turn: Matrix, left: Vector) -> Counts:
    """Pick d independent rows, each the furthest from the span of those before."""
    span = np.zeros((0, points.shape[1]))
    chosen = []
    for _ in range(points.shape[1]):
        chosen.append(first_max(left, _TIED))
        row = points[chosen[-1]] @ turn
        direction = row - row @ span.T @ span
        span = np.vstack([span, direction / np.linalg.norm(direction)])
        left = left - (points @ (turn @ span[-1])) ** 2
    return np.array(chosen)


def _interior_point(points: Matrix, tolerance: float) -> Vector:
    """Solve xᵢᵀ(Σ u xxᵀ)⁻¹xᵢ + zᵢ = 1, uᵢzᵢ = 0 for u, z ≥ 0, by Mehrotra's method."""
    from scipy.linalg import LinAlgError, cho_factor, cho_solve

    count, dim = points.shape
    weights, slack = np.full(count, dim / count), np.ones(count)
    gram = np.empty((count, count))  # which is also factorised in place
    for _ in range(100):
        whitened = points @ np.linalg.inv(np.linalg.cholesky(points.T * weights @ points)).T
        np.matmul(whitened, whitened.T, out=gram)
        variances = gram.diagonal().copy()
        if variances.max() * weights.sum() <= dim * (1 + tolerance):
            break
        gram *= gram
        gram[np.diag_indices(count)] += slack / weights + 1e-14
        try:
            factor = cho_factor(gram.T, overwrite_a=True, check_finite=False)
        except LinAlgError:  # rounding has caught up; callers certify what was reached
            break
        goal = np.zeros(count)
        for corrected in (False, True):
            step = cho_solve(factor, variances - 1 + goal / weights, check_finite=False)
            slack_step = (goal - slack * step) / weights - slack
            shrinking = max((-step / weights).max(), (-slack_step / slack).max())
            length = min(1.0, 0.99 / max(shrinking, 1e-9))
            if not corrected:
                gap = weights @ slack
                reached = (weights + length * step) @ (slack + length * slack_step)
                centring = max((reached / gap) ** 2, 1e-2)
                goal = centring * gap / count - length * step * slack_step
        weights, slack = weights + length * step, slack + length * slack_step
    shares: Vector = weights / weights.sum()
    return shares
