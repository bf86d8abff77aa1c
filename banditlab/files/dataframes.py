"""DataFrames and Parquet files, whose columns are typed already."""

import io
from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np

from banditlab.errors import InputError
from banditlab.extras import require_extra
from banditlab.files.cells import JOINT, Cells, pack
from banditlab.files.decimal_marks import DecimalMarks
from banditlab.files.grid import Grid
from banditlab.files.layout import FIRST_ROWS, Expected
from banditlab.limits import MAX_DIM

FRAME_NAME = "DataFrame"
_BATCH = 2**16


class DataFrame(Protocol):
    """A table of pandas, polars or PyArrow."""

    @property
    def columns(self) -> Any: ...


def as_cell(value: object) -> str:
    """Write a typed value as a CSV file would have it, and a number so that it reads back."""
    if isinstance(value, float):
        return str(value).removesuffix(".0") if value == value else ""
    if isinstance(value, list | tuple | np.ndarray):
        return "|".join(map(as_cell, value))
    return "" if value is None else str(value).replace(JOINT, "").strip()


def read_parquet(data: bytes, name: str, expected: Expected) -> Grid:
    """Read a Parquet file's contents."""
    require_extra("parquet", f"Reading {name}")
    import pyarrow
    from pyarrow.parquet import ParquetFile

    try:
        file = ParquetFile(io.BytesIO(data))
        _check_size(name, file.metadata.num_rows, len(file.schema_arrow), expected)
        return read_frame(file.read(use_threads=False), name, expected)
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"{name} is not a whole Parquet file: {error}") from None


def read_frame(native: Any, name: str, expected: Expected) -> Grid:
    """Read a DataFrame. An index that holds names or has a title is a column like the others."""
    import narwhals

    if narwhals.dependencies.is_pandas_like_dataframe(native):
        index: Any = native.index
        if any(index.names) or index.dtype.kind not in "iu":
            titles = [title or "" for title in index.names]
            repeats = all(title in native.columns for title in titles)
            native = native.reset_index(drop=repeats, allow_duplicates=True, names=titles)
        header = list(map(as_cell, native.columns))
        native = native.set_axis(list(map(str, range(len(header)))), axis=1)  # they may repeat
    else:
        header = []
    try:
        frame = narwhals.from_native(native)
        frame = frame.collect() if isinstance(frame, narwhals.LazyFrame) else frame
    except (TypeError, ValueError):
        raise InputError(
            "A table must be a path or a DataFrame whose columns have distinct names, "
            f"not this {type(native).__name__}."
        ) from None
    titles = [" ".join(title.split()) for title in header or frame.columns]
    titles = ["" if title.startswith("__index_level_") else title for title in titles]
    _check_size(name, len(frame), len(titles), expected)

    def grid(rows: Any) -> Grid:
        cells: tuple[Cells, ...] = tuple(pack(_cells(column)) for column in rows.iter_columns())
        lines = np.arange(1, len(rows) + 1)
        return Grid(name, tuple(titles), cells, lines, DecimalMarks(cells, ""), "row")

    if len(titles) > MAX_DIM:
        expected.check_wide(grid(frame.head(FIRST_ROWS)))
    return grid(frame)


def _check_size(name: str, rows: int, columns: int, expected: Expected) -> None:
    expected.check_size(name, rows, columns)
    if not rows * columns:
        raise InputError(f"{name} has no rows of data.")


def _cells(column: Any) -> Iterator[str]:
    for start in range(0, len(column), _BATCH):
        part = column[start : start + _BATCH]
        for value, is_null in zip(part.to_list(), part.is_null().to_list(), strict=True):
            yield "" if is_null else as_cell(value)
