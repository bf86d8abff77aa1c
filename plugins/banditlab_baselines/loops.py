"""The array operations of `algebra.py`, restated as plain loops for Numba."""

import math

import numpy as np

from banditlab.arrays import Matrix, Vector
from banditlab_baselines import algebra


def _combine(weights: Vector, rows: Matrix, out: Vector) -> None:
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(len(weights)):
        weight = weights[i]
        for j in range(len(out)):
            out[j] += weight * rows[i, j]


def _copy_column(rows: Matrix, column: int, out: Vector) -> None:
    for i in range(len(out)):
        out[i] = rows[i, column]


def _fill_normal(rng: np.random.Generator, out: Vector) -> None:
    for i in range(len(out)):
        out[i] = rng.standard_normal()


def _column_norms(rows: Matrix, out: Vector) -> None:
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(len(rows)):
        for j in range(len(out)):
            out[j] += rows[i, j] * rows[i, j]
    for j in range(len(out)):
        out[j] = math.sqrt(out[j])


def _argmax_of_sum(base: Vector, scale: float, extra: Vector) -> int:
    best, top = 0, -math.inf
    for j in range(len(base)):
        score = base[j] + scale * extra[j]
        if score > top:
            best, top = j, score
    return best


def _add_outer(rows: Matrix, left: Vector, right: Vector) -> None:
    for i in range(len(left)):
        factor = left[i]
        for j in range(len(right)):
            rows[i, j] += factor * right[j]


def _scale(values: Vector, factor: float) -> None:
    for i in range(len(values)):
        values[i] *= factor


def _dot(left: Vector, right: Vector) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


def _apply(state: Matrix, offer: Matrix, spare: Matrix, out: Matrix) -> None:
    for k in range(offer.shape[0]):
        for j in range(offer.shape[1]):
            spare[j, k] = offer[k, j]
    for i in range(len(state)):
        for k in range(out.shape[1]):
            out[i, k] = 0.0
        for j in range(len(spare)):
            weight = state[i, j]
            for k in range(out.shape[1]):
                out[i, k] += weight * spare[j, k]


def _solve_moments(points: Matrix, chances: Vector, arm: int, spare: Matrix, out: Vector) -> None:
    dim = len(out)
    for i in range(dim):
        out[i] = points[arm, i]
        for j in range(dim):
            spare[i, j] = 0.0
    for k in range(len(points)):
        for i in range(dim):
            weight = chances[k] * points[k, i]
            for j in range(dim):
                spare[i, j] += weight * points[k, j]
    for i in range(dim):  # Gauss and Jordan; a positive definite matrix needs no pivots
        for row in range(dim):
            if row != i:
                factor = spare[row, i] / spare[i, i]
                out[row] -= factor * out[i]
                for j in range(i, dim):
                    spare[row, j] -= factor * spare[i, j]
    for i in range(dim):
        out[i] /= spare[i, i]


def _add_products(values: Vector, points: Matrix, line: Vector, factor: float) -> None:
    for k in range(len(values)):
        total = 0.0
        for i in range(len(line)):
            total += points[k, i] * line[i]
        values[k] += factor * total


PAIRS = (
    (algebra.combine, _combine),
    (algebra.copy_column, _copy_column),
    (algebra.fill_normal, _fill_normal),
    (algebra.column_norms, _column_norms),
    (algebra.argmax_of_sum, _argmax_of_sum),
    (algebra.add_outer, _add_outer),
    (algebra.scale, _scale),
    (algebra.dot, _dot),
    (algebra.apply, _apply),
    (algebra.solve_moments, _solve_moments),
    (algebra.add_products, _add_products),
)
