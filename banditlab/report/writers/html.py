"""Sections as HTML, for notebooks."""

from collections.abc import Iterable
from html import escape

from banditlab.report.sections import Cell, Facts, Heading, Marked, Section


def write_html(sections: Iterable[Section]) -> str:
    """Return sections as tables. The classes keep MathJax away from dollar signs."""
    body = "\n".join(map(_section, sections))
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def _cell(cell: Cell, tag: str, left: bool) -> str:
    text = f"<b>{escape(cell.text)}</b>" if isinstance(cell, Marked) else escape(cell)
    return f'<{tag} style="text-align: {"left" if left else "right"}">{text}</{tag}>'


def _section(section: Section) -> str:
    if isinstance(section, Heading):
        return f"<p><b>{escape(section.text)}</b></p>"
    if isinstance(section, Facts):
        rows = [_cell(label, "th", True) + _cell(text, "td", True) for label, text in section.pairs]
    else:
        rows = [
            "".join(
                _cell(cell, "td" if n else "th", p < section.left) for p, cell in enumerate(row)
            )
            for n, row in enumerate([section.headers, *section.rows])
        ]
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"
