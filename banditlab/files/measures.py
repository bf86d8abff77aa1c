"""Numbers in a catalogue's cells, which may have units and gaps: $2.40, 63%, 3 kg, n/a."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import islice

import numpy as np
from attrs import frozen

from banditlab.arrays import Counts, Vector
from banditlab.files import numerals
from banditlab.files.cells import JOINT, SAMPLE, Cells
from banditlab.files.decimal_marks import DecimalMarks, ambiguity
from banditlab.files.grid import Grid
from banditlab.files.messages import MOST_SHOWN, quoted
from banditlab.files.units import conversion, is_money, split_unit, usual_unit
from banditlab.limits import MAX_MAGNITUDE

_TRUTHS = numerals.TRUTHS | {
    word: float(value)
    for pair in ("n y", "f t", "falsch wahr", "nein ja", "faux vrai", "non oui", "dislike like")
    for value, word in enumerate(pair.split())
}


@frozen(eq=False)
class Measures:
    """A column as numbers, with NaN wherever a cell holds none."""

    values: Vector
    is_plain: bool
    """Whether every cell is a bare number, or TRUE or FALSE."""
    strays: Counter[str]
    """The cells that hold something else, and do not say that their value is missing."""


def read_measures(grid: Grid, place: int, *, is_rating: bool = False) -> Measures | None:
    """Return a column's numbers, or None for text. Ratings are read however few they are."""
    cells = grid.cells[place]
    if (first := grid.marks.plain_values(cells.blocks[0])) is not None:
        blocks = [first, *map(grid.marks.plain_values, cells.blocks[1:])]
        if len(plain := [block for block in blocks if block is not None]) == len(blocks):
            return Measures(np.concatenate(plain), True, Counter())
    sample = _sample(cells)
    if sample and all(cell.lower() in _TRUTHS for cell in sample):
        return _measure(cells, lambda c: _TRUTHS.get(c.lower(), math.nan), "")
    reader = _Reader(cells, grid.marks, sample, is_rating)
    read = sum(not math.isnan(reader.value(cell)) for cell in sample)
    is_text = 3 * read <= len(sample) and not is_rating
    return None if is_text else _measure(cells, reader.value, reader.unit)


class _Reader:
    """Reads one column's cells, in its usual unit and with its own decimal mark."""

    def __init__(
        self, cells: Cells, marks: DecimalMarks, sample: list[str], is_rating: bool
    ) -> None:
        self._cells, self._marks, self._is_rating = cells, marks, is_rating
        self._has_scale = is_rating and _are_out_of_one_scale(sample)
        parts = (split_unit(cell, self._has_scale) for cell in sample)
        self.unit = usual_unit(part[1] for part in parts if part)

    def value(self, cell: str) -> float:
        """Return a cell's number, or NaN."""
        if not self.unit and self._marks.suit_python(cell):
            with suppress(ValueError):
                return float(cell)
        if not (part := split_unit(cell, self._has_scale)):
            return 0.0 if cell.lower() == "free" and is_money(self.unit) else math.nan
        number, written = part
        found = numerals.parse(number, mark) if (mark := self._mark(number)) else math.nan
        # Beside 63%, a bare 0.6 could be either; beside "4 stars", a bare 3 is clear.
        if not written and (found == 0 or (self._is_rating and self.unit != "%")):
            return found
        return found * (conversion(written, self.unit) or math.nan)

    def _mark(self, number: str) -> str | None:
        """Return a number's decimal mark, from itself, or else its column, or else its file."""
        marks = self._marks
        if not numerals.is_ambiguous(number):
            mark = numerals.decimal_mark(number)
            is_list = mark == "," and not (self.unit or self._is_rating) and marks.commas_make_lists
            return None if is_list else mark or marks.mark
        if proven := self._proven_marks:
            return next(iter(proven)) if len(proven) == 1 else None
        if marks.settles(number):
            return marks.mark
        if self._counts_in_thousands:
            return "." if "," in number else ","
        return "." if self.unit in ("$", "£", "¥", "₹") else None

    @cached_property
    def _numbers(self) -> set[str]:
        parts = (split_unit(cell, self._has_scale) for cell in set(self._cells))
        return {part[0] for part in parts if part}

    @cached_property
    def _proven_marks(self) -> set[str | None]:
        return set(map(numerals.decimal_mark, self._numbers)) - {None}

    @cached_property
    def _counts_in_thousands(self) -> bool:
        """Whether the column is like 987 and 1,234. Of many decimals, some would be shorter."""
        marked = [number for number in self._numbers if numerals.is_ambiguous(number)]
        has_hundreds = any(len(number) == 3 and number.isdigit() for number in self._numbers)
        return has_hundreds and len(marked) >= 5 and len({number[-4] for number in marked}) == 1


def _are_out_of_one_scale(ratings: list[str]) -> bool:
    """Tell whether 4/5 stands beside 3/5 or 4.5, and not beside fractions such as 2/3 or 0.7."""
    numbers = [cell for cell in ratings if numerals.is_number(cell)]
    scales = {cell.partition("/")[2].strip() for cell in numbers if "/" in cell}
    bare = [numerals.parse(cell.replace(",", "."), ".") for cell in numbers if "/" not in cell]
    return len(scales) == 1 and (not bare or max(bare) > 1)


def faults_of(grid: Grid, place: int, strays: set[str], advice: str) -> list[str]:
    """Name the first cells of a column that are among `strays`, and what is wrong with each."""
    found = ((row, cell) for row, cell in enumerate(grid.cells[place]) if cell in strays)
    shown = list(islice(found, MOST_SHOWN if strays else 0))
    faults = [f"{grid.where(row, place)}: {_fault(cell)}" for row, cell in shown]
    if strays and (rest := sum(1 for _ in found)):
        faults.append(f"So it is with {rest:,} more of that column's cells.")
    return [*faults[:-1], f"{faults[-1]} {advice}"] if faults else []


def gaps_in(values: Vector) -> Counts:
    """Return the rows that have no value."""
    return np.flatnonzero(np.isnan(values))


def _fault(cell: str) -> str:
    number, _ = split_unit(cell) or ("", "")
    if numerals.is_ambiguous(number):
        return ambiguity(number)
    if abs(numerals.parse(number, ".")) > MAX_MAGNITUDE:
        return f"{quoted(cell)} is beyond the limit of ±{MAX_MAGNITUDE:g}."
    return f"{quoted(cell)} is not a number{' in the unit of the others' if number else ''}."


def _sample(cells: Cells) -> list[str]:
    """Return the first distinct cells that have a value."""
    seen: dict[str, None] = {}
    for block in cells.blocks:
        seen |= dict.fromkeys(block.split(JOINT))
        if len(seen) > SAMPLE:
            break
    return [cell for cell in islice(seen, SAMPLE) if not numerals.is_missing(cell)]


def _measure(cells: Cells, value: Callable[[str], float], unit: str) -> Measures:
    values = np.fromiter(map(lru_cache(2**16)(value), cells), np.float64)
    values[~(np.abs(values) <= MAX_MAGNITUDE)] = np.nan
    gaps = gaps_in(values)
    strays = Counter(cell for cell in cells.at(gaps.tolist()) if not numerals.is_missing(cell))
    is_bare = numerals.are_truths(cells) or all(map(numerals.is_number, cells))
    return Measures(values, is_bare and not len(gaps) and not unit, strays)
