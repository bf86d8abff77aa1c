"""A set's affine hull, from its oracle alone."""

import numpy as np

from banditlab.arrays import Matrix
from banditlab.geometry.frame import frame_of
from banditlab.model.environment import DecisionSet


def spanning_vertices(decision_set: DecisionSet) -> Matrix:
    """Collect vertices until the set has no width in any direction that they miss."""
    found = np.zeros((0, decision_set.dim))
    directions: Matrix = np.eye(decision_set.dim)
    known = 0
    while True:
        ends = [decision_set.argmax(sign * line) for line in directions for sign in (1, -1)]
        found = np.vstack([found, *ends])
        frame = frame_of(found)
        if frame.dim <= known or not len(frame.normals):
            return found
        directions, known = frame.normals, frame.dim
