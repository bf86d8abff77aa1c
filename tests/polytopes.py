"""Random awkward polytopes whose vertices and facets Qhull knows, in well-scaled coordinates."""

import numpy as np
from scipy.spatial import ConvexHull

from banditlab import HalfspacePolytope, VertexPolytope

SHAPES = ["plain", "uneven axes", "thin and turned", "tiny and far"]


class Awkward:
    """A polytope placed flat, turned, stretched and shifted in a larger space."""

    def __init__(self, seed, shape):
        self.rng = rng = np.random.default_rng(seed)
        self.dim = dim = int(rng.integers(2, 5))
        size = dim + int(rng.integers(0, 3))
        # Lattice points give degenerate vertices, and points on edges and facets.
        extra = rng.integers(-2, 3, (14, dim)) if seed % 2 else rng.standard_normal((14, dim))
        self.points = np.vstack([np.eye(dim), np.zeros(dim), extra])
        self.facets = ConvexHull(self.points).equations
        self.vertices = np.array([p for p in np.unique(self.points, axis=0) if self._is_vertex(p)])

        turn, units, squeeze = (
            np.linalg.qr(rng.standard_normal((size, size)))[0],
            1.0,
            np.ones(size),
        )
        if shape == "uneven axes":
            units = np.geomspace(1e-3, 1e3, size)
        if shape == "thin and turned":
            squeeze[0] = 1e-6
        self._shift = rng.standard_normal(size) * units
        if shape == "tiny and far":
            squeeze[:] = 1e-6
        self._out = squeeze[:, None] * turn * units
        self._back = (turn / units).T / squeeze

    def _is_vertex(self, point):
        touching = self.facets[np.abs(self.facets @ np.append(point, 1)) < 1e-9, :-1]
        return len(touching) and np.linalg.matrix_rank(touching, 1e-9) == self.dim

    def build(self, form):
        if form == "vertices":
            points = np.vstack([self.points, self.points[:3], self.points[:2].mean(axis=0)])
            return VertexPolytope(points @ self._out[: self.dim] + self._shift)
        rows = self.direction(self.facets[:, :-1])
        bounds = rows @ self._shift - self.facets[:, -1]
        fixed = self._back[:, self.dim :].T
        level = fixed @ self._shift
        return HalfspacePolytope(
            np.vstack([rows, fixed, -fixed, rows[:2], rows[0] + rows[-1]]),
            np.concatenate([bounds, level, -level, bounds[:2] + 1, [bounds[0] + bounds[-1]]]),
        )

    def direction(self, plain):
        return plain @ self._back[:, : self.dim].T

    def plain_vector(self, vector):
        return vector @ self._back[:, : self.dim]

    def plain_point(self, point):
        return self.plain_vector(point - self._shift)


def fail(error):
    """Return a stand-in for a solver, which raises this error."""

    def failing(*_, **__):
        raise error

    return failing
