"""How release 0.1.0 read a catalogue. Its stored runs stand only where we still read it so."""

import re
import warnings
from pathlib import Path

import numpy as np

from banditlab.files.cells.formats import open_sheet
from banditlab.files.cells.numerals import is_measure, is_number, mostly_numbers
from banditlab.files.cells.sheet import SAMPLE, Wanted
from banditlab.files.columns import titles
from banditlab.files.columns.column import Column
from banditlab.files.columns.grid import read_grid
from banditlab.files.columns.kinds import are_ids, counts_up, survey
from banditlab.files.items.fitting import Model
from banditlab.files.items.options import CatalogOptions


def is_as_first_read(path: Path, options: CatalogOptions, model: Model) -> bool:
    """Tell whether it made this very problem of the file, given no later option."""
    fit, names = model.fit, model.items.names
    if not fit.features or options.reward is None:
        return False
    with (
        warnings.catch_warnings(action="ignore"),
        open_sheet(path, Wanted((options.reward,))) as sheet,
    ):
        grid = read_grid(sheet, [])
    reward = grid.find(options.reward)
    columns = survey([column for column in grid.columns if column is not reward])
    label = next((column for column in columns if column.title == fit.label), None)
    if not survey([reward])[0].is_plain or len(names) != len(grid.lines):
        return False
    if label and len(label.cells) - len(label.cells.rows_with(lambda c: not c)) > label.distinct:
        return False  # it let names repeat
    places = set(map(sheet.find, options.features or ()))
    others = [column for column in columns if column.place not in places]
    if options.label is None and _label(others) != fit.label:
        return False
    unnamed = [column for column in others if options.label is None or column is not label]
    had = _features([c for c in columns if c.place in places] or unnamed, bool(places))
    dependent = set(model.items.features.sources) - set(fit.features)
    return tuple(name for name in had if name not in dependent) == fit.features


def _features(columns: list[Column], were_named: bool) -> list[str]:
    plain, taken = [column for column in columns if column.is_plain], []
    count = len(plain)
    for column in plain:
        values = column.values()
        if titles.ROW.match(column.written):
            is_row_number = are_ids(values)
        else:
            is_row_number = count > 1 and len(values) > 2 and counts_up(values)
        if is_row_number and not were_named:
            count -= 1
        elif np.ptp(values) > 0:
            taken.append(column.title)
    return taken


def _label(columns: list[Column]) -> str | None:
    """Return the column that it took the names from: the first of text."""
    texts = (c for c in columns if not _was_numeric(c))
    return next((c.title for c in texts if any(c.cells.texts) and not _has_units(c)), None)


def _was_numeric(column: Column) -> bool:
    head = column.cells.at(slice(SAMPLE))
    return column.is_plain or all(map(is_number, head)) or mostly_numbers(list(column.cells))


def _has_units(column: Column) -> bool:
    cells = list(filter(None, column.cells.texts))
    if not all(is_measure(cell) and not is_number(cell) for cell in cells):
        return False
    return len({re.sub(r"[-+−–\d.,\s]", "", cell) for cell in cells}) == 1
