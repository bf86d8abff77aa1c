"""A column of text, in about the memory that it takes in the file."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from attrs import frozen

JOINT = "\0"  # which no cell holds
SAMPLE = 200
"""So many cells show what a column holds."""


@frozen(eq=False)
class Cells:
    """Cells joined into blocks. A string for each would take ten times the memory."""

    blocks: tuple[str, ...]

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block.split(JOINT) for block in self.blocks)

    def head(self) -> tuple[str, ...]:
        """Return the first cells."""
        return tuple(islice(self, SAMPLE))

    def holds(self, text: str) -> bool:
        """Tell whether any cell has this text in it."""
        return any(text in block for block in self.blocks)

    def is_empty(self) -> bool:
        """Tell whether no cell holds anything."""
        return not any(block.strip(JOINT) for block in self.blocks)

    def at(self, rows: Iterable[int]) -> Iterator[str]:
        """Yield the cells of some rows, which are given in rising order."""
        cells, passed = iter(self), 0
        for row in rows:
            yield next(islice(cells, row - passed, None))
            passed = row + 1


def pack(cells: Iterable[str]) -> Cells:
    """Return cells as a column."""
    rest, blocks = iter(cells), []
    while batch := list(islice(rest, 4096)):
        blocks.append(JOINT.join(batch))
    return Cells(tuple(blocks))
