"""Text as features: a column of 0 and 1 for each category or tag."""

from collections import Counter

import numpy as np
from attrs import frozen

from banditlab.arrays import Counts, Vector
from banditlab.files.cells import Cells
from banditlab.files.grid import folded

MOST_CATEGORIES = 50
"""In a column that nobody asked for."""


@frozen(eq=False)
class Categories:
    """The values in a column of text, and which of them each row has."""

    levels: dict[str, list[int]]
    """For each value, the different cells that hold it. An empty cell is a value too."""
    codes: Counts
    """Which of the different cells each row has."""
    are_tags: bool
    """Whether a cell lists several values, as Comedy|Drama does."""

    @property
    def width(self) -> int:
        """How many features they make. The commonest category is the baseline, and needs none."""
        return len(self.levels) - (not self.are_tags)

    @property
    def gaps(self) -> Counts:
        """The rows whose cell is empty."""
        return np.flatnonzero(np.isin(self.codes, self.levels.get("", [])))

    def features(self, title: str) -> dict[str, Vector]:
        """Return each feature under a name such as brand=north."""
        columns = {
            f"{title}={level}": np.isin(self.codes, codes).astype(np.float64)
            for level, codes in self.levels.items()
        }
        if not self.are_tags:
            del columns[max(columns, key=lambda name: columns[name].sum())]
        return columns


def read_categories(cells: Cells) -> Categories:
    """Group a column's cells, whatever their letter case."""
    known: dict[str, int] = {}
    codes = np.fromiter((known.setdefault(cell, len(known)) for cell in cells), np.int64)
    whole = _levels([[cell] for cell in known])
    for separator in "|;,":
        if cells.holds(separator) and len(known) < 100_000:
            tags = _levels([[tag.strip(" []'\"") for tag in c.split(separator)] for c in known])
            # Tags recur in different company; the halves of "Paris, France" do not both.
            shared = Counter(len(holders) > 1 for holders in tags.values())
            if separator == "|" or (len(tags) < len(whole) and shared[True] > shared[False]):
                return Categories(tags, codes, True)
    return Categories(whole, codes, False)


def _levels(cells: list[list[str]]) -> dict[str, list[int]]:
    spellings: dict[str, str] = {}
    levels: dict[str, list[int]] = {}
    for code, values in enumerate(cells):
        for value in values:
            levels.setdefault(spellings.setdefault(folded(value).rstrip("."), value), []).append(
                code
            )
    return levels
