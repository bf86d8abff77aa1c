"""Which columns become features, and why the others do not."""

from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
from attrs import Factory, define

from banditlab.arrays import Vector
from banditlab.errors import InputError
from banditlab.files import identifiers
from banditlab.files.categories import MOST_CATEGORIES, Categories, read_categories
from banditlab.files.columns import EMPTY, NUMBERS, TEXT, Column
from banditlab.files.grid import Grid
from banditlab.files.measures import faults_of, gaps_in
from banditlab.files.messages import quoted
from banditlab.files.numerals import is_ambiguous, is_measure, is_missing, is_number
from banditlab.files.units import split_unit
from banditlab.limits import MAX_DIM
from banditlab.text import plural

_MOST_FROM_TEXT = 100  # features that nobody asked for; each slows every run
_ADVICE = "Correct it, or leave the column out of --features."


@define(eq=False)
class Features:
    """The features so far, as one vector each."""

    vectors: dict[str, Vector] = Factory(dict)
    sources: dict[str, str] = Factory(dict)
    """The column behind each feature."""
    left_out: dict[str, str] = Factory(dict)
    notes: list[str] = Factory(list)

    def add(self, title: str, vectors: dict[str, Vector]) -> None:
        """Add a column's features, unless none of them varies."""
        varying = {name: vector for name, vector in vectors.items() if np.ptp(vector) > 0}
        self.vectors |= varying
        self.sources |= dict.fromkeys(varying, title)
        if not varying:
            self.left_out[title] = "constant"

    def add_numbers(self, grid: Grid, column: Column, values: Vector) -> None:
        """Add a column of numbers, with its mean in any gaps."""
        gaps = gaps_in(values)
        if len(gaps) == len(values) or (len(gaps) and np.nanmin(values) == np.nanmax(values)):
            self.left_out[column.title] = "constant, apart from its gaps"
            return
        if len(gaps):
            values = np.where(np.isnan(values), np.nanmean(values), values)
            self.notes.append(
                f'Filled {plural(len(gaps), "gap")} in "{column.title}" with its mean, '
                f"{values[gaps[0]]:.6g}: {grid.list_rows(gaps, column.place)}."
            )
        self.add(column.title, {column.title: values})

    def add_categories(self, grid: Grid, column: Column, categories: Categories) -> None:
        """Add a column of text."""
        self.add(column.title, categories.features(column.title))
        if len(gaps := categories.gaps) and column.title not in self.left_out:
            self.notes.append(
                f'Took {plural(len(gaps), "gap")} in "{column.title}" as one more category: '
                f"{grid.list_rows(gaps, column.place)}."
            )


def find_features(grid: Grid, columns: list[Column]) -> Features:
    """Use every column that describes the items. None of them can stop the run."""
    found, rows = Features(), len(grid.lines)
    last_titled = max((n for n, title in enumerate(grid.header or ()) if title), default=0)
    texts: list[tuple[Column, Categories]] = []
    for column in columns:
        is_plain = column.measures is not None and column.measures.is_plain
        if column.kind not in (NUMBERS, TEXT):
            found.left_out[column.title] = column.kind
        elif not column.written and (column.place > last_titled or not is_plain):
            found.left_out[column.title] = "untitled"
        elif column.kind == NUMBERS and column.measures:
            if 2 * len(gaps_in(column.measures.values)) > rows:
                found.left_out[column.title] = "mostly empty"
            else:
                found.add_numbers(grid, column, column.measures.values)
        elif reason := _why_no_category(column, categories := read_categories(column.cells)):
            found.left_out[column.title] = reason
        else:
            texts.append((column, categories))
    room = min(_MOST_FROM_TEXT, MAX_DIM - len(found.vectors))
    for column, categories in sorted(texts, key=lambda text: text[1].width):
        if (room := room - categories.width) < 0:
            found.left_out[column.title] = "more categories than there is room for"
    for column, categories in texts:
        if column.title not in found.left_out:
            found.add_categories(grid, column, categories)
    return found


def named_features(grid: Grid, columns: list[Column], faults: list[str]) -> Features:
    """Use the columns that the user named, and add to `faults` whatever prevents that."""
    found = Features()
    for column in columns:
        measures = column.measures
        if column.kind == EMPTY or all(map(is_missing, column.cells)):
            faults.append(f'{grid.name}, column "{column.title}" has no values. {_ADVICE}')
        elif column.kind == identifiers.TIMESTAMP and not (measures and measures.is_plain):
            try:
                found.add_numbers(grid, column, _days(grid, column))
            except InputError as fault:
                faults.append(str(fault))
        elif measures and np.isfinite(measures.values).sum() >= measures.strays.total():
            faults += faults_of(grid, column.place, set(measures.strays), _ADVICE)
            found.add_numbers(grid, column, measures.values)
        elif all(map(is_number, column.sample)):
            faults += faults_of(grid, column.place, set(filter(is_ambiguous, column.sample)), "")
        elif (categories := read_categories(column.cells)).width > MAX_DIM:
            faults.append(
                f'{grid.name}, column "{column.title}" has {len(categories.levels):,} categories; '
                f"the limit is {MAX_DIM} features. Leave it out of --features, or use --top."
            )
        else:
            found.add_categories(grid, column, categories)
    return found


def _why_no_category(column: Column, categories: Categories) -> str | None:
    count, rows = len(categories.levels), len(categories.codes)
    if count == 1:
        return "constant"
    if 2 * len(categories.gaps) > rows:
        return "mostly empty"
    if unclear := next(filter(is_ambiguous, column.sample), None):
        return f"numbers, but {quoted(unclear)} could have a decimal mark or none"
    if identifiers.is_titled_as_user(column.written):
        return identifiers.IDENTIFIER
    if identifiers.is_titled_as_prose(column.written):
        return "text"
    if count <= MOST_CATEGORIES and 2 * (count - ("" in categories.levels)) <= rows + 1:
        return None
    if column.measures and column.measures.strays:
        return f"numbers mixed with cells such as {quoted(next(iter(column.measures.strays)))}"
    if all(split_unit(cell) or is_measure(cell) for cell in column.sample):
        return "numbers in different units or forms"
    return "text with too many different values"


def _days(grid: Grid, column: Column) -> Vector:
    """Return ISO dates as days since 1970."""
    days = np.full(len(grid.lines), np.nan)
    for row, cell in enumerate(column.cells):
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(cell)
            days[row] = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() / 86_400
        if np.isnan(days[row]) and not is_missing(cell):
            raise InputError(
                f"{grid.where(row, column.place)}: to be a feature, {quoted(cell)} must be "
                "written as 2024-01-31 is."
            )
    return days
