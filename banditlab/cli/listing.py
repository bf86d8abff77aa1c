"""`banditlab list`."""

from typing import Annotated

from typer import Argument

from banditlab.cli.options import Plugins
from banditlab.cli.output import Output


def command(
    *,
    kind: Annotated[
        str | None,
        Argument(
            metavar="KIND", help="Only one kind: learners, adversaries, problems, noise or basis."
        ),
    ] = None,
    plugins: Plugins,
    output: Output,
) -> int:
    """List learners, adversaries and problems, with their options.

    It also shows noise models and basis builders, and all that plugins add.

    banditlab list adversaries
    """
    from banditlab.registry import list_components

    output.deliver(lambda _: list_components(kind, registry=plugins.registry()))
    return 0
