"""The rule's constants and formulas. Precision is counted in plays: n plays give precision n."""

import math
from functools import cache
from typing import Any, cast

import numpy as np

from banditlab.arrays import Matrix, Vector

GROWTH = 0.25
"""A plan lasts this share of the rounds so far."""
EFFORT = 4.0
"""c/σ²."""
LEAST_PRECISION = 5.0
"""What any gap gains while the run grows by the factor e, however little noise there is."""
INSURANCE = 1.5
LEAST_NOISE = 1e-3
_RANGE = 1e12  # of precisions that one matrix of doubles can hold


def plan_length(rounds: int, dim: int) -> int:
    """Return n = max(2d, ⌈t/4⌉)."""
    return max(2 * dim, math.ceil(GROWTH * rounds))


def widest_gap(noise: float) -> float:
    """Return w = max(½, σ/6). A wider gap is measured as if it were w, which makes it dear to fake.

    Under much noise, as on clicks, that would cost far more plays than it is worth at ½.
    """
    return max(0.5, noise / 6)


def working_gaps(pooled: Vector, timed: Vector, noise: float, dim: int, rounds: int) -> Vector:
    """Return g, the size at which each gap is measured: the smaller of its two estimates.

    The timed estimate is the noisier, so it counts for a quarter more, and cannot take g below
    a quarter of the pooled one. No gap counts as more than w, or as less than √(c·d/t).
    """
    gaps = np.minimum(np.minimum(pooled, widest_gap(noise)), np.maximum(1.25 * timed, pooled / 4))
    return np.maximum(gaps, noise * math.sqrt(max(EFFORT * dim / rounds, 1 / _RANGE)))


def precision_due(gaps: Vector, noise: float) -> Vector:
    """Return the precision that each gap should gain while the run grows by the factor e: c/g²."""
    return EFFORT * noise * noise / (gaps * gaps)


def uninsured(pooled: Vector, gaps: Vector, variances: Vector, budget: float) -> Vector:
    """Return the precision that each pooled gap Δ lacks of 1.5·B/Δ, past which B cannot fake it."""
    due = INSURANCE * budget / np.maximum(pooled, gaps)
    return np.maximum(due - 1 / np.maximum(variances, 1e-300), 0.0)


def least_timed(pooled: Vector, noise: float) -> Vector:
    """Return the least timed gap that agrees with a pooled one: 0.6·max(0, Δ − 0.6·w).

    A large gap is measured finely for its size, so it can be disputed well before it changes sign.
    """
    return 0.6 * np.maximum(pooled - 0.6 * widest_gap(noise), 0.0)


def doubt(dim: int) -> float:
    """Return the standard errors of a pooled gap past which it can be disputed: √(7 + d/2)."""
    return math.sqrt(7 + dim / 2)


def surprise(rounds: int) -> float:
    """Return the standard errors by which one plan must contradict the leader: √(2·log t + 12)."""
    return math.sqrt(2 * math.log(rounds) + 12)


def patience(restarts: int) -> float:
    """Return the rounds that must pass before the next restart: 2ᵏ after k of them."""
    return math.exp2(min(restarts, 64))


def inverse(matrix: Matrix) -> Matrix:
    """Invert a positive definite matrix. One that rounding has spoilt gets a pseudo-inverse."""
    solve, identity = _solver(len(matrix))
    _, inverted, failed = solve(matrix, identity)
    return cast(Matrix, np.linalg.pinv(matrix, hermitian=True) if failed else inverted)


@cache
def _solver(size: int) -> tuple[Any, Matrix]:
    from scipy.linalg.lapack import dposv  # at these sizes, several times as quick as NumPy's inv

    return dposv, np.eye(size)


def squared_norms(rows: Matrix, metric: Matrix) -> Vector:
    """Return yᵀ·metric·y for each row y."""
    norms: Vector = np.vecdot(rows.dot(metric), rows)
    return norms
