"""Cells that each hold a list of numbers: [0.1, -2, 3e-4]."""

import re
from contextlib import suppress

import numpy as np

from banditlab.arrays import Matrix, Vector
from banditlab.files.cells.numerals import is_missing, is_number
from banditlab.files.columns.column import Column
from banditlab.files.messages import quoted
from banditlab.limits import MAX_MAGNITUDE

_SPACED = str.maketrans("[](){},;|", " " * 9)


def are_embeddings(sample: list[str]) -> bool:
    """Tell whether most cells are such lists. Whole numbers are tags, unless all are [1, 0, 2]."""
    cells = [cell for cell in sample if re.match(r"[\[({\s]*[-+]?\.?\d", cell)]
    lengths = {cell: len(_vector(cell)) for cell in cells if not is_number(cell)}
    lists = [cell for cell in cells if lengths.get(cell, 0) > 1]
    if all(cell.startswith("[") for cell in sample) and len(set(lengths.values())) == 1:
        return len(lists) == len(sample)
    return 2 * len(lists) > len(sample) and any("." in cell for cell in lists)


def read_embeddings(column: Column, faults: list[str]) -> Matrix:
    """Return a row for each different cell, or NaN for a gap. Add the odd ones to `faults`."""
    width = int(np.bincount([len(_vector(cell)) for cell in column.sample]).argmax())
    rows, odd = np.full((len(column.cells.texts), width), np.nan), set()
    for row, cell in zip(rows, column.cells.texts, strict=True):
        if len(vector := _vector(cell)) == width:
            row[:] = vector
        elif not is_missing(cell.strip("[] ")):
            odd.add(cell)
    faults += column.blame(odd, lambda cell: f"{quoted(cell)} is no list of {width} numbers.")
    return rows


def _vector(cell: str) -> Vector:
    with suppress(ValueError):
        vector = np.array(cell.translate(_SPACED).split(), np.float64)
        if (np.abs(vector) <= MAX_MAGNITUDE).all():
            return vector
    return np.zeros(0)
