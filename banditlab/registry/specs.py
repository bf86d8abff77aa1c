"""The text of a spec, `name` or `name:key=value,key=value`, and of its values."""

import re
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, Literal, Union, get_args, get_origin

import numpy as np

from banditlab.errors import InputError
from banditlab.text import clipped, exact, real_number, suggest, whole_number

if TYPE_CHECKING:
    import cattrs

# A comma ends a value only if another `key=` follows, so `target=0.9,0.3` needs no quotes.
_NEXT_OPTION = r",(?=\s*[^\W\d]\w*\s*=)"
_OPTION = re.compile(
    rf"""\s*(?P<key>\w+)\s*=\s*+
    (?: "(?P<double>(?:[^"]|"")*)" | '(?P<single>[^']*)' | (?P<bare>|.*?\S) )
    \s*+(?:{_NEXT_OPTION}|,?\s*\Z)""",
    re.VERBOSE | re.DOTALL,
)
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parse_spec(spec: str) -> tuple[str, dict[str, str]]:
    """Split a spec into its name and the text of each option."""
    name, _, rest = spec.partition(":")
    options: dict[str, str] = {}
    place, end = 0, len(rest.rstrip())
    while place < end:
        match = _OPTION.match(rest, place)
        if match is None:
            raise InputError(f'"{clipped(spec)}" is not of the form name:key=value,key=value.')
        if match["key"] in options:
            raise InputError(f'"{clipped(spec)}" gives {match["key"]} twice.')
        quoted = match["single"] if match["double"] is None else match["double"].replace('""', '"')
        options[match["key"]] = match["bare"] if quoted is None else quoted
        place = match.end()
    return name.strip(), options


def format_spec(name: str, options: dict[str, str]) -> str:
    """Join a name and options into the spec that `parse_spec` splits back into them."""
    parts = []
    for key, text in options.items():
        if re.search(rf"""{_NEXT_OPTION}|^["'\s]|[,\s]$""", text):
            text = '"' + text.replace('"', '""') + '"'
        parts.append(f"{key}={text}")
    return f"{name}:{','.join(parts)}" if parts else name


def format_value(value: object) -> str:
    """Write an option's value as a spec gives it."""
    if isinstance(value, Enum):
        return format_value(value.value)
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | np.integer):
        return exact(int(value))
    if isinstance(value, float | np.floating):
        return exact(float(value))
    if isinstance(value, tuple | list):
        return ",".join(map(format_value, value))
    return str(value)


def members_of(annotation: Any) -> tuple[Any, ...]:
    """Return the alternatives of a union, or else the one type."""
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def read_value(text: str, annotation: Any, name: str) -> object:
    """Turn the text of the option `name` into a value of its declared type."""
    origin, members = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        if NoneType in members and text.lower() == "none":
            return None
        # Text would accept anything, so it comes last.
        *others, last = sorted((m for m in members if m is not NoneType), key=lambda m: m is str)
        for member in others:
            try:
                return read_value(text, member, name)
            except InputError:
                continue
        return read_value(text, last, name)
    if origin is Literal or annotation is bool:
        choices = {format_value(member): member for member in members} or _TRUTHS
        if (word := text if text in choices else text.lower()) not in choices:
            raise InputError(f'{name} cannot be "{text}". {suggest(text, choices)}')
        return choices[word]
    listed = origin is not None and origin is not dict
    try:
        value = [part for part in text.split(",") if part.strip()] if listed else text
        return _converter().structure(value, annotation)
    except InputError as error:
        raise InputError(f"{name} {str(error).lstrip()}") from None
    except Exception:
        kind = getattr(annotation, "__name__", annotation)
        raise InputError(f'{name} must be of type {kind}, not "{text}".') from None


@cache
def _converter() -> "cattrs.Converter":
    import cattrs

    converter = cattrs.Converter(detailed_validation=False)
    converter.register_structure_hook(float, lambda text, _: real_number(text, ""))
    converter.register_structure_hook(int, lambda text, _: _integer(text))
    return converter


def _integer(text: str) -> int:
    try:
        return whole_number(text, "", -(10**30), 10**30)
    except InputError:
        raise InputError(f"must be a whole number, not {clipped(text)}.") from None
