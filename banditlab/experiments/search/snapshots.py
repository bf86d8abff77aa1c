"""Exact copies of an object, to go on from more than once."""

import io
import pickle
from collections.abc import Callable
from typing import Any

import numpy as np


class Snapshot:
    """An object as it is now. What `is_fixed` accepts, and read-only data, is shared, not copied.

    `deepcopy` would leave a closure working on the original, where pickling refuses it. Both would
    part two views of one array, so arrays are kept aside, as places in blocks of memory.
    """

    def __init__(self, thing: object, is_fixed: Callable[[object], bool]) -> None:
        self._fixed: list[object] = []
        self._blocks: dict[int, Any] = {}
        self._views: list[tuple[int, tuple[int, ...], Any, int, tuple[int, ...]]] = []
        met: dict[int, tuple[int, object]] = {}  # with the objects, so that no id is used again

        def set_aside(value: object) -> int | None:
            if id(value) not in met:
                if type(value) is np.ndarray and (owner := _owner(value)).flags.writeable:
                    met[id(value)] = self._add_view(value, owner), value
                elif type(value) is np.ndarray or is_fixed(value):
                    self._fixed.append(value)
                    met[id(value)] = -len(self._fixed), value
                else:
                    return None
            return met[id(value)][0]

        class Writer(pickle.Pickler):
            persistent_id = staticmethod(set_aside)

        Writer(file := io.BytesIO(), protocol=5).dump(thing)
        self._rest = file.getvalue()
        self.size = file.tell() + sum(b.nbytes for b in self._blocks.values()) + 300 * len(met)
        """In bytes, roughly."""

    def copy(self) -> Any:
        """Return a new object in that state."""
        blocks = {key: block.copy() for key, block in self._blocks.items()}
        things: list[object] = [
            np.ndarray(shape, dtype, blocks[key], offset, strides)
            for key, shape, dtype, offset, strides in self._views
        ]
        things += reversed(self._fixed)

        class Reader(pickle.Unpickler):
            persistent_load = staticmethod(things.__getitem__)

        return Reader(io.BytesIO(self._rest)).load()

    def _add_view(self, view: Any, owner: Any) -> int:
        if owner.dtype.hasobject or not owner.flags.owndata:
            raise TypeError("an array holds objects, or another's memory")
        if id(owner) not in self._blocks:
            self._blocks[id(owner)] = owner.flatten("K")
        offset = view.ctypes.data - owner.ctypes.data if view.size and view is not owner else 0
        self._views.append((id(owner), view.shape, view.dtype, offset, view.strides))
        return len(self._views) - 1


def _owner(array: Any) -> Any:
    return _owner(array.base) if isinstance(array.base, np.ndarray) else array
