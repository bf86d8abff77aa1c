"""Polytopes from files."""

import io
import os
from pathlib import Path
from tokenize import TokenError
from typing import cast

import numpy as np

from banditlab.arrays import Matrix, finite_array
from banditlab.errors import InputError
from banditlab.files.cdd import is_cdd, read_cdd
from banditlab.files.cells.formats import TableSource, name_of, open_sheet, sheet_in
from banditlab.files.cells.numerals import are_truths, is_missing
from banditlab.files.cells.opening import opened, peek, read_whole
from banditlab.files.cells.sheet import SAMPLE, Sheet, Wanted
from banditlab.files.columns import titles
from banditlab.files.columns.column import Column
from banditlab.files.columns.grid import Grid, first_rows_of, read_grid
from banditlab.files.columns.kinds import numbers_rows
from banditlab.files.messages import refuse, warn
from banditlab.geometry import HalfspacePolytope, VertexPolytope
from banditlab.limits import MAX_DIM, MAX_HALFSPACES, MAX_POINTS

_SENSES = {"l", "g", "e", "le", "ge", "eq", "leq", "geq"}


def read_vertices(path: TableSource, *, sheet: str | None = None) -> VertexPolytope:
    """Read the hull of some points, one a row, from a table, or a `.npy` or `.ext` file."""
    return cast(VertexPolytope, read_polytope(path, True, [], sheet))


def read_halfspaces(path: TableSource, *, sheet: str | None = None) -> HalfspacePolytope:
    """Read rows `a1,…,ad,b` that mean a·x ≤ b from a table or a `.npy` file, or a `.ine` file."""
    return cast(HalfspacePolytope, read_polytope(path, False, [], sheet))


def read_polytope(
    source: TableSource, vertices: bool, notes: list[str], sheet: str | None
) -> VertexPolytope | HalfspacePolytope:
    """Read vertices, or else half-spaces, and add to `notes` what was left out."""
    rows = read_matrix(source, vertices, notes, sheet)
    try:
        if vertices:
            return VertexPolytope(rows)
        if rows.shape[1] < 2:
            raise InputError("A half-space needs at least two columns: a1,…,ad,b for a·x ≤ b.")
        return HalfspacePolytope(rows[:, :-1], rows[:, -1])
    except InputError as error:
        raise InputError(f"{name_of(source)}: {error}") from None


def read_matrix(
    source: TableSource, vertices: bool, notes: list[str], sheet: str | None = None
) -> Matrix:
    """Return the numbers of a polytope's file: its vertices, or else its half-spaces."""
    name = name_of(source)
    wanted = Wanted((), "optional", sheet, MAX_POINTS if vertices else MAX_HALFSPACES)
    if not isinstance(source, str | os.PathLike):
        with open_sheet(source, wanted) as found:
            return _read_table(found, vertices, notes)
    with opened(Path(source)) as stream:
        top = peek(stream, 100_000)
        if top.startswith(b"\x93NUMPY") or name.lower().endswith(".npy"):
            return _read_npy(read_whole(stream, name), name, vertices, wanted)
        if is_cdd(top, name):
            return read_cdd(io.BytesIO(read_whole(stream, name)), name, vertices, notes)
        with sheet_in(stream, name, wanted) as found:
            return _read_table(found, vertices, notes)


def _read_table(sheet: Sheet, vertices: bool, notes: list[str]) -> Matrix:
    if sheet.first.width > MAX_DIM:
        _check_width(len(_coordinates(first_rows_of(sheet))), vertices, sheet.name)
    grid = read_grid(sheet, notes)
    columns = _coordinates(grid)
    if spare := [column.title for column in grid.columns if column not in columns]:
        warn(notes, f"{sheet.name}: left out {', '.join(spare)}, as holding names or row numbers.")
    first, *rest = zip(*(column.cells.at(slice(SAMPLE)) for column in grid.columns), strict=True)
    counts = first == tuple(map(str, range(max(len(first), 2))))
    if counts and not sheet.header and all("." in cell for row in rest for cell in row):
        line = f"{sheet.unit} {grid.lines[0]}"
        warn(notes, f"{sheet.name}: {line} was read as data. Remove it if it numbers the columns.")
    matrix, faults = np.empty((len(grid.lines), len(columns))), list[str]()
    for vector, column in zip(matrix.T, columns, strict=True):
        vector[:] = column.bare_numbers("Correct it.", faults)
    refuse(faults)
    matrix.setflags(write=False)
    return matrix


def _check_width(columns: int, vertices: bool, name: str) -> None:
    dim, what = (columns, "points") if vertices else (columns - 1, "half-spaces")
    if dim > MAX_DIM:
        raise InputError(f"{name}: The {what} have {dim:,} coordinates; the limit is {MAX_DIM}.")


def _read_npy(data: bytes, name: str, vertices: bool, wanted: Wanted) -> Matrix:
    try:
        array = np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    except (ValueError, TypeError, EOFError, MemoryError, OverflowError, SyntaxError, TokenError):
        raise InputError(f"{name} is not a whole .npy file of plain numbers.") from None
    array = array[:, np.newaxis] if array.ndim == 1 else array
    if array.ndim == 2:
        _check_width(array.shape[1], vertices, name)
        wanted.check_size(name, *array.shape)
    return finite_array(array, name, 2)


def _coordinates(grid: Grid) -> list[Column]:
    """Return the columns that hold neither names nor row numbers."""
    return [c for c in grid.columns if not (grid.sheet.header and _is_label(c))] or grid.columns


def _is_label(column: Column) -> bool:
    if column.place in column.sheet.index:
        return True
    texts = column.cells.texts
    are_words = all(is_missing(cell) or cell[0].isalpha() for cell in texts)
    if are_words and column.sample and column.cells.numbers is None and not are_truths(texts):
        # A column of senses is no label: every row is read as ≤, whatever it says.
        return not {cell.lower() for cell in texts} <= _SENSES
    may_count = titles.ROW.match(column.written) or column.is_titled(titles.INDEX)
    return bool(may_count) and numbers_rows(column, column.bare_numbers("", []))
