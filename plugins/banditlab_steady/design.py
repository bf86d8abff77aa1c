"""How often to play each probe, so that every gap gets the precision that it is due."""

import numpy as np

from banditlab.arrays import Counts, Matrix, Vector
from banditlab_steady.formulas import inverse, squared_norms

_EVEN = 0.4
_TOLERANCE = 2
_MOST_STEPS = 30
_PROBES_AN_AXIS = 4


def spread_design(points: Matrix, weights: Vector) -> tuple[Vector, Vector, Matrix]:
    """Return plays of each row that give all rows a variance of 1 or less, at most 2d in all.

    Also return weights for the next call to start from, and the inverse of the design's matrix.
    It takes multiplicative steps from the last weights, mixed with even ones. That leaves it spread
    over far actions too. A sparse design would use near neighbours alone, between which a small
    shift implies a steep θ.
    """
    weights = (1 - _EVEN) * weights + _EVEN / len(weights)
    for _ in range(_MOST_STEPS):
        matrix = (points.T * weights).dot(points)
        diagonal = matrix.ravel()[:: len(matrix) + 1]
        diagonal += 1e-14 * diagonal.dot(diagonal) ** 0.5  # the rows may not span
        metric = inverse(matrix)
        variances = np.abs(squared_norms(points, metric))
        value, rank = float(variances[variances.argmax()]), float(variances.dot(weights))
        design, weights = weights * value, weights * variances / rank
        if value <= _TOLERANCE * rank:
            break
    return design, weights, metric


def thinned(plays: Vector, dim: int, best: int, rng: np.random.Generator) -> tuple[Counts, Vector]:
    """Return the best row and then a few others, with plays whose mean is the whole design."""
    if len(plays) <= 2 * _PROBES_AN_AXIS * dim:
        rows = np.arange(len(plays))
        rows[0], rows[best] = best, 0
        return rows, plays[rows]
    chances = np.minimum(plays * (_PROBES_AN_AXIS * dim / plays.sum()), 1.0)
    chances[best] = 0.0
    edges = chances.cumsum()
    rows = edges.searchsorted(np.arange(rng.random(), edges[-1]), side="right")
    return np.concatenate([[best], rows]), np.concatenate([[0.0], plays[rows] / chances[rows]])
