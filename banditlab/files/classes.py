"""A labelled table as a contextual bandit."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve

from banditlab.errors import InputError
from banditlab.files.cells.formats import TableSource, open_sheet, short_name
from banditlab.files.cells.sheet import Wanted, folded
from banditlab.files.columns.grid import Grid, read_grid
from banditlab.files.columns.groups import NO_KEY, as_keys
from banditlab.files.columns.kinds import survey
from banditlab.files.items.features import Features, find_features, named_features
from banditlab.files.items.items import reasons
from banditlab.files.items.options import CatalogOptions
from banditlab.files.items.regression import whiten
from banditlab.files.messages import refuse, some
from banditlab.model.problem import Problem
from banditlab.problems import from_classes
from banditlab.text import plural


def read_classes(
    path: TableSource,
    classes: str,
    *,
    features: Sequence[str] | None = None,
    sheet: str | None = None,
) -> Problem:
    """Return the problem that shows a random row in each round, and pays 1 for its class.

    `classes` is the column of labels. The features are chosen as for a catalogue, and whitened.
    """
    named, notes = CatalogOptions(features=features).features, list[str]()
    with open_sheet(path, Wanted((str(classes), *(named or ())), sheet=sheet)) as opened:
        refuse(opened.lacks([str(classes), *(named or ())]))
        grid = read_grid(opened, notes, as_written=[opened.find(str(classes))])
    column, origin = grid.find(str(classes)), grid.sheet.name
    cells = as_keys(column.cells)
    labels = np.array(list(map(folded, cells.texts)))[cells.codes]
    is_labelled = ~np.isin(labels, (*NO_KEY, "?"))
    if len(gaps := np.flatnonzero(~is_labelled)):
        rows = column.list_rows(gaps)
        notes.append(f'Left out {plural(len(gaps), "row")} with no "{column.title}": {rows}.')
    if len(set(labels[is_labelled].tolist())) < 2:
        raise InputError(f'{origin}, column "{column.title}" must hold at least two classes.')
    found = _features(grid.take(is_labelled), column.place, named)
    sources = list(found.sources.values())
    matrix, kept = whiten(found.take_matrix(int(is_labelled.sum())), origin)
    problem = from_classes(matrix, labels[is_labelled].tolist())
    used = dict.fromkeys(sources[place] for place in kept)
    summary = f'The classes are those of "{column.title}". Features: {some(used, len(used), 30)}.'
    left_out = [f"Left out: {reasons(found.left_out)}."] if found.left_out else []
    said = (*problem.notes, summary, *left_out, *found.notes, *notes)
    return evolve(problem, name=short_name(path), notes=said)


def _features(grid: Grid, label: int, named: tuple[str, ...] | None) -> Features:
    places = [grid.find(name).place for name in named or ()]
    if label in places:
        raise InputError("The column of classes cannot be a feature too.")
    columns = survey([column for column in grid.columns if column.place != label])
    if named is None:
        found = find_features(columns)
    else:
        faults: list[str] = []
        found = named_features([column for column in columns if column.place in places], faults)
        refuse(faults)
    if not found.sources:
        why = f" Left out: {reasons(found.left_out)}." if found.left_out else ""
        raise InputError(f"{grid.sheet.name} has no feature by which to tell the classes.{why}")
    return found
