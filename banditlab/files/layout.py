"""From rows of cells to a grid: the header, what stands above it, and the rows below."""

from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from statistics import median_low, mode

import numpy as np
from attrs import frozen

from banditlab.errors import InputError
from banditlab.files.cells import JOINT, SAMPLE, Cells
from banditlab.files.decimal_marks import DecimalMarks
from banditlab.files.grid import Grid
from banditlab.files.messages import MOST_SHOWN, refuse, some, warn
from banditlab.files.numerals import is_measure, is_missing, is_number
from banditlab.files.records import COMMENTS, Record
from banditlab.limits import MAX_CELLS, MAX_COLUMNS, MAX_DIM, MAX_POINTS
from banditlab.text import plural

FIRST_ROWS = MAX_DIM + SAMPLE
"""Enough rows to show that a table has too many dimensions."""


@frozen
class Expected:
    """What a reader knows of the table that it wants."""

    header: str | bool = False
    """Whether there must be a header, or the name of a column that is in it."""
    most_rows: int = MAX_POINTS
    check_wide: Callable[[Grid], None] = lambda _: None
    """Sees the first rows of a very wide table, to refuse it before the rest is read."""
    advice: str = ""
    """What to do about too many rows."""

    def check_size(self, name: str, rows: int, columns: int) -> None:
        """Refuse a table that is past a limit."""
        if columns > MAX_COLUMNS:
            raise InputError(f"{name} has {columns:,} columns; the limit is {MAX_COLUMNS:,}.")
        if rows * columns > MAX_CELLS:
            raise InputError(f"{name} has more than the limit of {MAX_CELLS:,} cells.")
        if rows > self.most_rows:
            raise InputError(
                f"{name} has more than the limit of {self.most_rows:,} rows.{self.advice}"
            )


def lay_out(
    records: Iterator[Record], name: str, separator: str, expected: Expected, notes: list[str]
) -> Grid:
    """Find the table among a file's rows. Those of a spreadsheet have no separator."""
    top = list(islice(records, SAMPLE))
    if not top:
        raise InputError(f"{name} is empty.")
    header = expected.header
    named, start = _find_start([row[1] for row in top], header if isinstance(header, str) else None)
    if named is None and header:
        named, start = start, start + 1
    if named is None:
        titles, width = None, mode(len(row[1]) for row in top[start:])
    else:
        # Separators that end the header stand for columns without titles.
        titles, width = top[named][1], min(top[named][2], len(top[named][1]) + SAMPLE)
    expected.check_size(name, 0, len(titles) if titles else width)
    skipped = [row[0] for row in top[: start if named is None else named]]
    unit = "line" if separator else "row"
    lines = array("q")
    blocks: list[list[str]] = [[] for _ in range(width)]

    def grid() -> Grid:
        columns = [Cells(tuple(column)) for column in blocks]
        padded = [*(titles or []), *[""] * width]
        used = [n for n, column in enumerate(columns) if padded[n] or not column.is_empty()]
        cells = tuple(columns[n] for n in used)
        header = tuple(" ".join(padded[n].split()) for n in used) if titles else None
        return Grid(name, header, cells, np.array(lines), DecimalMarks(cells, separator), unit)

    rows = _rows(chain(top[start:], records), width, len(titles or ()), f"{name}, {unit}", skipped)
    while batch := list(islice(rows, max(FIRST_ROWS, 2**15 // width))):
        lines.extend(line for line, _ in batch)
        flat = list(chain.from_iterable(cells for _, cells in batch))
        expected.check_size(name, len(lines), len(titles) if titles else width)
        for place, column in enumerate(blocks):
            column.append(JOINT.join(flat[place::width]))
        if width > MAX_DIM and len(lines) == len(batch):
            expected.check_wide(grid())
    if not lines:
        raise InputError(f"{name} has no rows of data.")
    if skipped:
        count, shown = plural(len(skipped), unit), some(skipped, len(skipped))
        warn(notes, f"{name}: passed over {count} of title or comment: {shown}.")
    whole = grid()
    if separator and not titles and len(whole.cells) == 1 and whole.cells[0].holds(","):
        raise InputError(
            f"{name}, line {lines[0]}, column 1: its commas could be decimal or could separate "
            f"columns. Remove the {separator!r} that ends each line, or use decimal points."
        )
    return whole


def _rows(
    records: Iterable[Record], width: int, titled: int, where: str, skipped: list[int]
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row of data at the full width, and at the end refuse all that were wider."""
    faults, count, inner = [], 0, titled or width
    for line, cells, written in records:
        if _is_comment(cells, inner):
            skipped.append(line)
        # A row that is longer than the header as written has slipped into the untitled columns.
        elif len(cells) > width or (len(cells) > inner and width < written <= inner + SAMPLE):
            count += 1
            if count <= MOST_SHOWN:
                faults.append(
                    f"{where} {line}, column {inner + 1}: this row has {len(cells)} cells, but "
                    f"the table has {plural(inner, 'column')}."
                )
            elif count > SAMPLE:
                refuse([*faults, "So do many more. Quote any cell that holds the separator."])
        else:
            yield line, cells if len(cells) == width else cells + [""] * (width - len(cells))
    if faults:
        refuse([*faults, "Quote any cell that holds the separator."], count + 1)


def _is_comment(cells: list[str], width: int) -> bool:
    """Tell whether a row is a remark. An item may be called "#1", so a row with numbers is data."""
    return cells[0].startswith(COMMENTS) and (
        len(cells) > width or not any(map(is_number, cells[1:]))
    )


def _find_start(sample: list[list[str]], wanted: str | None) -> tuple[int | None, int]:
    """Return the place of the header, if there is one, and of the first row of data."""
    if wanted is not None:
        for place, cells in enumerate(sample):
            if len(cells) > 1 and wanted.strip().casefold() in map(str.casefold, cells):
                return place, place + 1
    if sample[0] == ["", *map(str, range(len(sample[0]) - 1))]:  # unnamed columns, from pandas
        return 0, 1
    numbers = [sum(map(is_number, cells)) for cells in sample]
    remark = [cells[0].startswith(COMMENTS) and cells[0] != "#" for cells in sample]
    body = [place for place, count in enumerate(numbers) if count and not remark[place]]
    if not body:
        return 0, 1
    widths = Counter(len(sample[place]) for place in body)
    width = max(widths, key=lambda size: (widths[size], size))
    usual = median_low(numbers[place] for place in body)
    clean = next(p for p in body if numbers[p] >= usual and 2 * len(sample[p]) > width)
    for place in reversed(range(clean)):
        if not remark[place] and _is_header(sample[place], width, place + 1 == clean):
            return place, place + 1

    def is_title(place: int) -> bool:
        cells = sample[place]
        return remark[place] or (len(cells) != width and 2 * numbers[place] < len(cells))

    return None, next(place for place in range(clean + 1) if not is_title(place) or place == clean)


def _is_header(cells: list[str], width: int, is_next_to_data: bool) -> bool:
    names = [cell for cell in cells if cell]
    if any(map(is_number, names)) or all(
        is_missing(n) or is_measure(n) for n in names[-1:] + names[1:]
    ):
        return False
    # Bare names over twice as many cells: decimal commas may have split each number in two.
    bare = all(name.isidentifier() for name in names) and (len(names) > 1 or len(names[0]) < 3)
    return len(cells) >= width or (is_next_to_data and bare and 2 * len(cells) == width)
