"""Sections on a terminal."""

from collections.abc import Iterable
from typing import cast

from rich import box
from rich.console import Console, JustifyMethod, RenderableType
from rich.table import Table
from rich.text import Text

from banditlab.report.sections import Cell, Facts, Heading, Marked, Section
from banditlab.text import printable

_STYLES = {"best": "bold", "failed": "bold red"}


def print_sections(sections: Iterable[Section], console: Console) -> None:
    """Print sections, with a blank line between those that do not belong together."""
    after_heading = True
    for section in sections:
        if not after_heading:
            console.print()
        console.print(_renderable(section))
        after_heading = isinstance(section, Heading)


def _plain(cell: Cell, style: str = "") -> Text:
    """Return text that neither rich nor a terminal will interpret."""
    if isinstance(cell, Marked):
        return _plain(cell.text, _STYLES[cell.mark])
    return Text(printable(cell), style=style, overflow="fold")


def _renderable(section: Section) -> RenderableType:
    if isinstance(section, Heading):
        return _plain(section.text, "bold")
    if isinstance(section, Facts):
        made = Table.grid(padding=(0, 2))
        made.add_column(overflow="fold")
        made.add_column(overflow="fold")
        for label, text in section.pairs:
            made.add_row(_plain(label, "bold"), _plain(text))
        return made
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, header in enumerate(section.headers):
        side = "left" if place < section.left else "right"
        made.add_column(_plain(header), justify=cast(JustifyMethod, side), overflow="fold")
    for row in section.rows:
        made.add_row(*map(_plain, row))
    return made
