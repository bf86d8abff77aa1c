"""Rows that sum up the others, which would pass for outstanding items."""

import re

import numpy as np

from banditlab.arrays import Vector
from banditlab.errors import InputError
from banditlab.files.columns import Column
from banditlab.files.grid import Grid
from banditlab.files.messages import warn

_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|all|average|mean)\b", re.I)


def check_no_totals(
    grid: Grid, label: Column | None, vectors: list[Vector], notes: list[str]
) -> None:
    """Refuse such a row at either end, or warn of it if it has an ordinary name."""
    count = len(grid.lines)
    ends = {0: slice(1, None), **{row: slice(row) for row in range(max(count - 3, 2), count)}}
    for row, others in ends.items() if count > 2 else ():
        matches = [_matches(v[row], v[others]) for v in vectors if not np.isnan(v[row])]
        sums, means = np.mean(matches, axis=0) if matches else (0, 0)
        name = next(label.cells.at([row])) if label else ""
        if _TOTAL.match(name) and max(sums, means) >= 0.5:
            raise InputError(f'{grid.where(row)}: "{name}" sums up the other rows. Remove it.')
        if sums == 1 and len(matches) > 1:
            if label and not name:
                raise InputError(f"{grid.where(row)}: this row sums up the others. Remove it.")
            message = (
                f"{grid.where(row)} is the sum of the other rows. If it is a total, remove it."
            )
            warn(notes, message)


def _matches(value: float, others: Vector) -> tuple[bool, bool]:
    """Tell whether a value is the sum of the others, and whether it is their mean."""
    total, count = float(np.nansum(others)), max(1, int((~np.isnan(others)).sum()))
    margin = 1e-2 * abs(value) + 1e-8
    return abs(total - value) <= margin, abs(total / count - value) <= margin
