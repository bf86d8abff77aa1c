"""The options that commands share, in groups."""

from dataclasses import dataclass, make_dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from banditlab.cli.flags import flag
from banditlab.cli.set_options import SetOptions
from banditlab.model.terms import Rules, Terms, declared
from banditlab.text import label

if TYPE_CHECKING:
    from banditlab.registry import Registry


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    markdown = "markdown"
    latex = "latex"


class Axes(StrEnum):
    log = "log"
    linear = "linear"


LearnerOption = Annotated[str, flag("SPEC", "The learner.")]
AdversaryOption = Annotated[str, flag("SPEC", "The adversary.")]
EffortOption = Annotated[float, flag("E", "How hard to search for attacks. Time grows in step.")]
JobsOption = Annotated[str | None, flag("N", "Worker processes.  [default: as many as pay]")]
FormatOption = Annotated[Format, Option("--format", help="How to print the result.")]
PluginsOption = Annotated[
    list[Path] | None, flag("FILE.py", "Load a plugin from a file. Repeatable.", "--plugin")
]


@dataclass(frozen=True, kw_only=True)
class PlotOptions:
    """Where to draw the result, and how."""

    plot: Annotated[Path | None, flag("FILE", "Also draw the result: .png, .svg or .pdf.")] = None
    axes: Annotated[Axes, Option(help="The plot's axes.")] = Axes.log


def _flags(terms: Any) -> list[tuple[str, Any, Any]]:
    """Return a field for each term. Numbers stay text until the library reads them exactly."""
    return [
        (name, Annotated[str | None, flag(term.metavar, term.help)], _as_text(term.default))
        if term.metavar
        else (name, Annotated[bool, Option(f"--{name}", help=term.help)], term.default)
        for name, term in declared(terms).items()
    ]


def _as_text(value: object) -> str | None:
    return None if value is None else label(value)


@dataclass(frozen=True, kw_only=True)
class _RunOptions:
    noise: Annotated[
        str | None, flag("SPEC", "The noise model.  [default: gaussian, or a catalogue's own]")
    ] = None
    seeds: Annotated[str, flag("N", "The number of runs.")] = "20"
    seed: Annotated[str, flag("FIRST", "The first seed.")] = "0"
    jobs: JobsOption = None


if TYPE_CHECKING:
    PlayOptions = _RunOptions
    BudgetOptions = _RunOptions
else:
    PlayOptions, BudgetOptions = (
        make_dataclass("Options", _flags(terms), bases=(_RunOptions,), frozen=True, kw_only=True)
        for terms in (Rules, Terms)
    )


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
    """Return the keyword arguments that all experiments share."""
    registry = registry_with(plugins)
    terms = dict(vars(play))
    noise = terms.pop("noise")
    problem = where.source().build(noise and registry.noise(noise), registry)
    return {**terms, "problem": problem, "registry": registry}
