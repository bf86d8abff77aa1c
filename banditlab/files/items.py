"""A table's items: their names, their features and their ratings."""

from itertools import repeat

import numpy as np
from attrs import frozen

from banditlab.arrays import Matrix, Vector
from banditlab.errors import InputError
from banditlab.files import identifiers
from banditlab.files.columns import NUMBERS, TEXT, Column, survey
from banditlab.files.features import Features, find_features, named_features
from banditlab.files.first_reading import first_features, first_label
from banditlab.files.log_detection import check_is_no_log
from banditlab.files.messages import quoted, refuse, some
from banditlab.files.names import choose_label, distinct_names
from banditlab.files.options import CatalogOptions
from banditlab.files.ratings import Ratings
from banditlab.files.rows import Rows, most_rated, named_columns, read_rows
from banditlab.files.table import TableSource
from banditlab.files.totals import check_no_totals
from banditlab.limits import MAX_DIM, MAX_POINTS
from banditlab.text import plural


@frozen(eq=False)
class Items:
    """Named feature vectors. Without features, each item is an arm of its own."""

    origin: str
    """The table's name in messages."""
    names: tuple[str, ...]
    label: str | None
    features: Features
    ratings: Ratings | None
    first_features: list[str] | None
    """The features in release 0.1.0, or None if it had other items or names."""

    def take_matrix(self) -> Matrix:
        """Return one row an item. The columns are given up, as they take as much memory again."""
        if not self.features.sources:
            return np.eye(len(self.names))
        matrix = np.column_stack(list(self.features.vectors.values()))
        self.features.vectors.clear()
        matrix.setflags(write=False)
        return matrix


def read_items(source: TableSource, options: CatalogOptions, notes: list[str]) -> Items:
    """Read a catalogue, and add to `notes` whatever was assumed about its rows and cells."""
    faults: list[str] = []
    rows = read_rows(source, options, notes, faults)
    asked = named_columns(rows.grid, options)
    columns, label = _survey(rows, options, asked)
    if rows.counts is None:
        insists = bool(asked or options.label)
        check_is_no_log(rows.grid, columns, label, insists, notes)
        check_no_totals(rows.grid, label, _quantities(rows, columns, asked), notes)
    if options.top is not None:
        rows = most_rated(rows, options.top, notes)
        columns, label = _survey(rows, options, asked)
    grid, count = rows.grid, len(rows.numbers)

    places = set(map(grid.find, asked or ()))
    others = [c for c in columns if c is not label and c.place not in places]
    if asked is None:
        features = find_features(grid, [c for c in others if c.place != rows.key])
    else:
        features = named_features(grid, [c for c in columns if c.place in places], faults)
    refuse(faults)
    for column in others:
        if column.place == rows.key or asked is not None:
            reason = identifiers.IDENTIFIER if column.place == rows.key else "not in --features"
            features.left_out[column.title] = reason
    features.left_out |= {grid.titles[n]: why for n, why in (rows.left_out or {}).items()}
    _check_size(grid.name, count, features, asked)
    notes += features.notes

    names, changed = distinct_names(label.cells if label else repeat(""), rows.numbers.tolist())
    if changed:
        made = some(map(quoted, changed), len(changed), 3)
        notes.append(f"Made {plural(len(changed), 'repeated name')} distinct: {made}.")
    title = label.title if label else None
    unlabelled = [c for c in columns if options.label is None or c is not label]
    had_label = (
        title if options.label else first_label([c for c in columns if c.place not in places])
    )
    had = first_features(
        [c for c in columns if c.place in places] if asked else unlabelled, bool(asked)
    )
    is_as_first = not changed and had_label == title and asked != ()
    return Items(grid.name, names, title, features, rows.ratings, had if is_as_first else None)


def _survey(
    rows: Rows, options: CatalogOptions, asked: tuple[str, ...] | None
) -> tuple[list[Column], Column | None]:
    """Return the columns that may describe the items, and the one that names them."""
    grid = rows.grid
    settled = {rows.reward, *(rows.left_out or ())}
    columns = survey(grid, [place for place in range(len(grid.cells)) if place not in settled])
    if options.label is not None:
        place = grid.find(options.label)
        return columns, next((c for c in columns if c.place == place), survey(grid, [place])[0])
    features = set(map(grid.find, asked or ()))
    free = [c for c in columns if c.place not in features or c.kind == TEXT]
    label = choose_label([c for c in free if c.place not in features], len(grid.lines))
    label = label or choose_label(free, len(grid.lines))
    key = next((column for column in columns if column.place == rows.key), None)
    # Users know their items by the key, unless that is a code and another column has words.
    if key and label and label.kind == TEXT:
        is_better = key.kind != TEXT or (_is_name(label) and not _is_name(key))
        return columns, label if is_better else key
    return columns, key or label


def _is_name(column: Column) -> bool:
    return column.kind == TEXT and identifiers.is_titled_as_name(column.written)


def _quantities(rows: Rows, columns: list[Column], asked: tuple[str, ...] | None) -> list[Vector]:
    """Return the columns in which a row of totals would show."""
    places = set(map(rows.grid.find, asked or ()))
    numeric = [c for c in columns if (c.place in places if asked else c.kind == NUMBERS)]
    vectors = [column.measures.values for column in numeric if column.measures]
    vectors = [vector for vector in vectors if not (vector == vector[0]).all()]
    return vectors or ([rows.ratings.means] if rows.ratings else [])


def _check_size(name: str, count: int, features: Features, asked: tuple[str, ...] | None) -> None:
    if count < 2:
        raise InputError(f"{name} has only one item to choose from.")
    if count > MAX_POINTS:
        raise InputError(f"{name} has {count:,} items; the limit is {MAX_POINTS:,}. Use --top.")
    if asked and not features.vectors:
        raise InputError(f"{name}: nothing in --features varies. Choose others, or none.")
    if count > MAX_DIM and not features.vectors:
        why = "" if asked == () else f"has no usable feature ({reasons(features.left_out)}). It "
        raise InputError(
            f"{name} {why.replace(' ()', '')}has {count:,} items, and the limit for items that are "
            f"arms of their own is {MAX_DIM}. Keep the most rated, as with --top 100."
        )


def reasons(left_out: dict[str, str]) -> str:
    """Write why columns were left out, with those that share a reason together."""
    grouped: dict[str, list[str]] = {}
    for name, reason in left_out.items():
        grouped.setdefault(reason, []).append(name)
    return "; ".join(f"{some(names, len(names), 30)} ({why})" for why, names in grouped.items())
