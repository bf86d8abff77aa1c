"""What each column of a catalogue holds."""

from itertools import islice

import numpy as np
from attrs import evolve, frozen

from banditlab.files import identifiers
from banditlab.files.cells import SAMPLE, Cells
from banditlab.files.grid import Grid, Mask
from banditlab.files.measures import Measures, read_measures
from banditlab.files.numerals import is_missing

NUMBERS, TEXT, EMPTY = "numbers", "text", "empty"


@frozen(eq=False)
class Column:
    """A column, and its kind: one of the three above, or one of those in `identifiers`."""

    place: int
    title: str
    """Distinct from every other column's."""
    written: str
    """The title as the file has it."""
    cells: Cells
    sample: tuple[str, ...]
    """The first cells that have a value."""
    kind: str
    measures: Measures | None
    """Its numbers, if it has many, whatever its kind."""

    def keep(self, grid: Grid, rows: Mask) -> "Column":
        """Return the column as it stands in a grid that has kept only these rows."""
        measures = self.measures and evolve(self.measures, values=self.measures.values[rows])
        return evolve(self, cells=grid.cells[self.place], measures=measures)

    def distinct(self) -> int:
        """Count the different cells that hold something."""
        return len(set(self.cells) - {""})


def survey(grid: Grid, places: list[int]) -> list[Column]:
    """Tell what these columns hold."""
    columns = [_column(grid, place) for place in places]
    numeric = [column for column in columns if column.kind == NUMBERS]
    for column in numeric if len(numeric) > 1 else ():  # a lone one must be meant as a feature
        assert column.measures is not None
        if identifiers.may_count_rows(column.written, column.measures.values, column.place == 0):
            columns[columns.index(column)] = evolve(column, kind=identifiers.ROW_NUMBER)
    return columns


def _column(grid: Grid, place: int) -> Column:
    cells, written = grid.cells[place], grid.header[place] if grid.header else ""
    sample = tuple(islice((cell for cell in cells if not is_missing(cell)), SAMPLE))
    measures = read_measures(grid, place) if sample else None
    kind = identifiers.kind_of_text(written, sample) if sample else EMPTY
    if measures and _are_numbers(measures) and kind in (None, identifiers.IDENTIFIER):
        values = measures.values
        values = values if measures.is_plain else values[~np.isnan(values)]
        kind = identifiers.kind_of_numbers(written, values, sample, place == 0) or NUMBERS
    return Column(place, grid.titles[place], written, cells, sample, kind or TEXT, measures)


def _are_numbers(measures: Measures) -> bool:
    """Tell whether the cells that are not numbers are slips, or words such as "unknown"."""
    numbers, strays = int((~np.isnan(measures.values)).sum()), measures.strays
    are_gaps = len(strays) <= 2 and not any(map(str.isdigit, "".join(strays)))
    return numbers > strays.total() and (are_gaps or strays.total() <= max(1, numbers // 10))
