"""`banditlab check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from banditlab.cli.options import Plugins
from banditlab.cli.output import Output


def command(
    *,
    name: Annotated[
        str | None,
        Argument(
            metavar="PLUGIN", help="A .py file, a package or a component's name.  [default: all]"
        ),
    ] = None,
    plugins: Plugins,
    output: Output,
) -> int:
    """Test that a plugin's learner or other component is sound.

    It must play by the rules, and give the same result for the same seed, also in another process.
    Each failure says what to fix, and makes the exit code 1.

    banditlab check mine.py
    """
    from banditlab.registry import Registry
    from banditlab.testing import check_plugins

    files = [*(plugins.plugin or []), *([Path(name)] if name and name.endswith(".py") else [])]
    result = output.deliver(
        lambda progress: check_plugins(name, registry=Registry(files), progress=progress)
    )
    return int(not result.passed)
