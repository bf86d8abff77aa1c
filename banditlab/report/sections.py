"""What a report is made of, whatever it is written in. All text in it is plain text."""

from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

from attrs import field, frozen


@frozen
class Marked:
    """A cell that stands out."""

    text: str
    mark: Literal["best", "failed"]


Cell: TypeAlias = str | Marked


def text_of(cell: Cell) -> str:
    """Return a cell's text."""
    return cell if isinstance(cell, str) else cell.text


def _pairs(pairs: Iterable[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
    return tuple(pairs)


@frozen
class Heading:
    """The title of what follows."""

    text: str


@frozen
class Facts:
    """Labelled lines."""

    pairs: tuple[tuple[str, str], ...] = field(converter=_pairs)


@frozen
class Grid:
    """A table whose first `left` columns are text and whose others are figures."""

    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    left: int = 1


Section: TypeAlias = Heading | Facts | Grid
