"""Telling the user about many rows or faults at once."""

import warnings
from collections.abc import Iterable, Sequence
from itertools import islice

from banditlab.errors import BanditlabWarning, InputError
from banditlab.model.notes import Caution, Routine

MOST_SHOWN = 8


def warn(notes: list[str], message: str) -> None:
    """Raise a warning, and keep it among the notes, which every format of report prints."""
    notes.append(Caution(message))
    warnings.warn(message, BanditlabWarning, stacklevel=2)


def confirm(notes: list[str], message: str) -> None:
    """Note what was done at the user's wish, which is never worth a warning."""
    notes.append(Routine(message))


def warn_of(notes: list[str], name: str) -> None:
    """Raise notes as warnings, where no report will print them."""
    for note in notes:
        if not isinstance(note, Caution | Routine):
            warn([], f"{name}: {note}")


def some(things: Iterable[object], count: int, most: int = MOST_SHOWN) -> str:
    """Write the first few of `count` things."""
    shown = ", ".join(map(str, islice(things, most)))
    return f"{shown} and {count - most:,} more" if count > most else shown


def quoted(cell: str) -> str:
    """Write a cell in quotes, cut short if it is long."""
    return f'"{cell[:60]}{"…" if len(cell) > 60 else ""}"'


def refuse(faults: Sequence[str]) -> None:
    """Raise one error for all the faults, if there are any."""
    shown = faults[: 3 * MOST_SHOWN]
    if rest := len(faults) - len(shown):
        shown = [*shown, f"There are {rest:,} more such faults."]
    if shown:
        raise InputError("\n".join(shown))
