"""The layout of a command's `--help`, in plain text: Typer's own panels are slow to import."""

import inspect
from typing import Any

from typer.core import TyperCommand

# An option that no panel names comes at the end of the first.
_PANELS = {
    "Options": "promote bury learner adversary problem budget threat history horizon seeds effort",
    "Output": "form plot html axes no_title",
    "Your own items, from a table or a log of ratings": (
        "catalog reward item features label truth ratings trials matrix sheet top reward_range "
        "rating_sd"
    ),
    "Your own actions, as a polytope": "vertices halfspaces theta",
    "Contextual bandits, whose actions change in each round": "offer classes",
    "How rewards behave": "noise max_shift delay misspecify link",
    "Running": "plugin jobs seed redraw engine help",
}
_PLACES = [(title, name) for title, names in _PANELS.items() for name in names.split()]
_WORTH_PANELS = 8  # options
_NAME_COLUMN = 20  # characters
_SPEC = "A SPEC is a name from `banditlab list`, with any options: name:key=value,key=value."


class Command(TyperCommand):
    """A command whose docstring ends in an example, and whose options stand in panels."""

    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        text, _, example = inspect.cleandoc(self.help or "").rpartition("\n\n")
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(text)
        with formatter.section("Example"):
            formatter.write(f"  {example}\n")  # unwrapped, so that it can be pasted

    def format_options(self, ctx: Any, formatter: Any) -> None:
        shown = [(p, row) for p in self.get_params(ctx) if (row := p.get_help_record(ctx))]
        rows = {p.name: row for p, row in shown if p.param_type_name == "option"}
        arguments = [(str(p.metavar), row[1]) for p, row in shown if p.name not in rows]
        panels = {"Arguments": arguments, **{title: [] for title in _PANELS}}
        for title, name in _PLACES if len(rows) > _WORTH_PANELS else ():
            panels[title] += [rows.pop(name)] if name in rows else []
        panels["Options"] += rows.values()
        for title, panel in panels.items():
            if panel:
                with formatter.section(title):
                    padded = [(name.ljust(_NAME_COLUMN), text) for name, text in panel]
                    formatter.write_dl(padded, col_max=_NAME_COLUMN)
        if any(p.metavar == "SPEC" for p, _ in shown):
            formatter.write_paragraph()
            formatter.write_text(_SPEC)
