"""Results as text, for people and for other programs."""

import csv
import io
import json

from rich.console import Console

from banditlab.report.tables import sections_of
from banditlab.report.writers.html import write_html
from banditlab.report.writers.latex import write_latex
from banditlab.report.writers.markdown import write_markdown
from banditlab.report.writers.terminal import print_sections
from banditlab.results import Tabular

_SCREEN, _PAGE = 200, 70  # characters a line
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def show(result: Tabular, console: Console | None = None) -> None:
    """Print a result as its command does."""
    console = console or Console()
    print_sections(sections_of(result, console.width), console)


def to_markdown(result: Tabular) -> str:
    """Return a result's report as Markdown."""
    return write_markdown(sections_of(result, _SCREEN))


def to_latex(result: Tabular) -> str:
    """Return a result's tables as LaTeX for booktabs, with the best figures in bold."""
    return write_latex(sections_of(result, _PAGE))


def to_html(result: Tabular) -> str:
    """Return a result's report as a notebook shows it."""
    return write_html(sections_of(result, _SCREEN))


def to_json(result: Tabular) -> str:
    """Return a result as JSON."""
    return json.dumps(result.to_dict(), indent=2, default=float) + "\n"


def to_csv(result: Tabular) -> str:
    """Return a result's rows as CSV. Text that a spreadsheet would run gains an apostrophe."""
    rows, text = result.rows(), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([rows[0]] if rows else [])
    writer.writerows(map(_inert, row.values()) for row in rows)
    return text.getvalue()


def _inert(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
