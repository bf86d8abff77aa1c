"""Results go to standard output; progress and messages to standard error."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from banditlab.cli.flags import flag, switch
from banditlab.cli.progress import shown_progress
from banditlab.cli.streams import say, write_utf8

if TYPE_CHECKING:
    from banditlab.experiments.parallel.runner import Progress
    from banditlab.results import Tabular

R = TypeVar("R", bound="Tabular")


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    markdown = "markdown"
    latex = "latex"


class Axes(StrEnum):
    log = "log"
    linear = "linear"


@dataclass(frozen=True, kw_only=True)
class Output:
    """How to print a result."""

    form: Annotated[Format, flag("NAME", "table, json, csv, markdown or latex.", "--format")] = (
        Format.table
    )

    def deliver(self, work: "Callable[[Progress | None], R]", *, resumes: bool = False) -> R:
        """Do a command's work with its progress shown, and give the result."""
        self._check_files()
        try:
            # Whatever a plugin prints must not end up inside the JSON.
            with shown_progress() as progress, redirect_stdout(sys.stderr):
                result = work(progress)
        except KeyboardInterrupt:
            if resumes:
                say("Interrupted. What was recorded is intact; run the same command to resume.")
            raise
        try:
            self._print(result)
        finally:  # a closed pipe must not cost the files
            self._save_files(result)
        return result

    def _check_files(self) -> None:
        """Refuse, before any work is done, a file that could not be written."""

    def _save_files(self, result: Any) -> None:
        """Write the files that go with the report."""

    def _print(self, result: "Tabular") -> None:
        from banditlab import report
        from banditlab.report.tables.phrases import labelled

        if self.form == Format.table:
            report.show(result)
        else:
            write_utf8(getattr(report, f"to_{self.form}")(result))
        if self.form == Format.csv:  # which has no place for them
            notes = *getattr(result, "notes", ()), *getattr(result, "reading", ())
            for label, note in labelled(*notes):
                say(f"{label}: {note}")


@dataclass(frozen=True, kw_only=True)
class PlottedOutput(Output):
    """How to print a result, and where to draw it."""

    plot: Annotated[Path | None, flag("FILE", "Also draw the result: .png, .svg or .pdf.")] = None
    axes: Annotated[Axes, flag("log|linear", "The scale of the plot's axes.")] = Axes.log
    no_title: Annotated[bool, switch("--no-title", "Leave the title off the plot.")] = False

    def _check_files(self) -> None:
        from banditlab.report.plots import check_plot_path

        if self.plot:
            check_plot_path(self.plot)

    def _save_files(self, result: Any) -> None:
        from banditlab.report import save_plot

        if self.plot:
            save_plot(result, self.plot, linear=self.axes == Axes.linear, title=not self.no_title)
