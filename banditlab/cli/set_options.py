"""The options that say where the actions come from."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from banditlab.cli.flags import flag, switch
from banditlab.text import real_numbers

if TYPE_CHECKING:
    from banditlab.files.source import Source


@dataclass(frozen=True, kw_only=True)
class _OtherSets:
    problem: Annotated[
        str | None, flag("SPEC", "A built-in problem, unless you give your own.  [default: cube]")
    ] = None
    vertices: Annotated[Path | None, flag("FILE", "Its corners, one in each row.")] = None
    halfspaces: Annotated[
        Path | None, flag("FILE", "Or its faces: a row a1,...,ad,b means a.x <= b.")
    ] = None
    theta: Annotated[
        str | None, flag("0.3,0.9", "The true weights: action x has the mean reward theta.x.")
    ] = None


@dataclass(frozen=True, kw_only=True)
class CatalogFlags:
    """How to read a catalogue."""

    catalog: Annotated[
        Path | None,
        flag("FILE", "A table with a row for each item, or a log with a row for each rating."),
    ] = None
    reward: Annotated[
        str | None, flag("COLUMN", "The ratings. Name any column by its title or its position.")
    ] = None
    features: Annotated[
        list[str] | None,
        flag(
            "A,B|none", "The columns that describe an item.  [default: all numbers and categories]"
        ),
    ] = None
    label: Annotated[
        str | None,
        flag("COLUMN", "The items' names.  [default: the column that best tells them apart]"),
    ] = None
    item: Annotated[str | None, flag("COLUMN", "In a log, the item that each row rates.")] = None
    ratings: Annotated[
        Path | None, flag("LOG", "A separate log, joined to the table on --item.")
    ] = None
    trials: Annotated[
        str | None,
        flag("COLUMN", "The views or other trials, if --reward counts successes such as clicks."),
    ] = None
    matrix: Annotated[
        bool, switch("--matrix", "The log has a row for each user and a column for each item.")
    ] = False
    sheet: Annotated[
        str | None, flag("NAME", "A workbook's sheet, or a file in a zip archive.")
    ] = None
    top: Annotated[str | None, flag("N", "Keep only the N most rated items.")] = None
    rating_sd: Annotated[
        str | None, flag("S", "One rating's standard deviation.  [default: from the data]")
    ] = None
    reward_range: Annotated[
        str | None, flag("1,5", "The lowest and highest possible rating.  [default: as observed]")
    ] = None

    def source(self, **more: object) -> "Source":
        """Return the problem's source, with the lists split."""
        import csv

        from banditlab.files.source import Source

        features = None
        if self.features:
            rows = csv.reader(self.features, skipinitialspace=True)
            features = tuple(name.strip() for row in rows for name in row if name.strip())
        given: dict[str, Any] = {**vars(self), "features": features, **more}
        return Source(**given, flag="--")


@dataclass(frozen=True, kw_only=True)
class SetOptions(CatalogFlags, _OtherSets):
    """Where the actions come from."""

    truth: Annotated[
        str | None,
        flag(
            "fit|observed",
            "What to simulate as an item's true mean: a linear fit to the features, or its own "
            "rating.  [default: fit]",
        ),
    ] = None
    classes: Annotated[
        str | None,
        flag(
            "COLUMN", "Show a row of --catalog in each round, and pay 1 for guessing this column."
        ),
    ] = None

    def source(self, **more: object) -> "Source":
        theta = None if self.theta is None else tuple(real_numbers(self.theta, "Each of --theta"))
        return super().source(theta=theta, **more)
