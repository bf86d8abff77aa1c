"""Work on the rows of a large array without a copy of it."""

from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from banditlab.arrays import Counts, Matrix, Vector

LARGE = 2**23
"""Past so many numbers, a copy costs more in memory than it saves in time."""

_BLOCK = 2**20  # numbers
_HALF = np.uint64(32)


def slices(count: int, width: int) -> Iterator[slice]:
    """Split so many rows into blocks of a few megabytes."""
    step = max(1, _BLOCK // width)
    return (slice(start, start + step) for start in range(0, count, step))


def blocks(points: Matrix, chosen: Counts) -> Iterator[Matrix]:
    """Yield the chosen rows a block at a time. Adding zero makes −0.0 and 0.0 one number."""
    for part in slices(len(chosen), points.shape[1]):
        yield np.add(points[chosen[part]], 0.0, order="C")


def triangle_of(parts: Iterable[Matrix], width: int) -> Matrix:
    """Return the R of the QR factors of some blocks of rows, one below the other."""
    triangle: Matrix = np.zeros((0, width))
    for part in parts:
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, part]), mode="r"))
    return triangle


def longest_row(points: Matrix) -> float:
    """Return the greatest length of a row."""
    return max(float(np.linalg.norm(points[part], axis=1).max()) for part in slices(*points.shape))


class RowIndex:
    """Finds equal rows by their hashes."""

    def __init__(self, points: Matrix) -> None:
        self._points = points
        hashes = np.concatenate([_hashes(b) for b in blocks(points, np.arange(len(points)))])
        self._order = np.argsort(hashes, kind="stable")
        self._hashes = hashes[self._order]
        self._last: tuple[Matrix, Counts] | None = None

    def __contains__(self, point: Vector) -> bool:
        return bool(self._search(point[np.newaxis])[0] >= 0)

    def find(self, points: Matrix) -> Counts:
        """Return where each point first stands among the rows, or −1."""
        # The engine, the truth and the adversary all ask about the same plan.
        if (last := self._last) is None or last[0] is not points or points.flags.writeable:
            self._last = last = points, self._search(points)
            last[1].setflags(write=False)
        return last[1]

    def _search(self, points: Matrix) -> Counts:
        points = np.add(points, 0.0, order="C")
        keys = _hashes(points)
        found, pending = np.full(len(points), -1), keys.argsort()
        places = self._hashes.searchsorted(keys[pending])  # far quicker for keys in order
        while len(pending):  # more than once only if different rows share a hash
            rows = self._order.take(places, mode="clip")
            alike = (self._hashes.take(places, mode="clip") == keys[pending]) & (
                places < len(self._hashes)
            )
            equal = (self._points.take(rows, axis=0) == points.take(pending, axis=0)).all(axis=1)
            found[pending[equal]] = rows[equal]
            pending, places = pending[alike & ~equal], places[alike & ~equal] + 1
        return found

    def originals(self) -> Counts:
        """Return, for each row, where the first row that equals it stands."""
        points, rows, hashes = self._points, self._order, self._hashes
        originals = np.arange(len(points))
        while len(rows):  # more than once only if different rows share a hash
            leaders = rows[hashes.searchsorted(hashes)]
            later = np.flatnonzero(leaders != rows)
            equal = np.zeros(len(later), dtype=np.bool_)
            for part in slices(len(later), points.shape[1]):
                places = later[part]
                equal[part] = (points[rows[places]] == points[leaders[places]]).all(axis=1)
            originals[rows[later[equal]]] = leaders[later[equal]]
            rows, hashes = rows[later[~equal]], hashes[later[~equal]]
        return originals


def _hashes(rows: Matrix) -> NDArray[np.uint64]:
    bits = rows.view(np.uint64)
    # Short numbers differ only in their high bits, which a product alone would push out.
    hashes: NDArray[np.uint64] = (bits ^ (bits >> _HALF)) @ _multipliers(rows.shape[1])
    return hashes


@cache
def _multipliers(width: int) -> NDArray[np.uint64]:
    return np.random.PCG64(0).random_raw(width) | np.uint64(1)
