"""The values that a study file lists."""

from typing import Any

from attrs import frozen

from banditlab.errors import InputError


@frozen(eq=False)
class Choice:
    """One value on one axis of a study."""

    value: Any
    label: str
    identity: object
    """All that decides it, with defaults filled in."""
    parts: tuple[object, ...] = ()
    """The components behind it, whose packages are recorded."""
    own_noise: "Choice | None" = None
    """For a problem, the noise that it has where the study names none."""


def as_list(value: object) -> list[Any]:
    if value == []:
        raise InputError("The list is empty.")
    return value if isinstance(value, list) else [value]


def as_text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text in quotes, not {value}.")
    return value
