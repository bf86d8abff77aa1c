"""A table's items: their names, their features and their ratings."""

from itertools import repeat

import numpy as np
from attrs import frozen

from banditlab.arrays import Vector
from banditlab.errors import InputError
from banditlab.files.cells.formats import TableSource
from banditlab.files.columns import titles
from banditlab.files.columns.kinds import IDENTIFIER
from banditlab.files.items.features import Features, find_features, named_features
from banditlab.files.items.misreads import warn_of_restated
from banditlab.files.items.names import distinct_names
from banditlab.files.items.options import CatalogOptions
from banditlab.files.items.ratings import Ratings
from banditlab.files.items.rows import Rows
from banditlab.files.items.sources import read_rows
from banditlab.files.messages import confirm, quoted, refuse, some, warn, warn_of
from banditlab.limits import MAX_POINTS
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
    votes: tuple[str, Vector] | None
    """The title and the values of a column that counts each item's ratings."""
    missed: dict[str, str]
    """The columns left out that the user may have wanted as features, each with the reason."""

    def warn_of_reading(self, notes: list[str]) -> None:
        """Raise what was left out or assumed as warnings, where no report will print it."""
        if self.missed:
            warn([], f"{self.origin}: left out {reasons(self.missed)}.")
        warn_of(notes, self.origin)


def read_items(source: TableSource, options: CatalogOptions, notes: list[str]) -> Items:
    """Read a catalogue, and add to `notes` whatever was assumed about its rows and cells."""
    faults: list[str] = []
    rows = read_rows(source, options, notes, faults)
    if options.top is not None and options.top < len(rows.numbers):
        rows = _most_rated(rows, options.top, notes)
    name, columns, label = rows.grid.sheet.name, rows.grid.columns, rows.label

    spare = [c for c in columns if c is not label and c.place not in (rows.named or ())]
    if rows.named is None:
        features = find_features([column for column in spare if column.place != rows.key])
    else:
        features = named_features([c for c in columns if c.place in rows.named], faults)
    refuse(faults)
    unfit = {c.title: IDENTIFIER for c in spare if c.place == rows.key} | rows.left_out
    if rows.named is None:
        features.left_out = missed = features.left_out | unfit
    else:
        missed = features.left_out
        features.left_out = missed | {c.title: "not in --features" for c in spare} | unfit
    if (count := len(rows.numbers)) < 2:
        raise InputError(f"{name} has only one item to choose from.")
    if count > MAX_POINTS:
        raise InputError(f"{name} has {count:,} items; the limit is {MAX_POINTS:,}. Use --top.")
    if rows.named and not features.sources:
        raise InputError(f"{name}: nothing in --features varies. Choose others, or none.")
    notes += features.notes
    warn_of_restated(rows, set(features.sources.values()), notes)

    names, changed = distinct_names(label.cells if label else repeat(""), rows.numbers.tolist())
    if changed:
        made = some(map(quoted, changed), len(changed), 3)
        notes.append(f"Made {plural(len(changed), 'repeated name')} distinct: {made}.")
    title = label.title if label else None
    return Items(name, names, title, features, rows.ratings, _votes(rows), missed)


def reasons(left_out: dict[str, str]) -> str:
    """Write why columns were left out, with those that share a reason together."""
    grouped: dict[str, list[str]] = {}
    for name, reason in left_out.items():
        grouped.setdefault(reason, []).append(name)
    return "; ".join(f"{some(names, len(names), 30)} ({why})" for why, names in grouped.items())


def _votes(rows: Rows) -> tuple[str, Vector] | None:
    counted = (c for c in rows.grid.columns if c.measures and c.is_titled(titles.VOTES))
    return next(((column.title, column.values()) for column in counted), None)


def _most_rated(rows: Rows, top: int, notes: list[str]) -> Rows:
    """Keep so many items, by their counts, or else a column of counts, or else their ratings."""
    if rows.counts is not None:
        order, kept = rows.counts.astype(np.float64), "most rated"
    elif votes := _votes(rows):
        order, kept = votes[1], f'most rated, by "{votes[0]}",'
    elif rows.ratings:
        order, kept = rows.ratings.means, "highest rated, as no column counts the ratings,"
    else:
        name = rows.grid.sheet.name
        raise InputError(f"--top needs a log, or a column such as ratings_count in {name}.")
    confirm(notes, f"Kept the {top:,} {kept} of {len(order):,} items.")
    chosen = np.zeros(len(order), dtype=np.bool_)
    chosen[np.argsort(-order, kind="stable")[:top]] = True
    return rows.keep(chosen)
