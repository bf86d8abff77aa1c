"""The array operations of the rules, in NumPy. `loops.py` has them as loops."""

import numpy as np

from banditlab.arrays import Matrix, Vector


def combine(weights: Vector, rows: Matrix, out: Vector) -> None:
    """Set out = weights·rows."""
    np.dot(weights, rows, out=out)


def copy_column(rows: Matrix, column: int, out: Vector) -> None:
    """Set out = rows[:, column]."""
    out[:] = rows[:, column]


def fill_normal(rng: np.random.Generator, out: Vector) -> None:
    """Fill with standard normal draws."""
    rng.standard_normal(out=out)


def column_norms(rows: Matrix, out: Vector) -> None:
    """Set out to the length of each column."""
    np.sqrt(np.add.reduce(rows * rows), out=out)


def argmax_of_sum(base: Vector, scale: float, extra: Vector) -> int:
    """Return the first place at which base + scale·extra is greatest."""
    return int((base + scale * extra).argmax())


def add_outer(rows: Matrix, left: Vector, right: Vector) -> None:
    """Add the outer product of left and right to rows."""
    rows += left[:, np.newaxis] * right


def scale(values: Vector, factor: float) -> None:
    """Multiply in place."""
    values *= factor


def dot(left: Vector, right: Vector) -> float:
    """Return the inner product."""
    return float(left @ right)


def apply(state: Matrix, offer: Matrix, spare: Matrix, out: Matrix) -> None:
    """Set out = state·offerᵀ. `spare` is scratch space, in the shape of offerᵀ."""
    np.dot(state, offer.T, out=out)


def solve_moments(points: Matrix, chances: Vector, arm: int, spare: Matrix, out: Vector) -> None:
    """Set out = (Σ p·xxᵀ)⁻¹ times the arm's point. `spare` is scratch space, d by d."""
    out[:] = np.linalg.solve(points.T * chances @ points, points[arm])


def add_products(values: Vector, points: Matrix, line: Vector, factor: float) -> None:
    """Add factor·points·line to the values."""
    values += factor * (points @ line)
