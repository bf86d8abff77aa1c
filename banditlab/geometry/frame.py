"""Finding the frame of some points."""

from collections.abc import Iterable

import numpy as np

from banditlab.arrays import EPSILON, Counts, Matrix, Vector
from banditlab.errors import InputError
from banditlab.geometry.failures import BADLY_SCALED_POINTS, failing_as
from banditlab.geometry.rows import blocks, triangle_of
from banditlab.limits import MAX_MAGNITUDE
from banditlab.model.frame import CONSTANT, Frame
from banditlab.ties import aligned

_FLAT = 1e-9  # a direction that is thinner, against the coordinates' ranges, is flat
_EQUAL = 1e-7  # spreads that differ by a smaller share are those of a sphere

SINGLE_POINT = "The decision set is a single point, so there is nothing to choose."


def frame_of(points: Matrix) -> Frame:
    """Return a frame in which the points have mean 0, no correlation and a range of 1 an axis.

    Neither rounding nor the order of the points chooses its axes or their signs.
    """
    return frame_of_rows(points, np.arange(len(points)))


@failing_as(BADLY_SCALED_POINTS)
def frame_of_rows(points: Matrix, chosen: Counts) -> Frame:
    """Return the frame of the chosen rows, holding only a block of them at a time."""
    size = points.shape[1]
    low, high = _ranges(blocks(points, chosen))
    magnitude = max(-low.min(), high.max())
    if 0 < magnitude < 1 / MAX_MAGNITUDE:
        raise InputError(f"The coordinates are all below {1 / MAX_MAGNITUDE:g}. Rescale them.")
    width = high - low
    varies = width > CONSTANT * magnitude
    if not varies.any():
        raise InputError(SINGLE_POINT)
    shrink = np.divide(1, width, out=np.zeros(size), where=varies)
    # Averaging differences keeps the origin on the hull of a small set that lies far away.
    first = points[chosen[0]]
    origin = first + sum((b - first).sum(axis=0) for b in blocks(points, chosen)) / len(chosen)
    triangle = triangle_of(((b - origin) * shrink for b in blocks(points, chosen)), size)
    directions = _principal_directions(triangle)
    low, high = _ranges((b - origin) * shrink @ directions.T for b in blocks(points, chosen))
    extent = high - low
    rounding = 8 * EPSILON * magnitude * (np.abs(directions) @ shrink)
    kept = extent > np.maximum(_FLAT, rounding)
    if not kept.any():
        raise InputError(SINGLE_POINT)
    return Frame(
        origin=origin,
        to_local=(directions[kept] * shrink).T / extent[kept],
        to_global=directions[kept] * (width * varies) * extent[kept, np.newaxis],
        normals=aligned(directions[~kept]) * np.where(varies, shrink, 1),
        resolution=float((rounding[kept] / extent[kept]).max()),
    )


def _principal_directions(rows: Matrix) -> Matrix:
    """Return the right singular vectors, aligned wherever the solver had a choice."""
    _, spreads, directions = np.linalg.svd(rows)
    spreads = np.append(spreads, np.zeros(len(directions) - len(spreads)))
    drops = np.flatnonzero(spreads[1:] < (1 - _EQUAL) * spreads[:-1])
    return np.vstack([aligned(space) for space in np.split(directions, drops + 1)])


def _ranges(parts: Iterable[Matrix]) -> tuple[Vector, Vector]:
    ends = np.array([(part.min(axis=0), part.max(axis=0)) for part in parts])
    return ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)
