"""The one table reader behind catalogues, logs and polytopes."""

import os
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from attrs import field, frozen

from banditlab.arrays import Vector
from banditlab.files.cells import SAMPLE
from banditlab.files.dataframes import FRAME_NAME, DataFrame, read_frame, read_parquet
from banditlab.files.decoding import StrPath, decode_lines, read_bytes
from banditlab.files.grid import Grid
from banditlab.files.layout import Expected, lay_out
from banditlab.files.records import long_cells, split_records
from banditlab.files.spreadsheets import WORKBOOK_MARKS, read_workbook
from banditlab.limits import MAX_POINTS

TableSource: TypeAlias = StrPath | DataFrame


@frozen(eq=False)
class Table:
    """A file's cells as text, by column. A column becomes numbers only when it is asked for."""

    name: str
    header: tuple[str, ...] | None
    _grid: Grid = field(repr=False)

    @cached_property
    def columns(self) -> tuple[tuple[str, ...], ...]:
        """Every cell. On a large table this takes ten times the memory that `numbers` does."""
        return tuple(map(tuple, self._grid.cells))

    @cached_property
    def lines(self) -> tuple[int, ...]:
        """The line of the file on which each row starts."""
        return tuple(self._grid.lines.tolist())

    def find(self, name: str) -> int:
        """Return the place of a column. Letter case and spaces matter only if they must."""
        return self._grid.find(name)

    def numbers(self, column: int | str, advice: str = "Correct it.") -> Vector:
        """Return a column's values, or name the cells that have none."""
        place = self.find(column) if isinstance(column, str) else column
        return self._grid.numbers([place], advice).flatten()


def read_table(path: TableSource, *, header: str | bool = False) -> Table:
    """Read a text file, a workbook, a Parquet file or a DataFrame.

    A header is recognised by its words. Set `header` to True if there must be one, or to the name
    of a column that is known to be in it. Lines that are passed over are announced in a warning.
    """
    grid = read_grid(path, Expected(header), [])
    return Table(grid.name, grid.header, grid)


def read_grid(source: TableSource, expected: Expected, notes: list[str]) -> Grid:
    """Read a table, and add to `notes` what was passed over or assumed."""
    if isinstance(source, str | os.PathLike):
        return parse_grid(read_bytes(Path(source)), str(source), expected, notes)
    return read_frame(source, FRAME_NAME, expected)


def parse_grid(data: bytes, name: str, expected: Expected, notes: list[str]) -> Grid:
    """Read a table from a file's contents, which tell its kind."""
    if data.startswith(WORKBOOK_MARKS):
        return read_workbook(data, name, expected, notes)
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:4096]):
        return read_parquet(data, name, expected)
    if (lines := data.count(b"\n") - SAMPLE) > MAX_POINTS:  # at once, not after a million rows
        expected.check_size(name, lines, 0)
    with long_cells():
        separator, records = split_records(decode_lines(data, name, notes), name)
        return lay_out(records, name, separator, expected, notes)


def short_name(source: TableSource) -> str:
    """Return what a report calls a table."""
    return Path(source).name if isinstance(source, str | os.PathLike) else FRAME_NAME
