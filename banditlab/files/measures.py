"""Numbers in a catalogue's cells, which may have units and gaps: $2.40, 63%, 3 kg, n/a."""

import math
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from itertools import islice

import numpy as np
from attrs import frozen

from banditlab.arrays import Counts, Vector
from banditlab.files import numerals
from banditlab.files.cells import JOINT, SAMPLE, Cells
from banditlab.files.decimal_marks import DecimalMarks, ambiguity
from banditlab.files.grid import Grid
from banditlab.files.messages import MOST_SHOWN, quoted
from banditlab.limits import MAX_MAGNITUDE

_CURRENCY = (
    r"[A-Z]{0,3}[$£¥¢\u20a0-\u20bf]|Rs\.?|Rp|kr\.?|zł|Kč|Fr\.?"
    r"|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|BRL|MXN|ZAR"
)
_MEASURE = re.compile(
    rf"(?P<sign>[-+−–]?)(?:(?P<currency>{_CURRENCY})\s*)?(?P<number>[-+−–]?{numerals.DECIMAL})"
    r"\s*(?P<unit>(?:/|out of|of|von|sur|de)\s*(?:5|10|20|100)(?:[.,]0)?\b\D{0,8}|\D{0,16}|c?m[23])"
)
_MULTIPLES = {"k": 1e3, "K": 1e3, "M": 1e6, "B": 1e9, "bn": 1e9}
_TRUTHS = numerals.TRUTHS | {
    word: float(value)
    for pair in ("n y", "f t", "falsch wahr", "nein ja", "faux vrai", "non oui", "dislike like")
    for value, word in enumerate(pair.split())
}


@frozen(eq=False)
class Measures:
    """A column as numbers, with NaN wherever a cell holds none."""

    values: Vector
    unit: str
    is_plain: bool
    """Whether every cell is a bare number, or TRUE or FALSE."""
    strays: Counter[str]
    """The cells that hold something else, and do not say that their value is missing."""


def read_measures(grid: Grid, place: int, *, is_rating: bool = False) -> Measures | None:
    """Return a column's numbers, or None for text. Ratings are read however few they are."""
    cells = grid.cells[place]
    if (first := grid.marks.plain_values(cells.blocks[0])) is not None:
        blocks = [first, *map(grid.marks.plain_values, cells.blocks[1:])]
        if len(plain := [block for block in blocks if block is not None]) == len(blocks):
            return Measures(np.concatenate(plain), "", True, Counter())
    sample = _sample(cells)
    if sample and all(cell.lower() in _TRUTHS for cell in sample):
        return _measure(cells, lambda c: _TRUTHS.get(c.lower(), math.nan), "")
    parts = [part for cell in sample if (part := _split(cell, is_rating))]
    units = Counter(unit for _, unit in parts if unit not in _MULTIPLES)
    unit = max(units, key=lambda unit: (units[unit], bool(unit)), default="")
    if currencies := [unit for unit in units if re.fullmatch(_CURRENCY, unit, re.I)]:
        unit = max(currencies, key=units.__getitem__)
    is_money = bool(currencies)

    @cache
    def own_marks() -> set[str | None]:
        numbers = (part[0] for cell in cells if (part := _split(cell, is_rating)))
        return set(map(numerals.decimal_mark, numbers)) - {None}

    def value(cell: str) -> float:
        if not unit and grid.marks.suit_python(cell):
            with suppress(ValueError):
                return float(cell)
        if is_money and cell.lower() == "free":
            return 0.0
        if not (part := _split(cell, is_rating)):
            return math.nan
        number, written = part
        factor = 1.0
        if written[:1] in _MULTIPLES and written[1:] in (unit, ""):
            factor, written = _MULTIPLES[written[0]], written[1:]
        mark = _mark(number, unit, grid.marks, own_marks)
        found = factor * numerals.parse(number, mark) if mark else math.nan
        # Beside 63%, a bare 0.6 could be either; beside $3 or 4/5, a bare number is clear.
        may_be_bare = is_money or found == 0 or (is_rating and unit != "%")
        return found if written == unit or (not written and may_be_bare) else math.nan

    if not is_rating and 3 * sum(not math.isnan(value(cell)) for cell in sample) <= len(sample):
        return None
    return _measure(cells, value, unit)


