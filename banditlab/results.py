"""What the results of all commands have in common."""

import importlib
from typing import Protocol, TypeAlias

__all__ = ["Row", "Tabular"]

Row: TypeAlias = dict[str, str | int | float | bool | None]


class Tabular(Protocol):
    """A result that can be written as CSV or as JSON."""

    def rows(self) -> list[Row]:
        """Return flat rows, ready for a DataFrame."""

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""


class Displayed:
    """Makes a result show as its report in a notebook."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        # Reports stand above the results, so only a notebook's call may load them.
        return str(importlib.import_module("banditlab.report.formats").to_html(self))
