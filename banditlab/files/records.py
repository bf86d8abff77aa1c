"""From lines of text to rows of cells."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain

from banditlab.errors import InputError
from banditlab.files.cells import SAMPLE
from banditlab.files.numerals import is_number
from banditlab.limits import MAX_CELL_LENGTH, MAX_COLUMNS

Record = tuple[int, list[str], int]
"""The line on which a row starts, its cells up to the last that holds something, and how many
cells were written."""

COMMENTS = ("#", "//", "%")
_SPACES = " "
_LONG = 100_000


def record(line: int, cells: list[str]) -> Record | None:
    """Return a row less the empty cells at its end, if it holds anything."""
    written = len(cells)
    while cells and not cells[-1]:
        cells.pop()
    return (line, cells, written) if cells else None


@contextmanager
def long_cells() -> Iterator[None]:
    """Lift the csv module's limit on a cell, which is global, for a while."""
    before = csv.field_size_limit(MAX_CELL_LENGTH)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def split_records(lines: Iterator[str], name: str) -> tuple[str, Iterator[Record]]:
    """Return the separator, and each row that holds anything."""
    top, size = [], 0
    for line in lines:
        top.append(line)
        if (size := size + len(line) + 1) > 10 * _LONG:
            break
    if top and (declared := re.fullmatch(r'"?sep=([^"])"?\W*', top[0])):
        separator, top[0] = declared[1], ""
    elif top and all("::" in line and "\t" not in line for line in top[:SAMPLE] if line):
        tabbed = (line.replace("::", "\t") for line in chain(top, lines))  # as MovieLens has it
        return "\t", _records(tabbed, "\t", name)
    else:
        separator = _find_separator(top)
    return separator, _records(chain(top, lines), separator, name)


def _find_separator(top: list[str]) -> str:
    """Return the separator that yields the most numbers."""
    lines = [line[:_LONG] for line in top if line.strip() and not line.startswith(COMMENTS)]
    lines = lines[:SAMPLE]
    scores = {}
    for separator in "\t;,|":
        rows = [
            next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines
        ]
        cells = [cell.strip() for row in rows for cell in row]
        scores[separator] = (sum(map(is_number, cells)), 2 * len(cells) >= 3 * len(rows))
    best = max(scores, key=scores.__getitem__)
    # Spaces separate only bare numbers, since names hold spaces of their own.
    words = [[is_number(word) for word in line.split()] for line in lines]
    numeric = [row for row in words if any(row)]
    bare = sum(all(row) and len(row) > 1 for row in numeric)
    tabs_alone = best == "\t" and sum(map(sum, words)) == scores[best][0] and scores[best][1]
    return _SPACES if 2 * bare > len(numeric) and not tabs_alone else best


def _records(lines: Iterator[str], separator: str, name: str) -> Iterator[Record]:
    if separator == _SPACES:
        lines = (text.replace("\t", " ") for text in lines)
    numbered = enumerate(lines, 1)
    again: deque[tuple[int, str]] = deque()  # lines that an open quote took, and gave back

    def onwards(taken: list[tuple[int, str]]) -> Iterator[str]:
        yield taken[0][1]
        while following := (again.popleft() if again else next(numbered, None)):
            taken.append(following)
            yield following[1]

    while current := (again.popleft() if again else next(numbered, None)):
        line, text = current
        if len(text) > _LONG:
            _check_width(text, separator, f"{name}, line {line}")
        if '"' in text:
            cells = _unquote(onwards(taken := [current]), separator, f"{name}, line {line}")
            if cells is None:
                cells = _despite_quotes(text, len(taken), separator, f"{name}, line {line}")
                again.extendleft(reversed(taken[1:]))
        elif separator == _SPACES:
            cells = list(filter(None, text.split(_SPACES)))
        else:
            cells = text.split(separator)
        if " " in text or '"' in text or not text.isprintable():
            cells = [cell.strip() for cell in cells]
        if found := record(line, cells):
            yield found


def _check_width(text: str, separator: str, where: str) -> None:
    """Refuse a line of too many cells without making them all."""
    bare = re.sub(r'"[^"]*("|\Z)', "x", text[:MAX_CELL_LENGTH]).rstrip(separator + " ")
    count = (
        len(bare.split(None, MAX_COLUMNS)) if separator == _SPACES else bare.count(separator) + 1
    )
    if count > MAX_COLUMNS:
        raise InputError(f"{where} has too many columns; the limit is {MAX_COLUMNS:,}.")


def _unquote(lines: Iterator[str], separator: str, where: str) -> list[str] | None:
    """Return a row that may run over several lines, or None if its quotes are amiss."""
    padding = rf'" +(?={re.escape(separator)}|\Z)'
    ended = ((re.sub(padding, '"', line) if '" ' in line else line) + "\n" for line in lines)
    try:
        return next(csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        if "field limit" not in str(error) or separator == "\t":
            return None
    raise InputError(
        f"{where}: a cell is longer than the limit of {MAX_CELL_LENGTH:,} characters. "
        "Shorten it, or close its quote if that is open."
    )


def _despite_quotes(text: str, lines: int, separator: str, where: str) -> list[str]:
    """Split a row with a cell such as "Weird Al" Yankovic, if it is clear where its cells end."""
    if separator == "\t":  # between tabs, many programs write quotes as they are
        return text.split(separator)
    if lines == 1 and text.count('"') % 2 == 0:
        with suppress(csv.Error):
            return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    raise InputError(
        f"{where}: a cell that starts with a quote does not end with one. "
        'Put the whole cell in quotes, and write a quote inside it as "".'
    )
