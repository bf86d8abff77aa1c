"""Logs, which have one row a rating: grouping one by item, and joining one to a table of items."""

import re

import numpy as np
from attrs import evolve, frozen

from banditlab.arrays import Counts
from banditlab.errors import InputError
from banditlab.files.cells.sheet import folded
from banditlab.files.columns.column import Column
from banditlab.files.columns.grid import Grid
from banditlab.files.columns.groups import NO_KEY, as_keys, variation
from banditlab.files.columns.storage import Cells, Mask, first_rows
from banditlab.files.items.ratings import Ratings, note_unrated
from banditlab.files.messages import quoted, some, warn
from banditlab.geometry.rows import slices
from banditlab.text import plural


@frozen(eq=False)
class Log:
    """The rows of a log that have both an item and, if it has any, a rating."""

    grid: Grid
    """The columns that may describe the items."""
    item: Column
    """Its texts are the items."""
    ratings: Ratings | None

    def by_item(self) -> tuple[Ratings | None, Counts]:
        """Return each item's ratings, and how many rows it has."""
        codes, count = self.item.cells.codes, len(self.item.cells.texts)
        rows = np.sum([np.bincount(codes[p], None, count) for p in slices(len(codes), 1)], axis=0)
        return self.ratings and self.ratings.grouped(codes, count), rows


def read_log(
    grid: Grid, item: Column, reward: Column | None, ratings: Ratings | None, notes: list[str]
) -> Log:
    """Leave out the rows that lack an item or a rating."""
    rows = (
        note_unrated(ratings, reward, notes)
        if ratings and reward
        else np.ones(len(grid.lines), np.bool_)
    )
    item = evolve(item, cells=as_keys(item.cells))
    nameless = item.cells.rows_with(lambda key: key.lower() in NO_KEY)
    nameless = nameless[rows[nameless]]
    rows[nameless] = False
    if not rows.any():
        raise InputError(f'{grid.sheet.name} has no rated row with a value in "{item.title}".')
    if len(nameless):
        count = plural(len(nameless), "row")
        message = f'Left out {count} with no "{item.title}": {item.list_rows(nameless)}.'
        if 10 * len(nameless) > len(rows):
            warn(notes, f"{message} If a name holds for the rows below it, fill it in on each.")
        else:
            notes.append(message)
    others = [c for c in grid.columns if c.place != item.place]
    grid = evolve(grid, columns=[item, *others]).take(rows)
    return Log(
        evolve(grid, columns=grid.columns[1:]), grid.columns[0], ratings and ratings.pick(rows)
    )


def collapse(log: Log, counts: Counts, named: set[int], notes: list[str]) -> tuple[Grid, list[str]]:
    """Return a row for each item, and the columns that describe its ratings and not the item.

    Those are left out, unless they are `named` or only a few items vary in them. Then numbers are
    averaged, and text is the first.
    """
    keys = log.item.cells
    first = first_rows(keys.codes, len(keys.texts))
    lines = log.grid.lines[first]
    few = int((counts > 1).sum()) // 20  # a typing slip, or a change of price
    columns, varying = [log.item.take(first, lines)], list(log.grid.given_up)
    for whole in log.grid.columns:
        filled, varied = variation(whole, keys)
        column = whole.take(np.where(filled < 0, first, filled), lines)
        # A rare event, such as a purchase, varies in few items too.
        is_event = len(column.cells.texts) <= 2
        if whole.place not in named and varied > (0 if is_event else few):
            varying.append(whole.title)
            continue
        if varied:
            whole, how = whole.measured(), "first value"
            if whole.measures and not whole.measures.strays:
                values = whole.values()
                sizes = np.bincount(keys.codes, ~np.isnan(values))
                totals = np.bincount(keys.codes, np.nan_to_num(values, copy=False))
                means = totals / np.where(sizes, sizes, np.nan)
                column, how = evolve(column, cells=Cells.of_numbers(means)), "mean"
            count = plural(varied, "item")
            notes.append(f'"{column.title}" varies within {count}; each takes its {how}.')
        columns.append(column)
    columns.sort(key=lambda column: column.place)
    return Grid(log.grid.sheet, columns, lines), varying


def join(key: Column, log: Log, counts: Counts, notes: list[str]) -> tuple[Mask, Counts]:
    """Return which rows of a catalogue are rated, and which of the log's items each of those is."""
    keys, items, name = list(as_keys(key.cells)), log.item.cells.texts, key.sheet.name
    places = {item: place for place, item in enumerate(items)}
    found = np.array([places.get(cell, -1) for cell in keys])
    # What is left may differ in letter case, or in zeros that a spreadsheet took off.
    spare = {_loosely(item): place for item, place in places.items()}
    for place in found[found >= 0].tolist():
        spare.pop(_loosely(items[place]), None)
    for row in np.flatnonzero(found < 0).tolist():
        found[row] = spare.get(_loosely(keys[row]), -1)
    if not (rows := found >= 0).any():
        raise InputError(
            f'No "{key.title}" of {name}, such as {quoted(keys[0])}, is among the items of '
            f"{log.item.sheet.name}, such as {quoted(items[0])}."
        )
    if len(unrated := np.flatnonzero(~rows)):
        count = plural(len(unrated), "item")
        notes.append(f"Left out {count} that the log does not rate: {key.list_rows(unrated)}.")
    if len(copies := np.setdiff1d(np.flatnonzero(rows), np.unique(found, return_index=True)[1])):
        rows[copies] = False
        notes.append(
            f'Left out {plural(len(copies), "row")} with the "{key.title}" of an earlier one: '
            f"{key.list_rows(copies)}."
        )
    if len(unknown := np.setdiff1d(np.arange(len(items)), found)):
        names = some((quoted(items[place]) for place in unknown), len(unknown))
        lost = f"{plural(int(counts[unknown].sum()), 'rating')} of {plural(len(unknown), 'item')}"
        warn(notes, f"Left out {lost} that {name} lacks: {names}.")
    return rows, found[rows]


def _loosely(key: str) -> str:
    return re.sub(r"^0+(?=\d)", "", folded(key))
