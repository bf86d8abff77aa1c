"""Results go to standard output; progress and messages to standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import TYPE_CHECKING, TypeVar

from banditlab.cli.options import Axes, Format, PlotOptions
from banditlab.cli.streams import write_utf8
from banditlab.text import printable

if TYPE_CHECKING:
    from banditlab.experiments.parallel.runner import Progress
    from banditlab.results import Tabular

R = TypeVar("R", bound="Tabular")

_QUIET_START = 0.7  # seconds of work that need no progress bar


def say(message: str) -> None:
    """Write one line to standard error."""
    with suppress(OSError):  # a message that cannot be written must not cost the result
        print(printable(message).replace("\n", " "), file=sys.stderr)


def deliver(
    work: "Callable[[Progress | None], R]", form: Format, drawing: PlotOptions | None = None
) -> R:
    """Do a command's work under a progress bar, then print the result, then plot it."""
    from banditlab import report
    from banditlab.report.plots import check_plot_path

    if drawing and drawing.plot:
        check_plot_path(drawing.plot)
    # Whatever a plugin prints must not end up inside the JSON.
    with _progress_bar() as progress, redirect_stdout(sys.stderr):
        result = work(progress)
    try:
        if form == Format.table:
            report.show(result)
        else:
            write_utf8(getattr(report, f"to_{form}")(result))
        if form == Format.csv:  # which has no place for them
            for note in getattr(result, "notes", ()):
                say(f"Note: {note}")
    finally:  # a closed pipe must not cost the plot
        if drawing and drawing.plot:
            report.save_plot(result, drawing.plot, linear=drawing.axes == Axes.linear)
    return result


@contextmanager
def _progress_bar() -> "Iterator[Progress | None]":
    if not sys.stderr.isatty():
        yield None
        return
    from threading import Timer

    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.SpinnerColumn(),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        "left",
        progress.TimeRemainingColumn(),
        console=Console(file=sys.stderr),
        transient=True,
        redirect_stdout=False,
        speed_estimate_period=600,
    )
    task = bar.add_task("", total=None)
    timer = Timer(_QUIET_START, bar.start)
    timer.start()
    try:
        yield lambda done, total: bar.update(task, completed=done, total=total)
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
