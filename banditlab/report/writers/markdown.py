"""Sections as GitHub's Markdown."""

import re
from collections.abc import Iterable

from banditlab.report.sections import Cell, Facts, Heading, Marked, Section
from banditlab.text import printable

# An underscore inside a word is no markup, and is common in names.
_MARKUP = re.compile(r"[\\`*\[\]<>|$~&#]|(?<![^\W_])_|_(?![^\W_])|:(?=//|\w+:)")


def write_markdown(sections: Iterable[Section]) -> str:
    """Return sections as headings, lists and tables."""
    return "\n\n".join(map(_section, sections)) + "\n"


def _text(cell: Cell) -> str:
    if isinstance(cell, Marked):
        return f"**{_text(cell.text)}**"
    return _MARKUP.sub(r"\\\g<0>", " ".join(printable(cell).split()))


def _section(section: Section) -> str:
    if isinstance(section, Heading):
        return f"### {_text(section.text)}"
    if isinstance(section, Facts):
        return "\n".join(f"- **{_text(label)}:** {_text(text)}" for label, text in section.pairs)
    rule = ["---" if place < section.left else "--:" for place in range(len(section.headers))]
    rows = [[*map(_text, section.headers)], rule, *([*map(_text, row)] for row in section.rows)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
