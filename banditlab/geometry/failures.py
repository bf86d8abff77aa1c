"""A solver's numerical failure, as an error that names its cause."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np

from banditlab.errors import InputError

P = ParamSpec("P")
R = TypeVar("R")

BADLY_SCALED = (
    "The half-spaces are too badly scaled for double precision: the set is far thinner in one "
    "direction than its numbers are large. Rescale it, or write the thin side as an equality."
)
BADLY_SCALED_POINTS = (
    "The points are too badly scaled for double precision. Rescale them, or leave out a "
    "coordinate that the others nearly determine."
)


def failing_as(message: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Make a function raise this `InputError` when its linear algebra breaks down."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def guarded(*args: P.args, **kwargs: P.kwargs) -> R:
            try:
                return function(*args, **kwargs)
            except np.linalg.LinAlgError as error:
                raise InputError(message) from error

        return guarded

    return decorate
