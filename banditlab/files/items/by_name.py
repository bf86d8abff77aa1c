"""A table's rows as features that are known by their names."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from banditlab.arrays import Matrix, Vector
from banditlab.files.cells.formats import TableSource, open_sheet
from banditlab.files.cells.sheet import Wanted, folded
from banditlab.files.columns.categories import SEPARATORS, level_key, split_tags
from banditlab.files.columns.column import Column
from banditlab.files.columns.embeddings import read_embeddings
from banditlab.files.columns.grid import read_grid
from banditlab.files.columns.kinds import TIMESTAMP, survey
from banditlab.files.columns.units import has_other_sizes
from banditlab.files.messages import refuse
from banditlab.text import suggest


def feature_rows(table: TableSource, names: Sequence[str]) -> Matrix:
    """Return a table's rows as the features `price`, `brand=south` or `vector[0]`, in this order.

    Other columns are passed over. A category that has no feature counts as the baseline.
    """
    with open_sheet(table, Wanted(header="certain")) as sheet:
        grid = read_grid(sheet, [])
    exact = {column.title: column for column in grid.columns}
    loose = {folded(column.title): column for column in grid.columns}
    faults: list[str] = []
    embeddings = cache(lambda column: read_embeddings(column, faults))

    def find(title: str) -> Column | None:
        return exact.get(title) or loose.get(folded(title))

    def feature(name: str) -> Vector | float:
        if column := find(name):
            return _numbers(column, faults)
        if (entry := re.fullmatch(r"(.*)\[(\d+)\]", name)) and (column := find(entry[1])):
            rows, width = embeddings(column), sum(n.startswith(f"{entry[1]}[") for n in names)
            if rows.shape[1] >= max(width, int(entry[2]) + 1):
                return _whole(column, column.cells.spread(rows[:, int(entry[2])]), faults)
            faults.append(f'{sheet.name}, column "{column.title}" has too short lists of numbers.')
            return np.nan
        for sign in re.finditer("=", name):
            if column := find(title := name[: sign.start()]):
                levels = (n.removeprefix(f"{title}=") for n in names if n.startswith(f"{title}="))
                return _category(column, level_key(name[sign.end() :]), set(map(level_key, levels)))
        title = re.split(r"=|\[\d+\]$", name)[0]
        faults.append(f'{sheet.name} has no column "{title}". {suggest(title, exact)}')
        return np.nan

    matrix = np.empty((len(grid.lines), len(names)))
    for vector, name in zip(matrix.T, names, strict=True):
        vector[:] = feature(name)
    refuse(list(dict.fromkeys(faults)))
    return matrix


def _numbers(column: Column, faults: list[str]) -> Vector:
    measures = (column := column.measured()).measures
    if measures is None and survey([column])[0].kind == TIMESTAMP:
        return _whole(column, column.days(faults), faults)
    # Which of kg and g the catalogue was read in is not known here.
    if measures is None or has_other_sizes(measures.unit):
        return column.bare_numbers("Give a number, in the catalogue's unit.", faults)
    return _whole(column, column.values(), faults)


def _whole(column: Column, values: Vector, faults: list[str]) -> Vector:
    if len(gaps := np.flatnonzero(np.isnan(values))):
        faults.append(
            f'{column.sheet.name}: "{column.title}" has no number on {column.list_rows(gaps)}.'
        )
    return values


def _category(column: Column, level: str, levels: set[str]) -> Vector:
    def holds(cell: str) -> bool:
        if level_key(cell) in levels:
            return level_key(cell) == level
        return any(level in map(level_key, split_tags(cell, mark)) for mark in SEPARATORS)

    cells = column.cells.as_text()
    return cells.spread(np.array(list(map(holds, cells.texts)), np.float64))
