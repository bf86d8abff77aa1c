"""`banditlab report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from banditlab.cli.output import PlottedOutput


def command(
    *,
    results: Annotated[Path, Argument(metavar="RESULTS.db", help="The file that sweep wrote.")],
    output: PlottedOutput,
) -> int:
    """Show the results that a sweep stored.

    They are grouped by the settings that vary.

    banditlab report results.db --plot results.png
    """
    from banditlab.experiments import read_results

    output.deliver(lambda _: read_results(results))
    return 0
