"""Reading the values of a saved agent, which may be anything."""

from typing import Any

import numpy as np

from banditlab.arrays import Matrix
from banditlab.limits import MAX_MAGNITUDE

MAX_ID = 2**53


def saved_array(value: Any, *shape: int | None) -> Matrix:
    """Return a writable array of finite numbers in this shape, in which None is any length."""
    array = np.array(value, dtype=np.float64)
    fits = array.ndim == len(shape) and all(
        wanted in (None, length) for wanted, length in zip(shape, array.shape, strict=True)
    )
    require(fits and bool((np.abs(array) <= MAX_MAGNITUDE).all()), "an array")
    return array


def saved_count(value: object, low: int = 0, high: int = MAX_ID) -> int:
    """Return a whole number within bounds."""
    if type(value) is not int or not low <= value <= high:
        raise ValueError("a count is wrong")
    return value


def require(holds: object, what: str) -> None:
    """Raise what `Agent.load` reports as damage."""
    if not holds:
        raise ValueError(f"{what} is wrong")
