"""The commands, and what becomes of their errors and warnings.

Each command imports the library only when it runs, so that `--help` is instant.
"""

import os
import warnings
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from banditlab.cli import (
    attack,
    audit,
    basis,
    benchmark,
    breakdown,
    check,
    compare,
    hijack,
    listing,
    report,
    run,
    sweep,
)
from banditlab.cli.flags import with_option_groups
from banditlab.cli.help import Command
from banditlab.cli.streams import say
from banditlab.errors import BanditlabError, BanditlabWarning, InputError

_INTERRUPTED = 130
# Typer has moved this class between releases, but it has always been BadParameter's parent.
_UsageError: type[Exception] = typer.BadParameter.__mro__[1]

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"max_content_width": 100},
)
_COMMANDS: dict[str, Callable[..., int]] = {
    "run": run.command,
    "attack": attack.command,
    "compare": compare.command,
    "breakdown": breakdown.command,
    "hijack": hijack.command,
    "benchmark": benchmark.command,
    "audit": audit.command,
    "basis": basis.command,
    "sweep": sweep.command,
    "report": report.command,
    "list": listing.command,
    "check": check.command,
}
for name, command in _COMMANDS.items():
    app.command(name, cls=Command)(with_option_groups(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        from banditlab.registry.discovery import own_version

        typer.echo(f"banditlab {own_version()}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Measure how much corrupted feedback breaks a linear bandit.

    A learner is a bandit algorithm: it picks an action in each round, and learns from the reward.
    An adversary corrupts those rewards, within a budget.

    To study a learner, start with `banditlab run`. To price fake ratings of your own items, start
    with `banditlab hijack --help`. Each command's --help has an example.
    """


def dispatch(arguments: Sequence[str]) -> int:
    """Run a command. Exit 0 on success, 1 when a check or a run fails, and 2 on bad input."""
    said: set[str] = set()

    def warn(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(f"Warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", BanditlabWarning)
        warnings.showwarning = warn
        try:
            return int(app(list(arguments) or ["--help"], "banditlab", standalone_mode=False) or 0)
        except _UsageError as error:
            say(f"Error: {error.format_message()}")  # type: ignore[attr-defined]
            return 2
        except (BanditlabError, MemoryError) as error:
            if os.environ.get("BANDITLAB_TRACEBACK"):
                raise
            text = str(error)
            if isinstance(error, MemoryError):
                text = f"Out of memory. {text}".strip(". ") + ". Try a smaller input or fewer jobs."
            say(f"Error: {text}")
            return 2 if isinstance(error, InputError) else 1
        except (KeyboardInterrupt, typer.Abort):
            return _INTERRUPTED
