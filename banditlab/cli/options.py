"""The options that commands share, in groups."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from banditlab.cli.flags import flag, switch
from banditlab.cli.set_options import SetOptions
from banditlab.errors import BanditlabWarning
from banditlab.model.terms import Rules, Terms, declared
from banditlab.text import label

if TYPE_CHECKING:
    from banditlab.registry import Registry

R = TypeVar("R")

LearnerOption = Annotated[str, flag("SPEC", "The bandit algorithm.")]
AdversaryOption = Annotated[str, flag("SPEC", "Who corrupts the rewards.")]
EffortOption = Annotated[float, flag("E", "How long to search for attacks, from 0.1 to 100.")]
SeedOption = Annotated[str, flag("FIRST", "The random seed of the first run.")]
JobsOption = Annotated[
    str | None, flag("N", "Processes to run at once.  [default: 1, or every core for long work]")
]


@dataclass(frozen=True, kw_only=True)
class Plugins:
    """The plugin files to load."""

    plugin: Annotated[
        list[Path] | None,
        flag("FILE.py", "Load your own learners or other components. Repeatable."),
    ] = None

    def registry(self) -> "Registry":
        """Return the registry, and warn of plugins that cannot be used."""
        from banditlab.registry import Registry, default_registry

        registry = Registry(self.plugin) if self.plugin else default_registry()
        for fault in registry.faults:
            warnings.warn(fault, BanditlabWarning, stacklevel=1)
        return registry


def _flags(terms: Any) -> list[tuple[str, Any, Any]]:
    """Return a field for each term. Numbers stay text until the library reads them exactly."""
    return [
        (name, Annotated[str | None, flag(term.metavar, term.help)], _as_text(term.default))
        if term.metavar
        else (name, Annotated[bool, switch(f"--{name}", term.help)], term.default)
        for name, term in declared(terms).items()
    ]


def _as_text(value: object) -> str | None:
    return None if value is None else label(value)


@dataclass(frozen=True, kw_only=True)
class _RunOptions:
    noise: Annotated[
        str | None,
        flag("SPEC", "The noise in rewards.  [default: gaussian, or that of your ratings]"),
    ] = None
    seeds: Annotated[str, flag("N", "How many runs to average, each with its own random seed.")] = (
        "20"
    )
    seed: SeedOption = "0"
    jobs: JobsOption = None


if TYPE_CHECKING:
    PlayOptions = _RunOptions
    BudgetOptions = _RunOptions
else:
    PlayOptions, BudgetOptions = (
        make_dataclass("Options", _flags(terms), bases=(_RunOptions,), frozen=True, kw_only=True)
        for terms in (Rules, Terms)
    )


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """The options of an experiment that chooses its own budgets."""

    where: SetOptions
    play: PlayOptions
    plugins: Plugins

    def of(self, function: Callable[..., R], **own: object) -> Callable[[object], R]:
        """Return the work of calling an experiment with these options, and some of its own."""

        def work(progress: object) -> R:
            registry, terms = self.plugins.registry(), dict(vars(self.play))
            noise = terms.pop("noise")
            problem = self.where.source().build(noise and registry.noise(noise), registry)
            return function(problem, **own, **terms, registry=registry, progress=progress)

        return work


@dataclass(frozen=True, kw_only=True)
class BudgetedExperiment(Experiment):
    """The options of an experiment under one budget."""

    play: BudgetOptions
