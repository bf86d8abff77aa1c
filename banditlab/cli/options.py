"""The options that commands share, in groups."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from banditlab.cli.flags import flag
from banditlab.cli.set_options import SetOptions

if TYPE_CHECKING:
    from banditlab.registry import Registry


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


LearnerOption = Annotated[str, flag("SPEC", "The learner.")]
AdversaryOption = Annotated[str, flag("SPEC", "The adversary.")]
BudgetOption = Annotated[str, flag("C", "The most that the adversary may spend.")]
JobsOption = Annotated[str | None, flag("N", "Worker processes.  [default: as many as pay]")]
FormatOption = Annotated[Format, Option("--format", help="How to print the result.")]
PlotOption = Annotated[Path | None, flag("FILE", "Also draw the result: .png, .svg or .pdf.")]
PluginsOption = Annotated[
    list[Path] | None, flag("FILE.py", "Load a plugin from a file. Repeatable.", "--plugin")
]


@dataclass(frozen=True, kw_only=True)
class PlayOptions:
    """The terms of play. Numbers stay text until the library reads them exactly."""

    noise: Annotated[str | None, flag("SPEC", "The noise model.")] = None
    horizon: Annotated[str, flag("T", "The number of rounds.")] = "1e6"
    threat: Annotated[
        str, flag("weak|strong", "Pay for the largest shift, or for the one played.")
    ] = "weak"
    seeds: Annotated[str, flag("N", "The number of runs.")] = "20"
    seed: Annotated[str, flag("FIRST", "The first seed.")] = "0"
    engine: Annotated[str, flag("blocks|rounds", "Draw whole blocks, or play every round.")] = (
        "blocks"
    )
    jobs: JobsOption = None


def registry_with(plugins: list[Path] | None) -> "Registry":
    """Return the registry, and warn of plugins that cannot be used."""
    import warnings

    from banditlab.errors import BanditlabWarning
    from banditlab.registry import Registry, default_registry

    registry = Registry(plugins) if plugins else default_registry()
    for fault in registry.faults:
        warnings.warn(fault, BanditlabWarning, stacklevel=1)
    return registry


def experiment(where: SetOptions, play: PlayOptions, plugins: list[Path] | None) -> dict[str, Any]:
    """Return the keyword arguments that run, compare, breakdown and audit share."""
    registry = registry_with(plugins)
    terms = dict(vars(play))
    noise = terms.pop("noise")
    problem = where.source().build(noise and registry.noise(noise), registry)
    return {**terms, "problem": problem, "registry": registry}
