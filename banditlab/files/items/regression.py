"""Least squares on centred, whitened features, a block of rows at a time."""

import mmap
from contextlib import suppress
from tempfile import TemporaryFile

import numpy as np

from banditlab.arrays import Matrix, Vector
from banditlab.errors import InputError
from banditlab.geometry.hull import distinct_rows
from banditlab.geometry.rows import RowIndex, triangle_of
from banditlab.limits import MAX_DIM

_COLLINEAR = 1e-7  # of a column's spread, left over once the earlier columns have explained it
_WHOLE = 2**23  # numbers that go through in one block, of which a few copies are made
_BLOCK = 2**20


def refuse_too_many(name: str, dimensions: int, features: int) -> None:
    """Refuse features that span more dimensions than an action may have."""
    if dimensions > MAX_DIM:
        raise InputError(
            f"{name} has {features:,} features; the limit is {MAX_DIM}. Pick some with --features."
        )


def whiten(features: Matrix, name: str) -> tuple[Matrix, list[int]]:
    """Return uncorrelated columns with the same span, and which of the given ones they draw on."""
    mean, spread, blocks = features.mean(axis=0), np.ptp(features, axis=0), _blocks(features)
    triangle = triangle_of(((features[rows] - mean) / spread for rows in blocks), len(mean))
    span = np.zeros((0, len(triangle)))
    kept = []
    for place, column in enumerate(triangle.T):
        rest = column - column @ span.T @ span
        rest -= rest @ span.T @ span  # once more, for what rounding left behind
        if np.linalg.norm(rest) > _COLLINEAR * np.linalg.norm(column):
            span = np.vstack([span, rest / np.linalg.norm(rest)])
            kept.append(place)
            refuse_too_many(name, len(kept), features.shape[1])
    inverse = np.linalg.inv(span @ triangle[:, kept])
    whitened = np.empty((len(features), len(kept)))
    for rows in blocks:
        # Equal rows go through the product once, so that they stay equal to the last bit.
        first, copies = distinct_rows(features[rows][:, kept])
        whitened[rows] = (((features[rows][first] - mean) / spread)[:, kept] @ inverse)[copies]
    if len(blocks) > 1:  # and so do equal rows in different blocks
        originals = RowIndex(features).originals()
        for rows in blocks:
            whitened[rows] = whitened[originals[rows]]
    return whitened, kept


def set_aside(features: Matrix, kept: list[int]) -> Matrix:
    """Return some columns, read-only. Reports look up only a few rows, so many go to a disk."""
    if features.size > _WHOLE:
        with suppress(OSError), TemporaryFile() as file:
            for rows in _blocks(features):
                file.write(features[rows].take(kept, axis=1).data)
            file.flush()
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            return np.frombuffer(mapped).reshape(-1, len(kept))
    own = features if len(kept) == features.shape[1] else features.take(kept, axis=1)
    own.setflags(write=False)
    return own


def least_squares(whitened: Matrix, targets: Vector) -> Vector:
    """Return the θ that brings whitened·θ closest to the targets."""
    if whitened.size <= _WHOLE:
        return np.linalg.lstsq(whitened, targets)[0].astype(np.float64)
    # The solver would copy the rows. Their columns are orthonormal, so this is as exact.
    return np.linalg.solve(whitened.T @ whitened, whitened.T @ targets).astype(np.float64)


def _blocks(matrix: Matrix) -> list[slice]:
    count, width = matrix.shape
    size = count if matrix.size <= _WHOLE else max(_BLOCK // width, 2 * width)
    return [slice(start, start + size) for start in range(0, count, size)]