def faults_of(grid: Grid, place: int, strays: set[str], advice: str) -> list[str]:
    """Name the first cells of a column that are among `strays`, and what is wrong with each."""
    found = ((row, cell) for row, cell in enumerate(grid.cells[place]) if cell in strays)
    shown = list(islice(found, MOST_SHOWN if strays else 0))
    faults = [f"{grid.where(row, place)}: {_fault(cell)}" for row, cell in shown]
    if strays and (rest := sum(1 for _ in found)):
        faults.append(f"So it is with {rest:,} more of that column's cells.")
    return [*faults[:-1], f"{faults[-1]} {advice}"] if faults else []


def gaps_in(values: Vector) -> Counts:
    """Return the rows that have no value."""
    return np.flatnonzero(np.isnan(values))


def _fault(cell: str) -> str:
    number, _ = _split(cell, False) or ("", "")
    if numerals.is_ambiguous(number):
        return ambiguity(number)
    if abs(numerals.parse(number, ".")) > MAX_MAGNITUDE:
        return f"{quoted(cell)} is beyond the limit of ±{MAX_MAGNITUDE:g}."
    return f"{quoted(cell)} is not a number{' in the unit of the others' if number else ''}."


def _sample(cells: Cells) -> list[str]:
    """Return the first distinct cells that have a value."""
    seen: dict[str, None] = {}
    for block in cells.blocks:
        seen |= dict.fromkeys(block.split(JOINT))
        if len(seen) > SAMPLE:
            break
    return [cell for cell in islice(seen, SAMPLE) if not numerals.is_missing(cell)]


def _split(cell: str, is_rating: bool) -> tuple[str, str] | None:
    """Return a cell's number and its unit. As a rating, 4/5 is 4 on a scale to 5."""
    if len(cell) > 400 or not cell.replace("\xa0", "").replace("\u202f", "").isprintable():
        return None
    if is_rating and re.fullmatch("[★⭐\ufe0f]+☆*", cell):
        return str(cell.count("★") + cell.count("⭐")), ""
    is_fraction = "/" in cell and numerals.is_number(cell)
    if cell.startswith("(") and cell.endswith(")") and re.search(_CURRENCY, cell):
        cell = "-" + cell[1:-1]  # as accountants write a loss
    found = _MEASURE.fullmatch(cell)
    if is_fraction and not (is_rating and found):
        return cell, ""
    if not found or not numerals.is_number(number := found["sign"] + found["number"]):
        return None
    unit = found["unit"]
    if unit not in _MULTIPLES:
        unit = "".join(unit.lower().split()).rstrip(".,-–")
        unit = unit.removesuffix("s") if len(unit) > 2 else unit  # 1 season, 2 seasons
    return number, unit + (found["currency"] or "").lower()


def _mark(
    number: str, unit: str, marks: DecimalMarks, own_marks: Callable[[], set[str | None]]
) -> str | None:
    """Return a number's decimal mark, from itself, or else its column, or else its file."""
    if not numerals.is_ambiguous(number):
        return numerals.decimal_mark(number) or marks.mark
    if len(own_marks()) == 1:
        return next(iter(own_marks()))
    if not own_marks() and marks.settles(number):
        return marks.mark
    return "." if unit in ("$", "£", "¥", "₹") and not own_marks() else None


def _measure(cells: Cells, value: Callable[[str], float], unit: str) -> Measures:
    values = np.fromiter(map(lru_cache(2**16)(value), cells), np.float64)
    values[~(np.abs(values) <= MAX_MAGNITUDE)] = np.nan
    gaps = gaps_in(values)
    strays = Counter(cell for cell in cells.at(gaps.tolist()) if not numerals.is_missing(cell))
    is_bare = numerals.are_truths(cells) or all(map(numerals.is_number, cells))
    return Measures(values, unit, is_bare and not len(gaps) and not unit, strays)
