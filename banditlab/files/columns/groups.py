"""Rows that share a key, and whether another column varies among them."""

from unicodedata import normalize

import numpy as np

from banditlab.arrays import Counts
from banditlab.files.cells.numerals import is_missing
from banditlab.files.cells.sheet import chunk_of, folded
from banditlab.files.columns.column import Column
from banditlab.files.columns.storage import Cells
from banditlab.geometry.rows import slices

NO_KEY = ("", "nan", "null", "n/a", "<na>", "#n/a", "\\n")
"""How programs write a gap. Other signs of one, such as NA and none, may well be names."""


def as_keys(cells: Cells) -> Cells:
    """Return a column in which each key has one spelling."""
    cells = cells.as_text()
    keys, merged = chunk_of(list(map(_key, cells.texts)))
    is_same = len(keys) == len(cells.texts)
    return Cells(keys, cells.codes if is_same else merged.astype(cells.codes.dtype)[cells.codes])


def variation(column: Column, keys: Cells) -> tuple[Counts, int]:
    """Return each group's first row that has a value, or −1, and how many groups have another.

    Gaps and letter case make no difference.
    """
    cells, count = column.cells, len(keys.texts)
    if cells.numbers is None:
        of_texts = chunk_of([folded(_key(cell)) for cell in cells.texts])[1].astype(np.float64)
        of_texts[list(map(is_missing, cells.texts))] = np.nan
    else:
        of_texts = column.marks.plain_values(cells.texts)
    first, known = np.full(count, -1), np.full(count, np.nan)
    varies = np.zeros(count, np.bool_)
    for part in slices(len(cells), 1):
        values, groups = cells.spread(of_texts, part), keys.codes[part].astype(np.intp)
        is_filled = ~np.isnan(values)
        unseen = np.flatnonzero(is_filled & (first[groups] < 0))
        new, places = np.unique(groups[unseen], return_index=True)
        first[new], known[new] = part.start + unseen[places], values[unseen[places]]
        varies[groups[is_filled & (values != known[groups])]] = True
    return first, int(varies.sum())


def _key(cell: str) -> str:
    """Return an item's key. A gap in a column of ids makes pandas write 7 as 7.0."""
    if cell.endswith(".0") and cell[:-2].removeprefix("-").isdigit():
        return cell[:-2]
    return normalize("NFC", cell).replace("\xa0", " ")
