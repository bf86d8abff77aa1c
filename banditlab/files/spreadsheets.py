"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from banditlab.errors import InputError
from banditlab.files.cells import SAMPLE
from banditlab.files.dataframes import as_cell
from banditlab.files.grid import Grid, folded
from banditlab.files.layout import Expected, lay_out
from banditlab.files.messages import some, warn
from banditlab.files.records import Record, record

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_workbook(data: bytes, name: str, expected: Expected, notes: list[str]) -> Grid:
    """Read the first visible sheet that has the wanted column, or else anything at all."""
    sheets = _sheets(data, name)
    if not sheets:
        raise InputError(f"{name} is empty.")

    def has_wanted(title: str) -> bool:
        if not isinstance(expected.header, str):
            return True
        top, wanted = islice(_records(sheets[title], name), SAMPLE), folded(expected.header)
        return any(len(cells) > 1 and wanted in map(folded, cells) for _, cells, _ in top)

    title = next(filter(has_wanted, sheets), next(iter(sheets)))
    if others := [f'"{other}"' for other in sheets if other != title]:
        warn(notes, f'{name}: read the sheet "{title}", and not {some(others, len(others))}.')
    expected.check_size(name, 0, sheets[title].width)
    return lay_out(_records(sheets[title], name), name, "", expected, notes)


def _sheets(data: bytes, name: str) -> dict[str, Any]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with _refusing(
        f"{name} is not a workbook that can be read: it may be damaged, locked by a password "
        "or an archive to unpack. Save it as CSV."
    ):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        return {title: sheet for title in shown if (sheet := book.get_sheet_by_name(title)).height}


def _records(sheet: Any, name: str) -> Iterator[Record]:
    with _refusing(
        f'{name}, sheet "{sheet.name}": a cell cannot be read, such as a huge number that is '
        "formatted as a date or a duration. Save it as CSV."
    ):
        for line, row in enumerate(sheet.iter_rows(), 1):
            if found := record(line, list(map(as_cell, row))):
                yield found


@contextmanager
def _refusing(message: str) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    except BaseException:  # a damaged file can make Rust panic, which is no Exception
        raise InputError(message) from None
