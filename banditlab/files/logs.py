"""Logs, which have one row a rating."""

import re
from collections.abc import Iterable
from unicodedata import normalize

import numpy as np
from attrs import evolve, frozen

from banditlab.arrays import Counts, Vector
from banditlab.errors import InputError
from banditlab.files.cells import Cells, pack
from banditlab.files.grid import Grid, Mask, folded
from banditlab.files.layout import Expected
from banditlab.files.measures import read_measures
from banditlab.files.messages import quoted, refuse, some, warn, warn_of
from banditlab.files.numerals import is_missing
from banditlab.files.ratings import read_ratings, unrated_note
from banditlab.files.table import TableSource, read_grid
from banditlab.limits import MAX_RATINGS
from banditlab.text import plural

_NO_ITEM = ("", "nan", "null", "n/a", "<na>", "#n/a", "\\n")


@frozen(eq=False)
class Log:
    """The rows of a log that have both an item and a rating."""

    keys: list[str]
    """The items, in the order in which they first appear."""
    codes: Counts
    """Each row's item, as a place among the keys."""
    values: Vector
    rows: Mask
    """Which of the table's rows these are."""


def read_rewards(source: TableSource, item: str, reward: str) -> tuple[list[str], Vector]:
    """Return the item and the reward of each row of a log, in order.

    Rows that lack either are left out, with a warning.
    """
    grid = read_grid(source, Expected(reward, MAX_RATINGS), [])
    refuse(grid.lacks([item, reward]))
    left_out: list[str] = []
    log = read_log(grid, grid.find(item), grid.find(reward), None, left_out)
    warn_of(left_out, grid.name)
    return [log.keys[code] for code in log.codes.tolist()], log.values


def read_log(
    grid: Grid, item: int, reward: int | None, scale: tuple[float, float] | None, notes: list[str]
) -> Log:
    """Read a log's two columns. Without a `reward` every row counts, as a rating of 0."""
    values: Vector = np.zeros(len(grid.lines))
    if reward is not None:
        faults: list[str] = []
        values = read_ratings(grid, reward, scale, faults).values
        refuse(faults)
        notes += unrated_note(grid, reward, values, None)
    keys, codes = group(grid.cells[item])
    is_named = np.array([key.lower() not in _NO_ITEM for key in keys])[codes]
    rows = is_named & ~np.isnan(values)
    if not rows.any():
        raise InputError(f'{grid.name} has no rated row with a value in "{grid.titles[item]}".')
    if len(nameless := np.flatnonzero(~is_named & ~np.isnan(values))):
        notes.append(
            f'Left out {plural(len(nameless), "row")} with no "{grid.titles[item]}": '
            f"{grid.list_rows(nameless, item)}."
        )
    used, first, codes = np.unique(codes[rows], return_index=True, return_inverse=True)
    order = np.argsort(first)
    return Log([keys[n] for n in used[order]], np.argsort(order)[codes], values[rows], rows)


def group(cells: Iterable[str]) -> tuple[list[str], Counts]:
    """Return the different keys in a column, and which of them each row has."""
    written: dict[str, int] = {}
    codes = np.fromiter((written.setdefault(cell, len(written)) for cell in cells), np.int64)
    keys: dict[str, int] = {}
    merged = np.array([keys.setdefault(_key(cell), len(keys)) for cell in written])
    return list(keys), merged[codes]


def _key(cell: str) -> str:
    """Return an item's key. A gap in a column of ids makes pandas write 7 as 7.0."""
    if cell.endswith(".0") and cell[:-2].isdigit():
        return cell[:-2]
    return normalize("NFC", cell).replace("\xa0", " ")


