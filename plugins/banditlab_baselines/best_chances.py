"""The chance that each of some independent draws is the largest, by quadrature.

With Hᵢ(x) = −log P(draw i ≤ x), the largest draw is below x with the chance exp(−ΣHᵢ(x)). Each cell
of a grid holds some of that chance, and shares it out in proportion to the fall of each Hᵢ. Cells
are halved until that is a good approximation. Unlike sampling, this gets a chance of 1e-12 right.
"""

import math
from functools import cache

import numpy as np

from banditlab.arrays import Vector

_FURTHEST, _STEPS = 12.0, 512  # the table's reach in deviations, and its entries to each
_COARSEST = 0.04  # a cell's chance, times the fall of ΣH across it
_MOST_CELLS = 48
_SCORES = np.array([-3.7, -1.3, 0.1, 1.4, 3.7])  # of the first edges


def of_normals(means: Vector, deviations: Vector) -> Vector:
    """Return the chances for normal draws."""
    return _chances(means, np.maximum(deviations, 1e-10), None)


def of_betas(a: Vector, b: Vector) -> Vector:
    """Return the chances for Beta draws, by Paulson's normal law for their odds' cube root."""
    root = np.cbrt(a / b) / (1 - 1 / (9 * b))
    return _chances(root * (1 - 1 / (9 * a)), root / np.sqrt(9 * a), 9 * b * (1 - 1 / (9 * b)) ** 2)


def _chances(centres: Vector, widths: Vector, firmness: Vector | None) -> Vector:
    """Draw i is below x with the chance Φ((x − centre)/√(width² + x²/firmness))."""
    table = _table()

    def spread(x: Vector | float) -> Vector:
        return widths if firmness is None else np.sqrt(widths**2 + x**2 / firmness)

    def hazards_at(x: Vector | float) -> Vector:
        entries = (x - centres) / spread(x) * _STEPS + (_FURTHEST * _STEPS + 0.5)
        return table.take(entries.astype(np.intp), mode="clip")

    def coarseness(cell: int) -> float:
        return (math.exp(-sums[cell + 1]) - math.exp(-sums[cell])) * (sums[cell] - sums[cell + 1])

    deviations = spread(centres)
    surest = int((centres - 3.7 * deviations).argmax())  # the largest is hardly below this one
    lowest = -math.inf if firmness is None else 0.0
    first = np.maximum(centres[surest] + _SCORES * deviations[surest], lowest)
    edges = sorted([*first.tolist(), float((centres + 4.3 * deviations).max())])
    hazards = list(hazards_at(np.array(edges)[:, np.newaxis]))
    sums = [*np.add.reduce(hazards, axis=1).tolist(), 0.0]
    errors = [coarseness(cell) for cell in range(len(edges))]
    while (error := max(errors)) >= _COARSEST and len(edges) < _MOST_CELLS:
        cell = errors.index(error)
        middle = (edges[cell] + [*edges, 3 * edges[-1] - 2 * edges[0]][cell + 1]) / 2
        edges.insert(cell + 1, middle)
        hazards.insert(cell + 1, hazards_at(middle))
        sums.insert(cell + 1, float(np.add.reduce(hazards[cell + 1])))
        errors[cell : cell + 1] = coarseness(cell), coarseness(cell + 1)
    bounds = np.array(sums)
    below = np.exp(-bounds)
    shares = (below[1:] - below[:-1]) / np.maximum(bounds[:-1] - bounds[1:], 1e-300)
    shares[1:] -= shares[:-1].copy()
    chances: Vector = np.maximum(shares @ np.array(hazards), 1e-40)
    return chances / float(chances.sum())


@cache
def _table() -> Vector:
    """Return −log Φ(z), at even steps."""
    scores = np.linspace(-_FURTHEST, _FURTHEST, round(2 * _FURTHEST * _STEPS) + 1)
    tails = np.array([math.erfc(abs(z) / math.sqrt(2)) / 2 for z in scores.tolist()])
    table: Vector = np.where(scores < 0, -np.log(tails), -np.log1p(-tails))
    return table
