"""What each column holds: something that describes an item, or only which row this is."""

import re
from collections import Counter

import numpy as np
from attrs import evolve

from banditlab.arrays import Vector
from banditlab.files.columns import titles
from banditlab.files.columns.column import Column
from banditlab.files.columns.embeddings import are_embeddings

NUMBERS, TEXT, EMBEDDINGS, EMPTY = "numbers", "text", "embeddings", "empty"
ROW_NUMBER, IDENTIFIER, TIMESTAMP, LINK = "numbers the rows", "identifier", "date or time", "link"
INDEX = "the DataFrame's index"

_MONTH = (
    r"(jan(uary?)?|feb(ruary?)?|mar(ch)?|apr(il)?|ma[yi]|jun[ei]?|jul[yi]?|aug(ust)?|sep(t|tember)?"
    r"|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?)\.?"
)
_DATE = re.compile(
    r"(\w{3,9},? )?((19|20)\d\d[-/.]\d\d?[-/.]\d\d?|\d\d?([-/.]) ?\d\d?\4 ?(\d\d){1,2}"
    rf"|\d\d?(st|nd|rd|th|\.)?[- ]{_MONTH},?[- ]\d+|{_MONTH}[- ]\d+)([ T,].{{0,30}})?"
    r"|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?|(19|20)\d\d-[01]\d|[01]?\d/(19|20)\d\d",
    re.I,
)
_LINK = re.compile(
    r"(\w+://|www\.|/\w).*|[^\s@]+@[^\s@]+\.\w+|\S+\.(jpe?g|png|gif|webp|svg|html?|pdf)", re.I
)
_MANY = 20  # so many rows do not count upwards by chance


def survey(columns: list[Column]) -> list[Column]:
    """Return the columns with their kinds, and with their numbers if they have many."""
    typed = list(map(_typed, columns))
    numeric = [column for column in typed if column.kind == NUMBERS]
    # A lone one must be meant as a feature, and so must one of a series: week 1, week 2.
    stems = {column: re.sub(r"\d+", "", column.written) for column in numeric}
    series = Counter(stem for stem in stems.values() if stem != "column ")
    single = (column for column in numeric if series[stems[column]] <= 1 < len(numeric))
    counters = set(filter(_may_count_rows, single))
    return [evolve(column, kind=ROW_NUMBER) if column in counters else column for column in typed]


def are_ids(values: Vector) -> bool:
    """Tell whether values are whole numbers that all differ."""
    return bool((values == values.round()).all()) and len(np.unique(values)) == len(values)


def counts_up(values: Vector) -> bool:
    """Tell whether values count the rows, from 0 or 1."""
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def numbers_rows(column: Column, values: Vector) -> bool:
    """Tell whether a title and its values show row numbers. Those that pandas wrote may repeat."""
    if not column.written and not column.is_first:
        return False
    if not column.written or column.is_titled(titles.INDEX):
        return are_ids(values) or bool((values == np.abs(values.round())).all())
    return bool(titles.ROW.match(column.written)) and are_ids(values)


def _typed(column: Column) -> Column:
    if not (sample := column.sample):
        return evolve(column, kind=EMPTY)
    if are_embeddings(sample):
        return evolve(column, kind=EMBEDDINGS)
    column, kind = column.measured(), _kind_of_text(column, sample)
    if column.measures and kind in (None, IDENTIFIER):
        values, strays = column.values(), column.measures.strays
        values = values[~np.isnan(values)]
        # The cells that are no numbers must be slips, or words such as "unknown".
        are_gaps = len(strays) <= 2 and not any(map(str.isdigit, "".join(strays)))
        most = len(values) - 1 if are_gaps else min(len(values) - 1, max(1, len(values) // 10))
        if strays.total() <= most:
            kind = _kind_of_numbers(column, values, sample)
            kind = kind or (INDEX if column.place in column.sheet.index else NUMBERS)
    return evolve(column, kind=kind or TEXT)


def _kind_of_text(column: Column, sample: list[str]) -> str | None:
    for kind, pattern in ((TIMESTAMP, _DATE), (LINK, _LINK)):
        if 2 * sum(pattern.fullmatch(cell[:200]) is not None for cell in sample) > len(sample):
            return kind
    if column.is_titled(titles.STAMP):
        return TIMESTAMP
    is_flag = titles.words(column.written).startswith(("has ", "is "))
    return IDENTIFIER if column.is_titled(titles.ID) and not is_flag else None


def _kind_of_numbers(column: Column, values: Vector, sample: list[str]) -> str | None:
    """Return what a column of numbers without its gaps is, if it measures nothing."""
    titled, low, high = column.is_titled, values.min(), values.max()
    # Past 20,000 lie a spreadsheet's days, dates such as 20240131, and seconds since 1970.
    least = 1e8 if "time" in column.written.lower() else 2e4
    if titled(titles.TIME) and np.median(values) >= least and not titled(titles.QUANTITY):
        return TIMESTAMP
    if not (values == values.round()).all():
        return None
    if numbers_rows(column, values):
        return ROW_NUMBER
    is_id = titled(titles.ID) or (titled(titles.NUMERIC_ID) and not titled(titles.ENDS_IN_ID))
    is_flag = low >= 0 and high <= 1 and not titles.ROW.match(column.written)
    if is_id and not is_flag:
        return IDENTIFIER
    if titled(titles.QUANTITY) or low < 0:
        return None
    stands_out = len(values) >= _MANY or low >= 100 or column.is_first
    if titled(titles.ID_IF_DISTINCT) and stands_out and are_ids(values):
        return IDENTIFIER
    # Codes are padded with zeros, or are long and all of one length.
    digits = len(f"{low:.0f}") if len(f"{low:.0f}") == len(f"{high:.0f}") else 0
    if digits >= 8 or any(re.fullmatch(r"0\d{3,}", cell) for cell in sample):
        return IDENTIFIER
    return IDENTIFIER if column.is_first and digits >= 5 and are_ids(values) else None


def _may_count_rows(column: Column) -> bool:
    """Tell whether a column that only its values give away is a row number. A price is none."""
    if len(values := column.values()) <= 2 or column.is_titled(titles.QUANTITY):
        return False
    is_long = len(values) >= _MANY
    if is_long and counts_up(values[::-1]):
        return True
    if is_long and column.is_first:  # perhaps with rows taken out since
        return values[0] >= 0 and bool((np.diff(values) > 0).all()) and are_ids(values)
    is_titled = titles.words(column.written) in ("rank", "position", "n")
    return (column.is_first or is_long or is_titled) and counts_up(values)