def collapse(
    grid: Grid, log: Log, item: int, named: list[int], notes: list[str]
) -> tuple[Grid, list[int]]:
    """Return a row for each item, and the columns that describe its ratings and not the item.

    Those are emptied, unless they are `named` or only a few items vary in them. Then numbers are
    averaged, and text is the first.
    """
    rated, codes = grid.keep(log.rows), log.codes.tolist()
    few = int((np.bincount(log.codes) > 1).sum()) // 20  # a typing slip, or a change of price
    columns, varying = [], []
    for place, cells in enumerate(rated.cells):
        most = len(log.keys) if place in named else few
        values, count = (log.keys, 0) if place == item else _first_values(cells, codes, most)
        # A rare event, such as a purchase, varies in few items too.
        if count > most or (count and place not in named and len(set(values)) <= 2):
            varying.append(place)
            values = [""] * len(log.keys)
        elif count:
            measures, how = read_measures(rated, place), "first value"
            if measures and not measures.strays:
                values, how = _averages(measures.values, log.codes), "mean"
            title = grid.titles[place]
            notes.append(f'"{title}" varies within {plural(count, "item")}; each takes its {how}.')
        columns.append(pack(values))
    first = np.unique(log.codes, return_index=True)[1]
    return evolve(rated, cells=tuple(columns), lines=rated.lines[first]), varying


def is_steady(cells: Cells, codes: Counts) -> bool:
    """Tell whether a column has one value for each item."""
    return not _first_values(cells, codes.tolist(), 0)[1]


def _first_values(cells: Cells, codes: list[int], most: int) -> tuple[list[str], int]:
    """Return each item's first value, and how many have a second. Give up past `most` of those."""
    values: dict[int, str] = {}
    varying: set[int] = set()
    for code, cell in zip(codes, cells, strict=True):
        known = values.setdefault(code, cell)
        if known == cell or code in varying or is_missing(cell):
            continue
        if is_missing(known):
            values[code] = cell
        elif folded(_key(known)) != folded(_key(cell)):
            varying.add(code)
            if len(varying) > most:
                break
    return list(values.values()), len(varying)


def _averages(values: Vector, codes: Counts) -> list[str]:
    totals, counts = (
        np.bincount(codes, np.nan_to_num(values)),
        np.bincount(codes, ~np.isnan(values)),
    )
    # With an exponent, no reader takes the point for a mark between thousands.
    return [f"{total / n:.17e}" if n else "" for total, n in zip(totals, counts, strict=True)]


def join(catalog: Grid, key: int, log: Log, log_name: str, notes: list[str]) -> tuple[Mask, Counts]:
    """Return which rows of a catalogue are rated, and which of the log's items each of those is."""
    keys, title = [_key(cell) for cell in catalog.cells[key]], catalog.titles[key]
    places = {name: place for place, name in enumerate(log.keys)}
    found = np.array([places.get(name, -1) for name in keys])
    # What is left may differ in letter case, or in zeros that a spreadsheet took off.
    spare = {_loosely(name): place for name, place in places.items()}
    for place in found[found >= 0].tolist():
        spare.pop(_loosely(log.keys[place]), None)
    for row in np.flatnonzero(found < 0).tolist():
        found[row] = spare.get(_loosely(keys[row]), -1)
    if (found < 0).all():
        raise InputError(
            f'No "{title}" of {catalog.name}, such as {quoted(keys[0])}, is among the items of '
            f"{log_name}, such as {quoted(log.keys[0])}."
        )
    rows = found >= 0
    if len(unrated := np.flatnonzero(~rows)):
        notes.append(
            f"Left out {plural(len(unrated), 'item')} that the log does not rate: "
            f"{catalog.list_rows(unrated, key)}."
        )
    if len(copies := np.flatnonzero(rows & ~_is_first(found))):
        rows[copies] = False
        notes.append(
            f'Left out {plural(len(copies), "row")} with the "{title}" of an earlier one: '
            f"{catalog.list_rows(copies, key)}."
        )
    if len(unknown := np.setdiff1d(np.arange(len(log.keys)), found)):
        count, names = int(np.isin(log.codes, unknown).sum()), (log.keys[n] for n in unknown)
        message = (
            f"Left out {plural(count, 'rating')} of {plural(len(unknown), 'item')} that "
            f"{catalog.name} lacks: {some(map(quoted, names), len(unknown))}."
        )
        warn(notes, message)
    return rows, found[rows]


def _loosely(key: str) -> str:
    return re.sub(r"^0+(?=\d)", "", folded(key))


def _is_first(values: Counts) -> Mask:
    first = np.zeros(len(values), dtype=np.bool_)
    first[np.unique(values, return_index=True)[1]] = True
    return first
