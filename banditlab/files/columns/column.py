"""One column: its cells, where they stand in the file, and their numbers."""

import math
import re
from collections.abc import Callable, Container
from contextlib import suppress
from datetime import UTC, datetime
from functools import cached_property

import numpy as np
from attrs import evolve, frozen

from banditlab.arrays import Counts, Vector
from banditlab.errors import InputError
from banditlab.files.cells import numerals
from banditlab.files.cells.sheet import Codes, Sheet
from banditlab.files.columns.decimal_marks import DecimalMarks
from banditlab.files.columns.measures import Measures, fault_of, read_measures
from banditlab.files.columns.storage import Cells, Mask
from banditlab.files.columns.titles import words
from banditlab.files.messages import MOST_SHOWN, quoted, some
from banditlab.limits import MAX_MAGNITUDE


@frozen(eq=False, kw_only=True)
class Column:
    """It has a `kind`, and perhaps `measures`, once it has been surveyed."""

    sheet: Sheet
    place: int
    is_first: bool
    title: str
    """Distinct from every other column's."""
    written: str
    """The title as the file has it."""
    cells: Cells
    lines: Codes
    marks: DecimalMarks
    kind: str = ""
    measures: Measures | None = None

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that have a value."""
        return self.cells.sample()

    @cached_property
    def distinct(self) -> int:
        """How many different cells hold something."""
        if self.cells.numbers is not None and self.measures:
            return len(np.unique(self.values()))
        return len(texts := self.cells.as_text().texts) - ("" in texts)

    @property
    def is_plain(self) -> bool:
        """Whether it was measured, and every cell is a bare number, or TRUE or FALSE."""
        return self.measures is not None and self.measures.is_plain

    def measured(self, *, is_rating: bool = False, is_count: bool = False) -> "Column":
        """Return the column with its `measures`, unless it holds text."""
        return evolve(self, measures=read_measures(self.cells, self.marks, is_rating, is_count))

    def is_titled(self, pattern: re.Pattern[str]) -> bool:
        """Tell whether the title is one of a pattern in `titles`."""
        return pattern.search(words(self.written)) is not None

    def take(self, rows: Mask | Codes, lines: Codes) -> "Column":
        """Return some rows, which are on these lines."""
        return evolve(self, cells=self.cells.take(rows), lines=lines)

    def values(self) -> Vector:
        """Return the `measures` of the rows, with NaN for a gap. They are not kept."""
        assert self.measures is not None
        return self.cells.spread(np.array([self.measures.known[t] for t in self.cells.texts]))

    def where(self, row: int) -> str:
        """Name a cell."""
        title = quoted(self.written) if self.written else self.place + 1
        return f"{self.sheet.name}, {self.sheet.unit} {self.lines[row]}, column {title}"

    def list_rows(self, rows: Counts) -> str:
        """Name some rows, each with its cell."""
        cells = zip(rows, self.cells.at(rows[:MOST_SHOWN]), strict=False)
        shown = (f"{self.lines[row]}{f' ({quoted(cell)})' if cell else ''}" for row, cell in cells)
        return f"{self.sheet.unit}{'s' * (len(rows) > 1)} {some(shown, len(rows))}"

    def blame(self, wrong: Container[str], why: Callable[[str], str]) -> list[str]:
        """Name the first cells that are `wrong`, and say why each is."""
        rows = self.cells.rows_with(wrong.__contains__)[:MOST_SHOWN]
        cells = zip(rows, self.cells.at(rows), strict=True)
        return [f"{self.where(row)}: {why(cell)}" for row, cell in cells]

    def faults(self, strays: set[str], advice: str) -> list[str]:
        """Name the first cells that are among `strays`, and count the others."""
        faults = self.blame(strays, fault_of)
        if more := len(self.cells.rows_with(strays.__contains__)) - len(faults):
            faults.append(f"So it is with {more:,} more of that column's cells.")
        return [*faults[:-1], f"{faults[-1]} {advice}"] if faults else []

    def days(self, faults: list[str]) -> Vector:
        """Return ISO dates as days since 1970."""
        cells, why = self.cells.as_text(), "to be a feature, {} must be written as 2024-01-31 is."
        days = {cell: _day(cell) for cell in cells.texts}
        wrong = {cell for cell in days if math.isnan(days[cell]) and not numerals.is_missing(cell)}
        faults += evolve(self, cells=cells).blame(wrong, lambda cell: why.format(quoted(cell)))[:1]
        return cells.spread(np.array(list(days.values())))

    def bare_numbers(self, advice: str, faults: list[str]) -> Vector:
        """Return numbers that have no gaps or units. Add to `faults` the cells that have none."""
        texts = self.cells.texts
        if numerals.are_truths(texts):
            return self.cells.spread(np.array([numerals.TRUTHS[cell.lower()] for cell in texts]))
        values, wrong = self.marks.plain_values(texts), dict[str, str]()
        for place in np.flatnonzero(np.isnan(values)).tolist():
            try:
                values[place] = self._bare_number(texts[place], advice)
            except InputError as fault:
                wrong[texts[place]] = str(fault)
                if len(wrong) == MOST_SHOWN:
                    break
        faults += self.blame(wrong, wrong.__getitem__)
        return self.cells.spread(values)

    def _bare_number(self, cell: str, advice: str) -> float:
        marks = self.marks
        if cell.endswith("%") and not self.sheet.separator:  # which is only how a workbook shows it
            value = float(f"{numerals.parse(cell[:-1], '.') / 100:.15g}")
        else:
            value = numerals.parse(cell, marks.mark)
        if numerals.is_ambiguous(cell) and not marks.settles(cell):
            raise InputError(numerals.ambiguity(cell))
        if abs(value) <= MAX_MAGNITUDE:
            return value
        if not cell:
            raise InputError(f"the cell is empty. {advice}")
        if not math.isnan(value):
            raise InputError(f"{quoted(cell)} is beyond the limit of ±{MAX_MAGNITUDE:g}. {advice}")
        if marks.comma_proof and not math.isnan(numerals.parse(cell, ".")):
            raise InputError(
                f'{quoted(cell)} has a decimal point, but "{marks.comma_proof}" has a decimal '
                "comma. Use one of the two."
            )
        raise InputError(f"{quoted(cell)} is not a number. {advice}")


def _day(cell: str) -> float:
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(cell)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / 86_400
    return math.nan
