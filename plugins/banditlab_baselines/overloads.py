"""The array operations of `algebra.py`, restated as plain loops for Numba."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from numba.extending import overload

from banditlab.arrays import Matrix, Vector
from banditlab_baselines import algebra

# Without reference counts and checks for division by zero, the loops inline and vectorise.
_OPTIONS: Any = {"_nrt": False, "error_model": "numpy", "forceinline": True}


def _restates(original: Callable[..., Any]) -> Callable[[Callable[..., Any]], None]:
    def register(loops: Callable[..., Any]) -> None:
        overload(original, jit_options=_OPTIONS, strict=False)(wraps(loops)(lambda *_: loops))

    return register


@_restates(algebra.combine)
def _combine(weights: Vector, rows: Matrix, out: Vector) -> None:
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(len(weights)):
        weight = weights[i]
        for j in range(len(out)):
            out[j] += weight * rows[i, j]


@_restates(algebra.copy_column)
def _copy_column(rows: Matrix, column: int, out: Vector) -> None:
    for i in range(len(out)):
        out[i] = rows[i, column]


@_restates(algebra.fill_normal)
def _fill_normal(rng: np.random.Generator, out: Vector) -> None:
    for i in range(len(out)):
        out[i] = rng.standard_normal()


@_restates(algebra.column_norms)
def _column_norms(rows: Matrix, out: Vector) -> None:
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(len(rows)):
        for j in range(len(out)):
            out[j] += rows[i, j] * rows[i, j]
    for j in range(len(out)):
        out[j] = math.sqrt(out[j])


@_restates(algebra.argmax_of_sum)
def _argmax_of_sum(base: Vector, scale: float, extra: Vector) -> int:
    best, top = 0, -math.inf
    for j in range(len(base)):
        score = base[j] + scale * extra[j]
        if score > top:
            best, top = j, score
    return best


@_restates(algebra.add_outer)
def _add_outer(rows: Matrix, left: Vector, right: Vector) -> None:
    for i in range(len(left)):
        factor = left[i]
        for j in range(len(right)):
            rows[i, j] += factor * right[j]


@_restates(algebra.scale)
def _scale(values: Vector, factor: float) -> None:
    for i in range(len(values)):
        values[i] *= factor


@_restates(algebra.dot)
def _dot(left: Vector, right: Vector) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@_restates(algebra.apply)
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
