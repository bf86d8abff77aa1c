"""Polytopes from files."""

import io
import os
from pathlib import Path
from tokenize import TokenError

import numpy as np

from banditlab.arrays import Matrix, finite_array
from banditlab.errors import InputError
from banditlab.files.cdd import is_cdd, read_cdd
from banditlab.files.cells import Cells
from banditlab.files.dataframes import FRAME_NAME
from banditlab.files.decoding import read_bytes
from banditlab.files.grid import Grid
from banditlab.files.identifiers import are_ids, is_titled_as_row_number
from banditlab.files.layout import Expected
from banditlab.files.messages import warn
from banditlab.files.numerals import are_truths, is_missing
from banditlab.files.table import TableSource, parse_grid, read_grid
from banditlab.geometry import HalfspacePolytope, VertexPolytope
from banditlab.limits import MAX_DIM, MAX_HALFSPACES, MAX_POINTS

_SENSES = {"l", "g", "e", "le", "ge", "eq", "leq", "geq"}


def read_vertices(path: TableSource) -> VertexPolytope:
    """Read the hull of some points, one a row, from a table, or a `.npy` or `.ext` file."""
    return vertex_polytope(path, [])


def read_halfspaces(path: TableSource) -> HalfspacePolytope:
    """Read rows `a1,…,ad,b` that mean a·x ≤ b from a table or a `.npy` file, or a `.ine` file."""
    return halfspace_polytope(path, [])


def vertex_polytope(source: TableSource, notes: list[str]) -> VertexPolytope:
    """Read points, and add to `notes` what was left out."""
    points = read_matrix(source, True, notes)
    try:
        return VertexPolytope(points)
    except InputError as error:
        raise InputError(f"{_name(source)}: {error}") from None


def halfspace_polytope(source: TableSource, notes: list[str]) -> HalfspacePolytope:
    """Read half-spaces, and add to `notes` what was left out."""
    rows = read_matrix(source, False, notes)
    try:
        if rows.shape[1] < 2:
            raise InputError("A half-space needs at least two columns: a1,…,ad,b for a·x ≤ b.")
        return HalfspacePolytope(rows[:, :-1], rows[:, -1])
    except InputError as error:
        raise InputError(f"{_name(source)}: {error}") from None


def read_matrix(source: TableSource, vertices: bool, notes: list[str]) -> Matrix:
    """Return the numbers of a polytope's file: its vertices, or else its half-spaces."""
    name = _name(source)

    def check_wide(top: Grid) -> None:
        _check_width(len(_coordinates(top)), vertices, name)

    expected = Expected(False, MAX_POINTS if vertices else MAX_HALFSPACES, check_wide)
    if isinstance(source, str | os.PathLike):
        data = read_bytes(Path(source))
        if data.startswith(b"\x93NUMPY") or name.lower().endswith(".npy"):
            return _read_npy(data, name, vertices, expected)
        if is_cdd(data, name):
            return read_cdd(data, name, vertices, notes)
        grid = parse_grid(data, name, expected, notes)
        del data
    else:
        grid = read_grid(source, expected, notes)
    places = _coordinates(grid)
    if spare := [title for place, title in enumerate(grid.titles) if place not in places]:
        warn(notes, f"{name}: left out {', '.join(spare)}, as holding names or row numbers.")
    first, *rest = zip(*(column.head() for column in grid.cells), strict=True)
    counts = first == tuple(map(str, range(max(len(first), 2))))
    if counts and not grid.header and all("." in cell for row in rest for cell in row):
        line = f"{grid.unit} {grid.lines[0]}"
        warn(notes, f"{name}: {line} was read as data. Remove it if it numbers the columns.")
    return grid.numbers(places)


def _name(source: TableSource) -> str:
    return str(source) if isinstance(source, str | os.PathLike) else FRAME_NAME


def _check_width(columns: int, vertices: bool, name: str) -> None:
    dim, what = (columns, "points") if vertices else (columns - 1, "half-spaces")
    if dim > MAX_DIM:
        raise InputError(f"{name}: The {what} have {dim:,} coordinates; the limit is {MAX_DIM}.")


def _read_npy(data: bytes, name: str, vertices: bool, expected: Expected) -> Matrix:
    try:
        array = np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    except (ValueError, TypeError, EOFError, MemoryError, OverflowError, SyntaxError, TokenError):
        raise InputError(f"{name} is not a whole .npy file of plain numbers.") from None
    array = array[:, np.newaxis] if array.ndim == 1 else array
    if array.ndim == 2:
        _check_width(array.shape[1], vertices, name)
        expected.check_size(name, *array.shape)
    return finite_array(array, name, 2)


def _coordinates(grid: Grid) -> list[int]:
    """Return the columns that hold neither names nor row numbers."""
    places = list(range(len(grid.cells)))
    return [place for place in places if not _is_label(grid, place)] or places


def _is_label(grid: Grid, place: int) -> bool:
    if grid.header is None:
        return False
    cells, title = grid.cells[place], grid.header[place]
    if _is_words(cells):
        # A column of senses is no label: every row is read as ≤, whatever it says.
        return not {cell.lower() for cell in cells} <= _SENSES
    is_titled = bool(title or not place) and is_titled_as_row_number(title)
    return is_titled and are_ids(grid.numbers([place])[:, 0])


def _is_words(cells: Cells) -> bool:
    """Tell whether every filled cell of a column starts with a letter."""
    are_words = all(is_missing(cell) or cell[0].isalpha() for cell in cells)
    return are_words and not all(map(is_missing, cells)) and not are_truths(cells)
