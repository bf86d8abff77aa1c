"""How release 0.1.0 read a catalogue. Its stored runs stand only where we still read it so."""

import re

import numpy as np

from banditlab.files.columns import Column
from banditlab.files.identifiers import are_ids, counts_up, is_titled_as_row_number
from banditlab.files.numerals import is_measure, is_number, mostly_numbers


def first_features(columns: list[Column], were_named: bool) -> list[str]:
    """Return which of these columns it took as features, if it read the file at all."""
    plain = {c: c.measures.values for c in columns if c.measures and c.measures.is_plain}
    for column, values in [] if were_named else list(plain.items()):
        if is_titled_as_row_number(column.written):
            is_row_number = are_ids(values)
        else:
            is_row_number = len(plain) > 1 and len(values) > 2 and counts_up(values)
        if is_row_number:
            del plain[column]
    return [column.title for column, values in plain.items() if np.ptp(values) > 0]


def first_label(columns: list[Column]) -> str | None:
    """Return the column that it took the names from: the first of text."""
    texts = (c for c in columns if not _was_numeric(c))
    return next((c.title for c in texts if not c.cells.is_empty() and not _has_units(c)), None)


def _was_numeric(column: Column) -> bool:
    if (column.measures and column.measures.is_plain) or all(map(is_number, column.cells.head())):
        return True
    return mostly_numbers(tuple(column.cells))


def _has_units(column: Column) -> bool:
    if not all(is_measure(cell) and not is_number(cell) for cell in column.cells if cell):
        return False
    return len({re.sub(r"[-+−–\d.,\s]", "", cell) for cell in column.cells if cell}) == 1
