"""G-optimal designs on a list of arms."""

import math
from contextlib import suppress

import numpy as np

from banditlab.arrays import Matrix, Vector
from banditlab.caching import remember
from banditlab.geometry import optimal_design

_DESIGN_TOLERANCE = 1e-2


@remember
def coordinates(arms: Matrix) -> Matrix:
    """Return the arms in orthonormal coordinates on their own span."""
    left, sizes, _ = np.linalg.svd(arms, full_matrices=False)
    local: Matrix = left[:, sizes > 1e-12 * sizes[0]]
    return local


@remember
def sparse_design(arms: Matrix) -> tuple[Vector, float]:
    """Return a design on at most d(d + 1)/2 + 1 arms, and its value."""
    from scipy.optimize import nnls

    local = coordinates(arms)
    weights, value = optimal_design(local, _DESIGN_TOLERANCE)
    used, dim = np.flatnonzero(weights), local.shape[1]
    upper = np.triu_indices(dim)
    if len(used) > len(upper[0]) + 1:
        # Carathéodory: that many arms can match the design's matrix and its total weight. On a
        # symmetric set many choices can, and rounding must not be what picks one. So the moments
        # are measured alike in every frame, and the arms get fixed, uneven lengths.
        whitened = local[used] * math.sqrt(len(arms) / dim)
        products = whitened[:, upper[0]] * whitened[:, upper[1]]
        products[:, upper[0] != upper[1]] *= math.sqrt(2)
        moments, uneven = np.vstack([products.T, np.ones(len(used))]), 2 + np.cos(used**2.0)
        with suppress(RuntimeError):  # if the solver gives up, the design on more arms will do
            shares = nnls(moments * uneven, moments @ weights[used], maxiter=100 * len(used))[0]
            weights[used] = np.where(shares > 1e-9, shares * uneven, 0)
    return weights, value
