"""What a whole file shows about its decimal mark."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain

import numpy as np
from attrs import frozen

from banditlab.arrays import Vector
from banditlab.files.cells import JOINT, Cells
from banditlab.files.numerals import first_proof, mostly_numbers
from banditlab.limits import MAX_MAGNITUDE


@frozen(eq=False)
class DecimalMarks:
    """The evidence in a file's columns. With no separator, we wrote the numbers ourselves."""

    _columns: tuple[Cells, ...]
    _separator: str

    @cached_property
    def comma_proof(self) -> str | None:
        """The first cell that has a decimal comma."""
        return first_proof(self._numbers_with(","), ",") if self._separator else None

    @property
    def mark(self) -> str:
        """The file's decimal mark."""
        return "," if self.comma_proof else "."

    @property
    def commas_make_lists(self) -> bool:
        """Whether 1,2 is two things, as commas separate cells here and points are decimal."""
        return self._separator == "," and bool(self._point_proof)

    def settles(self, cell: str) -> bool:
        """Tell whether the file shows how to read a cell such as 1,234."""
        if "," in cell:
            return bool(self.comma_proof or (self._separator == "," and self._point_proof))
        return self._points_are_decimal or self._groups_with_points

    def suit_python(self, text: str) -> bool:
        """Tell whether `float` is right about any number in this text that it can read."""
        return "," not in text and "_" not in text and ("." not in text or self._points_are_decimal)

    def plain_values(self, block: str) -> Vector | None:
        """Return the values of a block of cells quickly, if all are plain numbers."""
        if self.suit_python(block):
            with suppress(ValueError):
                values = np.array(block.split(JOINT), dtype=np.float64)
                if (np.abs(values) <= MAX_MAGNITUDE).all():
                    return values
        return None

    @cached_property
    def _points_are_decimal(self) -> bool:
        # Where semicolons separate, a point usually stands between thousands.
        return not self.comma_proof and (self._separator != ";" or bool(self._point_proof))

    @cached_property
    def _groups_with_points(self) -> bool:
        return bool(first_proof((cell for cell in self._numbers_with(".") if "." in cell), ","))

    @cached_property
    def _point_proof(self) -> str | None:
        return first_proof(chain(self._numbers_with("."), self._numbers_with(",")), ".")

    def _numbers_with(self, mark: str) -> Iterator[str]:
        columns = (c for c in self._columns if c.holds(mark) and mostly_numbers(c.head()))
        return chain.from_iterable(columns)


def ambiguity(number: str) -> str:
    """Say what is wrong with a number such as 1,234."""
    plain, decimal = (number.replace(number[-4], by) for by in ("", "."))
    return f'"{number}" could mean {plain} or {decimal}. Write it in one of those ways.'
