"""Declaring flags, alone and in groups."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import is_dataclass
from functools import wraps
from typing import Any, TypeVar

from typer import Option

T = TypeVar("T")


def flag(metavar: str, text: str, *names: str) -> Any:
    """Return an option that takes a value."""
    return Option(*names, metavar=metavar, help=text)


def switch(name: str, text: str) -> Any:
    """Return an option that takes none."""
    return Option(name, help=text)


def with_option_groups(command: Callable[..., int]) -> Callable[..., int]:
    """Show Typer the fields of dataclass parameters, at any depth, as the command's own options."""

    @wraps(command)
    def wrapper(**values: Any) -> int:
        return _called(command, values)

    flat = [each.replace(kind=each.KEYWORD_ONLY) for each in _options(command)]
    wrapper.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return wrapper


def _is_group(parameter: inspect.Parameter) -> bool:
    return isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation)


def _options(function: Callable[..., object]) -> Iterator[inspect.Parameter]:
    for parameter in inspect.signature(function).parameters.values():
        yield from _options(parameter.annotation) if _is_group(parameter) else [parameter]


def _called(function: Callable[..., T], values: dict[str, Any]) -> T:
    parameters = inspect.signature(function).parameters.items()
    return function(
        **{n: _called(p.annotation, values) if _is_group(p) else values[n] for n, p in parameters}
    )
