"""The array operations of `probing`: each in NumPy, and then as plain loops for Numba.

A vector or a matrix may be longer than it need be, and then its first part is used.
"""

import numpy as np

from banditlab.arrays import Matrix, Vector


def products(rows: Matrix, line: Vector, out: Vector) -> None:
    """Set out = rows·line."""
    np.dot(rows, line, out=out)


def _products(rows: Matrix, line: Vector, out: Vector) -> None:
    for k in range(len(rows)):
        out[k] = 0.0
        for i in range(len(line)):
            out[k] += rows[k, i] * line[i]


def distances(points: Matrix, origin: int, metric: Matrix, out: Vector) -> None:
    """Set out to each point's squared distance from one of them, in a metric."""
    leads, dim = points - points[origin], points.shape[1]
    np.vecdot(leads @ metric[:dim, :dim], leads, out=out)


def _distances(points: Matrix, origin: int, metric: Matrix, out: Vector) -> None:
    for k in range(len(points)):
        out[k] = 0.0
        for i in range(points.shape[1]):
            inner = 0.0
            for j in range(points.shape[1]):
                inner += metric[i, j] * (points[k, j] - points[origin, j])
            out[k] += inner * (points[k, i] - points[origin, i])


def lift(point: Vector, out: Vector) -> None:
    """Set out to the point, with a 1 after it."""
    out[: len(point)], out[len(point)] = point, 1.0


def _lift(point: Vector, out: Vector) -> None:
    for i in range(len(point)):
        out[i] = point[i]
    out[len(point)] = 1.0


def add_square(matrix: Matrix, line: Vector, factor: float) -> None:
    """Add factor·line·lineᵀ to a matrix."""
    matrix += factor * line[: len(matrix), np.newaxis] * line


def _add_square(matrix: Matrix, line: Vector, factor: float) -> None:
    for i in range(len(matrix)):
        for j in range(len(line)):
            matrix[i, j] += factor * line[i] * line[j]


PAIRS = (products, _products), (distances, _distances), (lift, _lift), (add_square, _add_square)
