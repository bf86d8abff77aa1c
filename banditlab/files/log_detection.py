"""Recognising a log that was given as a catalogue."""

import re

from banditlab.errors import InputError
from banditlab.files import identifiers
from banditlab.files.columns import NUMBERS, TEXT, Column
from banditlab.files.grid import Grid
from banditlab.files.logs import group, is_steady
from banditlab.files.messages import warn

_KEYS = (TEXT, identifiers.IDENTIFIER, identifiers.ROW_NUMBER, identifiers.LINK)


def check_is_no_log(
    grid: Grid, columns: list[Column], label: Column | None, insists: bool, notes: list[str]
) -> None:
    """Refuse a table whose rows are ratings. If in doubt, or if the user `insists`, only warn."""
    rows = len(grid.lines)
    users = [c for c in columns if c.kind in _KEYS and identifiers.is_titled_as_user(c.written)]
    is_timed = any(column.kind == identifiers.TIMESTAMP for column in columns)
    has_names = (
        label is not None
        and label.kind == TEXT
        and label not in users
        and not identifiers.is_titled_as_prose(label.written)
        and label.distinct() > 0.9 * rows
    )
    # A review's title differs on every row too, so beside a user only ids can tell.
    items = [column for column in columns if identifiers.is_titled_as_item(column.written)]
    items.sort(key=lambda column: column.kind == TEXT)
    # A table of players has users too, but each of them once, and no times.
    is_rated = bool(users) and (is_timed or users[0].distinct() <= 0.9 * rows)
    if is_rated and not items and not has_names:
        others = (c for c in columns if c.kind in _KEYS and c not in users)
        items = sorted((c for c in others if c.distinct() <= 0.9 * rows), key=Column.distinct)[-1:]
    if not items and label is None:  # whatever its title, a column that settles all the others
        items = [c for c in columns if c.kind == TEXT and _settles_all(c, columns, rows)][:1]
        insists = insists or not is_timed
    if not items or (has_names and not users):
        return
    item = items[0]
    keys, codes = group(cell or f"\0{row}" for row, cell in enumerate(item.cells))
    if not 1 < len(keys) <= rows * (0.9 if users else 0.6):
        return
    numeric = (column.cells for column in columns if column.kind == NUMBERS)
    is_sure = bool(users) or is_timed or all(is_steady(cells, codes) for cells in numeric)
    typed = item.title if re.fullmatch(r"[\w.-]+", item.title) else f'"{item.title}"'
    message = (
        f"{grid.name} looks like a log, with one row a rating: its {rows:,} rows have "
        f'{len(keys):,} values of "{item.title}". Group them with --item {typed}.'
    )
    if is_sure and not insists:
        raise InputError(f"{message} If each row is an item, name its --label or its --features.")
    warn(notes, message)


def _settles_all(column: Column, columns: list[Column], rows: int) -> bool:
    keys, codes = group(column.cells)
    described = (other.cells for other in columns if other.kind in (NUMBERS, TEXT))
    return 3 * len(keys) <= rows and all(is_steady(cells, codes) for cells in described)
