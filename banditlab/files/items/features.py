"""Which columns become features, and why the others do not."""

from collections.abc import Callable
from functools import partial

import numpy as np
from attrs import Factory, define

from banditlab.arrays import Matrix, Vector
from banditlab.files.cells.numerals import is_ambiguous, is_measure, is_number
from banditlab.files.columns import titles
from banditlab.files.columns.categories import Categories, read_categories
from banditlab.files.columns.column import Column
from banditlab.files.columns.embeddings import read_embeddings
from banditlab.files.columns.kinds import EMBEDDINGS, IDENTIFIER, NUMBERS, TEXT, TIMESTAMP
from banditlab.files.columns.units import split_unit
from banditlab.files.messages import quoted
from banditlab.limits import MAX_DIM
from banditlab.text import plural

_MOST_CATEGORIES = 50  # in a column that nobody asked for
_MOST_FROM_TEXT = 100  # features that nobody asked for; each slows every run
_ADVICE = "Correct it, or leave the column out of --features."


@define(eq=False)
class Features:
    """The features so far. Each is only worked out when needed, as all take much memory."""

    makers: dict[str, Callable[[], Vector]] = Factory(dict)
    sources: dict[str, str] = Factory(dict)
    """The column behind each feature."""
    left_out: dict[str, str] = Factory(dict)
    notes: list[str] = Factory(list)

    def take_matrix(self, rows: int) -> Matrix:
        """Return one row an item, and let go of the columns."""
        matrix = np.empty((rows, len(self.makers)))
        for vector, name in zip(matrix.T, list(self.makers), strict=True):
            vector[:] = _filled(self.makers.pop(name)())
        return matrix

    def add(self, column: Column, makers: dict[str, Callable[[], Vector]]) -> None:
        """Add a column's features, unless none of them varies. A gap takes the mean."""
        gaps = np.zeros(0, np.int64)
        for name, make in makers.items():
            values = make()
            gaps = np.flatnonzero(np.isnan(values))
            if np.fmin.reduce(values) < np.fmax.reduce(values):
                self.makers[name], self.sources[name] = make, column.title
        if self.makers.keys().isdisjoint(makers):
            self.left_out[column.title] = "constant" + ", apart from its gaps" * bool(len(gaps))
        elif len(gaps):
            mean = f", {np.nanmean(values):.6g}" if len(makers) == 1 else ""
            filled = f'Filled {plural(len(gaps), "gap")} in "{column.title}" with its mean{mean}'
            self.notes.append(f"{filled}: {column.list_rows(gaps)}.")

    def add_numbers(self, column: Column) -> None:
        """Add a column of numbers."""
        self.add(column, {column.title: column.values})
        if column.measures and (cell := column.measures.fraction):
            self.notes.append(
                f'Read cells such as {quoted(cell)} in "{column.title}" as fractions.'
            )

    def add_embeddings(self, column: Column, rows: Matrix) -> None:
        """Add a column of lists, given the numbers of each different cell."""
        spread = column.cells.spread
        self.add(column, {f"{column.title}[{n}]": partial(spread, x) for n, x in enumerate(rows.T)})

    def add_categories(self, column: Column, categories: Categories) -> None:
        """Add a column of text."""
        title = column.title
        self.add(
            column, {f"{title}={x}": partial(categories.feature, x) for x in categories.featured()}
        )
        if len(gaps := categories.gaps) and title not in self.left_out:
            self.notes.append(
                f'Took {plural(len(gaps), "gap")} in "{title}" as one more category: '
                f"{column.list_rows(gaps)}."
            )


def find_features(columns: list[Column]) -> Features:
    """Use every column that describes the items. None of them can stop the run."""
    found, header = Features(), columns[0].sheet.header if columns else None
    last_titled = max((n for n, title in enumerate(header or ()) if title), default=0)
    texts: list[tuple[Column, Categories]] = []
    for column in sorted(columns, key=lambda column: column.kind == EMBEDDINGS):
        reason = None
        if column.kind not in (NUMBERS, TEXT, EMBEDDINGS):
            reason = column.kind
        elif not column.written and (column.place > last_titled or not column.is_plain):
            reason = "untitled"
        elif column.kind == EMBEDDINGS:
            rows = read_embeddings(column, faults := list[str]())
            if faults or rows.shape[1] + len(found.sources) > MAX_DIM:
                reason = "lists of different lengths" if faults else "too long a list of numbers"
            else:
                found.add_embeddings(column, rows)
        elif column.kind == TEXT:
            reason = _why_no_category(column, categories := read_categories(column.cells))
            texts += [] if reason else [(column, categories)]
        elif np.isnan(column.values()).mean() > 0.5:
            reason = "mostly empty"
        else:
            found.add_numbers(column)
        if reason:
            found.left_out[column.title] = reason
    room = min(_MOST_FROM_TEXT, MAX_DIM - len(found.sources))
    for column, categories in sorted(texts, key=lambda text: text[1].width):
        if (room := room - categories.width) < 0:
            found.left_out[column.title] = "more categories than there is room for"
    for column, categories in texts:
        if column.title not in found.left_out:
            found.add_categories(column, categories)
    return found


def named_features(columns: list[Column], faults: list[str]) -> Features:
    """Use the columns that the user named, and add to `faults` whatever prevents that."""
    found = Features()
    for column in columns:
        measures, name = column.measures, f'{column.sheet.name}, column "{column.title}"'
        if not column.sample:
            faults.append(f"{name} has no values. {_ADVICE}")
        elif column.kind == EMBEDDINGS:
            found.add_embeddings(column, read_embeddings(column, faults))
        elif column.kind == TIMESTAMP and not column.is_plain:
            found.add(column, {column.title: column.days(faults).copy})
        elif measures and np.isfinite(column.values()).sum() >= measures.strays.total():
            faults += column.faults(set(measures.strays), _ADVICE)
            found.add_numbers(column)
        elif all(map(is_number, column.sample)):
            faults += column.faults(set(filter(is_ambiguous, column.sample)), "")
        elif (categories := read_categories(column.cells)).width > MAX_DIM:
            faults.append(
                f"{name} has {len(categories.levels):,} categories; the limit is {MAX_DIM} "
                "features. Leave it out of --features, or use --top."
            )
        else:
            found.add_categories(column, categories)
    return found


def _filled(values: Vector) -> Vector:
    gaps = np.isnan(values)
    return np.where(gaps, np.nanmean(values), values) if gaps.any() else values


def _why_no_category(column: Column, categories: Categories) -> str | None:
    count, rows = len(categories.levels), len(categories.codes)
    if count == 1:
        return "constant"
    if 2 * len(categories.gaps) > rows:
        return "mostly empty"
    if unclear := next(filter(is_ambiguous, column.sample), None):
        return f"numbers, but {quoted(unclear)} could have a decimal mark or none"
    if column.is_titled(titles.USER):
        return IDENTIFIER
    if column.is_titled(titles.PROSE):
        return "text"
    if count <= _MOST_CATEGORIES and 2 * (count - ("" in categories.levels)) <= rows + 1:
        return None
    if column.measures and column.measures.strays:
        return f"numbers mixed with cells such as {quoted(next(iter(column.measures.strays)))}"
    if all(split_unit(cell) or is_measure(cell) for cell in column.sample):
        return "numbers in different units or forms"
    return "text with too many different values"
