"""Linear algebra on stacks of small matrices."""

from functools import cache
from typing import Any

import numpy as np

from banditlab.arrays import Matrix, Vector

_MANY, _SMALL = 100, 16  # matrices, and their rows


def inverse(matrices: Matrix) -> Matrix:
    """Invert positive semi-definite matrices, each with a ridge at the level of its rounding."""
    solve, one, factors, floor = _tools(matrices.shape[-1])
    matrices = matrices * factors + floor
    if matrices.ndim > 3 and len(one) <= _SMALL and matrices[..., :1, :1].size >= _MANY:
        return _eliminated(matrices)
    if matrices.ndim > 3 or not len(one):
        return np.linalg.inv(matrices)  # type: ignore[return-value]
    for matrix in matrices if matrices.ndim == 3 else [matrices]:
        _, inverted, failed = solve(matrix, one)
        matrix[:] = np.linalg.pinv(matrix, hermitian=True) if failed else inverted
    return matrices


def _eliminated(matrices: Matrix) -> Matrix:
    """Invert by Gauss and Jordan, all at once. Positive definite matrices need no pivoting."""
    work = np.moveaxis(matrices, (-2, -1), (0, 1)).copy()
    for row in range(len(work)):
        column = work[:, row].copy()
        work[:, row], work[row, row] = 0.0, 1.0
        work[row] /= column[row]
        column[row] = 0.0
        work -= column[:, np.newaxis] * work[row]
    return np.moveaxis(work, (0, 1), (-2, -1)).copy()


@cache
def identity(dim: int) -> Matrix:
    """Return the identity matrix, which must not be written to."""
    return np.eye(dim)


@cache
def _tools(dim: int) -> tuple[Any, Matrix, Matrix, Matrix]:
    from scipy.linalg.lapack import dposv  # for a few small matrices, far quicker than NumPy's inv

    return dposv, identity(dim), 1 + 1e-13 * identity(dim), 1e-100 * identity(dim)


def times(matrices: Matrix, vectors: Vector) -> Vector:
    """Return each matrix times its vector."""
    products: Vector = np.vecdot(matrices, vectors[..., np.newaxis, :])
    return products


def squared_norms(rows: Matrix, metric: Matrix) -> Vector:
    """Return yᵀ·metric·y for each row y."""
    norms: Vector = np.abs(np.vecdot(rows @ metric, rows))
    return norms


def sums_of(steps: Matrix, rewards: Vector | float, weights: Matrix) -> Matrix:
    """Return Σ weight·vvᵀ for each row of weights, where v = (1, step, reward)."""
    rows = np.empty((len(steps), steps.shape[1] + 2))
    rows[:, 0], rows[:, 1:-1], rows[:, -1] = 1.0, steps, rewards
    return rows.T * weights[..., np.newaxis, :] @ rows


def centred(sums: Matrix) -> tuple[Matrix, Vector]:
    """Return Σ(x − x̄)(x − x̄)ᵀ and Σ(x − x̄)·reward, from those sums."""
    means = sums[..., 1:-1, :1] / (sums[..., :1, :1] + 1e-100)
    rest = sums[..., 1:-1, 1:] - means * sums[..., :1, 1:]
    return rest[..., :-1], rest[..., -1]


def per_scale(stack: Matrix, count: int) -> Matrix:
    """Return a stack with so many scales, of which any new one starts as the finest."""
    return stack if len(stack) == count else stack[np.minimum(np.arange(count), len(stack) - 1)]
