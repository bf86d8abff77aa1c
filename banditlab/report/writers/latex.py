"""Sections as LaTeX, to paste into a paper that uses booktabs."""

import re
from collections.abc import Iterable

from banditlab.report.sections import Cell, Facts, Grid, Heading, Marked, Section
from banditlab.text import printable

_GREEK = {"Δ": "Delta", "δ": "delta", "θ": "theta", "σ": "sigma", "ζ": "zeta", "α": "alpha"}
_SIGNS = {"±": "pm", "·": "cdot", "≤": "le", "≥": "ge", "⊆": "subseteq", "×": "times", "√": "surd"}
_ESCAPES = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        **{sign: f"$\\{name}$" for sign, name in (_GREEK | _SIGNS).items()},
        **{sign: f"{{{sign}}}" for sign in "[]*"},  # which would pass for arguments of \\
        **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
        **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\`{}"},
        **{"−": "$-$", "²": "$^2$", "…": r"\dots{}"},
    }
)
_POWER = re.compile(r"(?<![\w.=])(\d(?:\.\d+)?)e(-?\d+)\b")
_LONG = 40  # characters, past which a column of text wraps


def write_latex(sections: Iterable[Section]) -> str:
    """Return each table as a tabular. The text around the tables becomes comments."""
    sections = list(sections)
    if not any(isinstance(section, Grid) for section in sections):
        sections = [
            Grid(["", ""], each.pairs, 2) if isinstance(each, Facts) else each for each in sections
        ]
    return "% Needs \\usepackage{booktabs}.\n" + "\n".join(map(_section, sections)) + "\n"


def _line(text: str) -> str:
    return " ".join(printable(text).split())


def _text(cell: Cell, is_figure: bool = False) -> str:
    if isinstance(cell, Marked):
        return rf"\textbf{{\boldmath {_text(cell.text, is_figure)}}}"
    text = _line(cell).translate(_ESCAPES)
    if is_figure:
        return _POWER.sub(r"$\1{\\times}10^{\2}$", text)
    return re.sub(r"(?<=[:,])(?=[a-z])", r"\\allowbreak ", text) if len(cell) > _LONG else text


def _section(section: Section) -> str:
    if isinstance(section, Heading):
        return f"% {_line(section.text)}"
    if isinstance(section, Facts):
        return "\n".join(f"% {_line(label)}: {_line(text)}" for label, text in section.pairs)
    columns = ""
    for place, cells in enumerate(zip(section.headers, *section.rows, strict=True)):
        wraps = any(isinstance(cell, str) and len(cell) > _LONG for cell in cells)
        columns += r"p{0.36\linewidth}" if wraps else "l" if place < section.left else "r"
    head = [" & ".join(map(_text, section.headers)) + r" \\", r"\midrule"]
    rows = [
        " & ".join(_text(cell, place >= section.left) for place, cell in enumerate(row)) + r" \\"
        for row in section.rows
    ]
    body = [*(head if any(section.headers) else []), *rows]
    return "\n".join(
        [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", *body, r"\bottomrule", "\\end{tabular}\n"]
    )
