"""Least squares on features that are kept one item a column."""

from functools import cache
from typing import Any

import numpy as np

from banditlab.arrays import Matrix, Vector


def lifted(points: Matrix) -> Matrix:
    """Return z = (1, point), with the features along the first axis."""
    columns = np.empty((points.shape[-1] + 1, *points.shape[:-1]))
    columns[0], columns[1:] = 1.0, np.moveaxis(points, -1, 0)
    return columns


def times(matrix: Matrix, columns: Matrix) -> Matrix:
    """Apply a matrix, or a vector, along the first axis."""
    flat = matrix @ columns.reshape(len(columns), -1)
    return flat.reshape(matrix.shape[:-1] + columns.shape[1:])


def squared_lengths(columns: Matrix) -> Vector:
    """Return ‖column‖², along the first axis."""
    lengths: Vector = np.einsum("i...,i...->...", columns, columns)
    return lengths


def inverse_root(gram: Matrix) -> Matrix:
    """Return R with RᵀR = gram⁻¹, even where one item has 1e18 times the weight of the rest."""
    factorise, invert, factors, floor = _tools(len(gram))
    lower, failed = factorise(gram * factors + floor, lower=True)
    if failed:
        raise np.linalg.LinAlgError("Matrix is not positive definite")
    root: Matrix = invert(lower, lower=True)[0]
    return root


@cache
def _tools(dim: int) -> tuple[Any, Any, Matrix, Matrix]:
    from scipy.linalg.lapack import dpotrf, dtrtri  # on a small matrix, far quicker than NumPy

    return dpotrf, dtrtri, 1 + 1e-12 * np.eye(dim), 1e-100 * np.eye(dim)
