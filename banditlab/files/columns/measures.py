"""Numbers in a catalogue's cells, which may have units and gaps: $2.40, 63%, 3 kg, n/a."""

import math
from collections import Counter
from functools import cached_property

import numpy as np
from attrs import frozen

from banditlab.files.cells import numerals
from banditlab.files.cells.sheet import SAMPLE
from banditlab.files.columns.decimal_marks import DecimalMarks
from banditlab.files.columns.storage import Cells
from banditlab.files.columns.units import conversion, is_money, split_unit, usual_unit
from banditlab.files.messages import quoted
from banditlab.limits import MAX_MAGNITUDE

_TRUTHS = numerals.TRUTHS | {
    word: float(value)
    for pair in ("n y", "f t", "falsch wahr", "nein ja", "faux vrai", "non oui", "dislike like")
    for value, word in enumerate(pair.split())
}


@frozen(eq=False)
class Measures:
    """How a column reads as numbers."""

    known: dict[str, float]
    """The number of each text, or NaN."""
    unit: str
    is_plain: bool
    """Whether every cell is a bare number, or TRUE or FALSE."""
    strays: Counter[str]
    """The cells that hold something else, and do not say that their value is missing."""
    fraction: str | None = None
    """A cell such as 120/80, if any was read as a fraction."""


def read_measures(
    cells: Cells, marks: DecimalMarks, is_rating: bool, is_count: bool
) -> Measures | None:
    """Return a column's numbers, or None for text. Ratings are read however few they are."""
    texts, unit, fraction = cells.texts, "", None
    if numerals.is_number(texts[0]) and not np.isnan(plain := marks.plain_values(texts)).any():
        return Measures(dict(zip(texts, plain.tolist(), strict=True)), "", True, Counter())
    sample = [cell for cell in texts[:SAMPLE] if not numerals.is_missing(cell)]
    if sample and all(cell.lower() in _TRUTHS for cell in sample):
        values = [_TRUTHS.get(cell.lower(), math.nan) for cell in texts]
    else:
        reader = _Reader(texts, marks, sample, is_rating, is_count)
        read = sum(not math.isnan(reader.value(cell)) for cell in sample)
        if 3 * read <= len(sample) and not is_rating and cells.numbers is None:
            return None
        values, unit = list(map(reader.value, texts)), reader.unit
        fraction = reader.fraction
    known = {
        c: x if abs(x) <= MAX_MAGNITUDE else math.nan for c, x in zip(texts, values, strict=True)
    }
    gaps = cells.rows_with(lambda cell: math.isnan(known[cell]))
    counts = zip(texts, np.bincount(cells.codes[gaps]).tolist(), strict=False)
    strays = Counter({cell: n for cell, n in counts if n and not numerals.is_missing(cell)})
    is_bare = numerals.are_truths(texts) or all(map(numerals.is_number, filter(None, texts)))
    return Measures(known, unit, is_bare and not len(gaps) and not unit, strays, fraction)


class _Reader:
    """Reads one column's cells, in its usual unit and with its own decimal mark."""

    def __init__(
        self,
        texts: list[str],
        marks: DecimalMarks,
        sample: list[str],
        is_rating: bool,
        is_count: bool,
    ) -> None:
        self._texts, self._marks, self._is_rating = texts, marks, is_rating
        self._is_count = is_count
        self._has_scale = is_rating and _are_out_of_one_scale(sample)
        parts = (split_unit(cell, self._has_scale) for cell in sample)
        self.unit = usual_unit(part[1] for part in parts if part)
        self.fraction: str | None = None

    def value(self, cell: str) -> float:
        """Return a cell's number, or NaN."""
        if not (part := split_unit(cell, self._has_scale)):
            return 0.0 if cell.lower() == "free" and is_money(self.unit) else math.nan
        number, written = part
        found = numerals.parse(number, mark) if (mark := self._mark(number)) else math.nan
        if "/" in number and not self._is_rating:
            low, high = self._bare_range
            ends = [numerals.parse(end, self._marks.mark) for end in number.split("/")]
            if low >= 4 and found < low / 2 and all(low / 2 <= end <= 2 * high for end in ends):
                return math.nan  # 38/40 among sizes such as 36 and 42 is two of them
            self.fraction = self.fraction or cell
        # Beside 63%, a bare 0.6 could be either; beside "4 stars", a bare 3 is clear.
        if not written and (found == 0 or (self._is_rating and self.unit != "%")):
            return found
        return found * (conversion(written, self.unit) or math.nan)

    @cached_property
    def _bare_range(self) -> tuple[float, float]:
        values = self._marks.plain_values(self._texts)
        return float(np.fmin.reduce(values)), float(np.fmax.reduce(values))

    def _mark(self, number: str) -> str | None:
        """Return a number's decimal mark, from itself, or else its column, or else its file."""
        marks = self._marks
        if not numerals.is_ambiguous(number):
            mark = numerals.decimal_mark(number)
            is_list = mark == "," and not (self.unit or self._is_rating) and marks.commas_make_lists
            return None if is_list else mark or marks.mark
        if proven := self._proven_marks:
            return next(iter(proven)) if len(proven) == 1 else None
        if marks.settles(number):
            return marks.mark
        if self._is_count or self._counts_in_thousands:
            return "." if "," in number else ","
        return "." if self.unit in ("$", "£", "¥", "₹") else None

    @cached_property
    def _numbers(self) -> set[str]:
        parts = (split_unit(cell, self._has_scale) for cell in self._texts)
        return {part[0] for part in parts if part}

    @cached_property
    def _proven_marks(self) -> set[str | None]:
        return set(map(numerals.decimal_mark, self._numbers)) - {None}

    @cached_property
    def _counts_in_thousands(self) -> bool:
        """Whether the column is like 987 and 1,234. Of many decimals, some would be shorter."""
        marked = [number for number in self._numbers if numerals.is_ambiguous(number)]
        has_hundreds = any(len(number) == 3 and number.isdigit() for number in self._numbers)
        return has_hundreds and len(marked) >= 5 and len({number[-4] for number in marked}) == 1


def _are_out_of_one_scale(ratings: list[str]) -> bool:
    """Tell whether 4/5 stands beside 3/5 or 4.5, and not beside fractions such as 2/3 or 0.7."""
    numbers = [cell for cell in ratings if numerals.is_number(cell)]
    scales = {cell.partition("/")[2].strip() for cell in numbers if "/" in cell}
    bare = [numerals.parse(cell.replace(",", "."), ".") for cell in numbers if "/" not in cell]
    return len(scales) == 1 and (not bare or max(bare) > 1)


def fault_of(cell: str) -> str:
    """Say why a cell gives no number."""
    number, _ = split_unit(cell) or ("", "")
    if numerals.is_ambiguous(number):
        return numerals.ambiguity(number)
    if abs(numerals.parse(number, ".")) > MAX_MAGNITUDE:
        return f"{quoted(cell)} is beyond the limit of ±{MAX_MAGNITUDE:g}."
    return f"{quoted(cell)} is not a number{' in the unit of the others' if number else ''}."
