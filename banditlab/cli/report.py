"""`banditlab report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from banditlab.cli.options import (
    Format,
    FormatOption,
    PlotOptions,
)
from banditlab.cli.output import deliver


def command(
    *,
    results: Annotated[Path, Argument(metavar="RESULTS.db", help="The results file.")],
    form: FormatOption = Format.table,
    plot: PlotOptions,
) -> int:
    """Show a sweep's results, grouped by what varies."""
    from banditlab.experiments import read_results

    deliver(lambda _: read_results(results), form, plot)
    return 0
