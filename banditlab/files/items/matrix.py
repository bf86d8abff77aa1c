"""A matrix of users by items, as a log."""

import numpy as np
from attrs import evolve

from banditlab.errors import InputError
from banditlab.files.columns import titles
from banditlab.files.columns.column import Column
from banditlab.files.columns.grid import Grid
from banditlab.files.columns.kinds import are_ids, counts_up, numbers_rows
from banditlab.files.columns.storage import Cells
from banditlab.files.items.ratings import Scale, as_ratings
from banditlab.files.messages import confirm, refuse, some, warn
from banditlab.text import plural

_MANY = 20  # so many ratings do not all differ


def melt(grid: Grid, item: str, reward: str, scale: Scale, notes: list[str]) -> Grid:
    """Return a row for each rating, in two columns with these titles."""
    faults: list[str] = []
    if len(totals := grid.columns[0].cells.rows_with(_is_total)):
        notes.append(f"Left out the totals on {grid.columns[0].list_rows(totals)}.")
        grid = grid.take(np.setdiff1d(np.arange(len(grid.lines)), totals))
    items = [as_ratings(column, faults) for column in grid.columns if _is_item(column)]
    refuse(faults)
    if len(items) < 2:
        raise InputError(f"{grid.sheet.name} needs a column of ratings for each of two items.")
    places = {column.place for column in items}
    if others := [column.title for column in grid.columns if column.place not in places]:
        notes.append(f"Left out {some(others, len(others))}, as holding no item's ratings.")
    rated = [np.flatnonzero(~np.isnan(column.values())) for column in items]
    values = np.concatenate([c.values()[rows] for c, rows in zip(items, rated, strict=True)])
    lines = np.concatenate([grid.lines[rows] for rows in rated])
    codes = np.repeat(np.arange(len(items), dtype=np.uint16), list(map(len, rated)))
    # Many matrices have no gaps, but write 0 or 99 for "not rated".
    is_kept = np.ones(len(values), np.bool_)
    if scale and len(np.unique(outside := values[(values < scale[0]) | (values > scale[1])])) == 1:
        is_kept = values != outside[0]
        count = plural(len(outside), "cell")
        confirm(notes, f"Took {count} of {outside[0]:g}, outside --reward-range, as no rating.")
    elif not scale and len(values) == len(items) * len(grid.lines) and np.ptp(values) > 1:
        for blank in (x for x in (-1, 0, 99) if 5 * (values == x).sum() > len(values)):
            advice = "If that stands for no rating, give a --reward-range without it."
            warn(notes, f"{grid.sheet.name} has no empty cell, but many of {blank}. {advice}")
    names = [c.written or c.title for c in items]
    names = names if len(set(names)) == len(names) else [c.title for c in items]
    blank_column = evolve(items[0], lines=lines, measures=None)
    columns = [
        evolve(blank_column, place=0, title=item, written=item, cells=Cells(names, codes)),
        evolve(blank_column, place=1, title=reward, written=reward, cells=Cells.of_numbers(values)),
    ]
    return Grid(grid.sheet, columns, lines).take(is_kept)


def _is_item(column: Column) -> bool:
    """Tell an item's ratings from users' names or numbers, from times, and from totals."""
    is_other = column.is_titled(titles.STAMP) or _is_total(column.written)
    if is_other or column.place in column.sheet.index or not column.sample:
        return False
    if not (column := column.measured()).measures:
        return False
    if column.place > 2:
        return True
    values = column.values()
    is_counted = len(values) >= _MANY or (column.written == "column 1" and counts_up(values))
    is_titled = column.is_titled(titles.USER) and (column.is_first or column.is_titled(titles.ID))
    return not (is_titled or numbers_rows(column, values) or (is_counted and are_ids(values)))


def _is_total(name: str) -> bool:
    return titles.TOTAL.fullmatch(titles.words(name)) is not None
