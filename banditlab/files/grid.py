"""A table's cells by column, whatever kind of file they came from."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import compress, islice
from unicodedata import normalize

import numpy as np
from attrs import evolve, frozen
from numpy.typing import NDArray

from banditlab.arrays import Counts, Matrix
from banditlab.errors import InputError
from banditlab.files import numerals
from banditlab.files.cells import JOINT, Cells, pack
from banditlab.files.decimal_marks import DecimalMarks, ambiguity
from banditlab.files.messages import MOST_SHOWN, quoted, refuse, some
from banditlab.limits import MAX_MAGNITUDE
from banditlab.text import suggest

Mask = NDArray[np.bool_]


@frozen(eq=False)
class Grid:
    """Columns of text, and where in the file each row stands."""

    name: str
    header: tuple[str, ...] | None
    cells: tuple[Cells, ...]
    lines: Counts
    marks: DecimalMarks
    unit: str
    """What `lines` counts: "line", or "row" outside a text file."""

    @cached_property
    def titles(self) -> list[str]:
        """A distinct name for each column."""
        header = self.header or ("",) * len(self.cells)
        counts = Counter(header)
        return [
            title if title and counts[title] == 1 else f"{title} (column {place})".lstrip()
            for place, title in enumerate(header, 1)
        ]

    def matches(self, name: str) -> list[int]:
        """Return the columns of this name. Letter case and spaces matter only if they must."""
        header = self.header or ()
        return [n for n, known in enumerate(header) if known == name] or [
            n for n, known in enumerate(header) if folded(known) == folded(name)
        ]

    def lacks(self, names: Iterable[str | None]) -> list[str]:
        """Return a fault for each name that is not that of exactly one column."""
        header, faults = self.header or (), []
        for name in dict.fromkeys(name for name in names if name is not None):
            count = len(self.matches(name))
            if count > 1:
                faults.append(f'{self.name} has {count} columns called "{name}". Rename them.')
            elif not count:
                advice = suggest(name, (title[:60] for title in header))
                if 2 * sum(map(numerals.is_number, header)) >= len(header):
                    advice = "Put a header above its rows, with a name for each column."
                faults.append(f'{self.name} has no column "{name}". {advice}')
        return faults

    def find(self, name: str) -> int:
        """Return the place of a column."""
        refuse(self.lacks([name]))
        return self.matches(name)[0]

    def where(self, row: int, place: int | None = None) -> str:
        """Name a row, or one of its cells."""
        line = f"{self.name}, {self.unit} {self.lines[row]}"
        if place is None:
            return line
        title = self.header[place] if self.header else ""
        return f"{line}, column {quoted(title) if title else place + 1}"

    def list_rows(self, rows: Counts, place: int) -> str:
        """Name some rows, each with its cell in one column."""
        first = rows[:MOST_SHOWN].tolist()
        shown = (
            f"{self.lines[row]}{f' ({quoted(cell)})' if cell else ''}"
            for row, cell in zip(first, self.cells[place].at(first), strict=True)
        )
        return f"{self.unit}{'s' * (len(rows) > 1)} {some(shown, len(rows))}"

    def keep(self, rows: Mask) -> "Grid":
        """Return the grid with only some of its rows."""
        if rows.all():
            return self
        flags = rows.tolist()
        cells = tuple(pack(compress(column, flags)) for column in self.cells)
        return evolve(self, cells=cells, lines=self.lines[rows])

    def numbers(self, places: list[int], advice: str = "Correct it.") -> Matrix:
        """Return some columns' values, or name the cells that have none."""
        matrix = np.empty((len(self.lines), len(places)))
        faults: list[str] = []
        for column, place in zip(matrix.T, places, strict=True):
            faults += islice(self._fill(column, place, advice), MOST_SHOWN)
        refuse(faults)
        matrix.setflags(write=False)
        return matrix

    def _fill(self, values: Matrix, place: int, advice: str) -> Iterator[str]:
        """Write a column's values, and yield a fault for each cell that has none."""
        cells, start = self.cells[place], 0
        if numerals.are_truths(cells):
            values[:] = [numerals.TRUTHS[cell.lower()] for cell in cells]
            return
        known: dict[str, float] = {}
        for block in cells.blocks:
            if (plain := self.marks.plain_values(block)) is not None:
                values[start : start + len(plain)] = plain
                start += len(plain)
                continue
            if len(known) > 2**16:
                known.clear()
            for cell in block.split(JOINT):
                try:
                    if cell not in known:
                        known[cell] = self._value(cell, advice)
                    values[start] = known[cell]
                except InputError as fault:
                    yield f"{self.where(start, place)}: {fault}"
                start += 1

    def _value(self, cell: str, advice: str) -> float:
        value = numerals.parse(cell, self.marks.mark)
        if numerals.is_ambiguous(cell) and not self.marks.settles(cell):
            raise InputError(ambiguity(cell))
        if abs(value) <= MAX_MAGNITUDE:
            return value
        if not cell:
            raise InputError(f"the cell is empty. {advice}")
        if not math.isnan(value):
            raise InputError(f"{quoted(cell)} is beyond the limit of ±{MAX_MAGNITUDE:g}. {advice}")
        if self.marks.comma_proof and not math.isnan(numerals.parse(cell, ".")):
            raise InputError(
                f'{quoted(cell)} has a decimal point, but "{self.marks.comma_proof}" has a '
                "decimal comma. Use one of the two."
            )
        raise InputError(f"{quoted(cell)} is not a number. {advice}")


def folded(name: str) -> str:
    """Return a name without regard to letter case, spaces and how its accents are encoded."""
    return " ".join(normalize("NFKC", name).casefold().split())
