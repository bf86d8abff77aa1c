"""How often to play each probe, so that every gap gets the precision that it is due."""

import numpy as np

from banditlab.arrays import Counts, Matrix, Vector
from banditlab_steady.formulas import inverse, squared_norms

_EVEN = 0.2
_TOLERANCE = 1.5
_MOST_STEPS = 30
_PROBES_AN_AXIS = 4


def spread_design(points: Matrix, weights: Vector) -> tuple[Vector, float, Matrix]:
    """Return a design on the rows within 50% of G-optimal, its value and its inverse matrix.

    It takes multiplicative steps from the last weights, mixed with even ones. That leaves it spread
    over far actions too. A sparse design would use near neighbours alone, between which a small
    shift implies a steep θ.
    """
    weights = (1 - _EVEN) * weights + _EVEN / len(weights)
    for step in range(_MOST_STEPS):
        matrix = points.T * weights @ points
        matrix.ravel()[:: len(matrix) + 1] += 1e-14 * matrix.trace()  # the rows may not span
        metric = inverse(matrix)
        variances = squared_norms(points, metric)
        value, rank = float(variances.max()), float(variances @ weights)
        if step and value <= _TOLERANCE * rank:
            break
        weights = weights * np.maximum(variances, 0) / rank
    return weights, value, metric


def thinned(
    weights: Vector, dim: int, best: int, rng: np.random.Generator
) -> tuple[Counts, Vector]:
    """Return the best row and a few others, with weights whose mean is the whole design."""
    chances = np.minimum(weights * (_PROBES_AN_AXIS * dim), 1.0)
    if len(weights) <= 2 * _PROBES_AN_AXIS * dim:
        chances.fill(1.0)
    chances[best] = 0.0
    marks = np.arange(rng.random(), (edges := chances.cumsum())[-1])
    rows = edges.searchsorted(marks, side="right")
    return np.concatenate([[best], rows]), weights[rows] / chances[rows]
