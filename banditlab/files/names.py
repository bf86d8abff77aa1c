"""Which column names the items."""

from collections.abc import Iterable
from statistics import median

from banditlab.files import identifiers
from banditlab.files.columns import EMPTY, NUMBERS, TEXT, Column

_LONGEST = 80  # characters, in a usual name


def choose_label(columns: list[Column], rows: int) -> Column | None:
    """Return the column that best tells the items apart to a reader, if any does."""
    scores = {column: _score(column, rows) for column in columns}
    return max((c for c in columns if scores[c] > 0), key=scores.__getitem__, default=None)


def _score(column: Column, rows: int) -> float:
    is_name = identifiers.is_titled_as_name(column.written)
    if column.kind in (EMPTY, identifiers.TIMESTAMP) or (column.kind == NUMBERS and not is_name):
        return 0
    if column.kind == identifiers.ROW_NUMBER and (
        not column.written or (column.measures and identifiers.counts_up(column.measures.values))
    ):
        return 0  # "row 7" says as much
    share = column.distinct() / rows
    if is_name and column.distinct() > 1:
        return share + 0.3
    if share <= 0.5:
        return 0
    # Codes, links and prose differ on every row, but a name with a few repeats says more.
    if column.kind != TEXT or identifiers.is_titled_as_user(column.written):
        return share * (0.3 if column.kind == identifiers.LINK else 0.5)
    is_prose = median(map(len, column.sample)) > _LONGEST
    if is_prose or identifiers.is_titled_as_prose(column.written):
        return share * 0.4
    is_code = all(" " not in cell and any(map(str.isdigit, cell)) for cell in column.sample)
    return share * (0.7 if is_code or column.measures else 1)


def distinct_names(cells: Iterable[str], rows: Iterable[int]) -> tuple[tuple[str, ...], list[str]]:
    """Return a name of its own for each item, and those of them that had to be made so."""
    names = [
        cell.replace("\xa0", " ") or f"row {row + 1}"
        for cell, row in zip(cells, rows, strict=False)
    ]
    taken = set(names)
    if len(taken) == len(names):
        return tuple(names), []
    copies: dict[str, int] = {}
    changed = []
    for place, name in enumerate(names):
        copies[name] = copies.get(name, 0) + 1
        if copies[name] > 1:
            while f"{name} ({copies[name]})" in taken:
                copies[name] += 1
            names[place] = f"{name} ({copies[name]})"
            taken.add(names[place])
            changed.append(names[place])
    return tuple(names), changed
