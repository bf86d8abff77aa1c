"""Every learner against every adversary, on the same seeds."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from attrs import frozen

from banditlab.capabilities import LimitsHorizon
from banditlab.engine.scenario import DEFAULT_BUDGET, DEFAULT_HORIZON, Engine, Scenario
from banditlab.engine.simulation import plays_in_blocks
from banditlab.errors import BanditlabError, InputError
from banditlab.experiments.parallel.blas import one_thread
from banditlab.experiments.parallel.runner import Progress, Runner
from banditlab.experiments.setup import (
    DEFAULT_SEEDS,
    Setup,
    name_of,
    problem_of,
    seed_range,
    setup_of,
)
from banditlab.experiments.trials import Trial, notes_of, row_of, summary_of, try_trials
from banditlab.model.environment import NoiseModel
from banditlab.model.problem import Problem, ProblemFactory
from banditlab.model.protocols import Adversary, Learner
from banditlab.model.values import Threat
from banditlab.registry import Kind, Registry, default_registry
from banditlab.results import Row

T = TypeVar("T")

_FIGURES = ("regret_mean", "regret_low", "regret_high", "spent", "best_share")


@frozen
class Cell:
    """One pair: its runs, or the reason why it has none."""

    learner: str
    adversary: str
    trial: Trial | None
    error: str | None = None
    crashed: bool = False
    """Whether the error is a component's fault, rather than a pair that does not apply."""


@frozen
class CompareResult:
    """What `compare` found."""

    setup: Setup
    budget: float
    cells: tuple[Cell, ...]
    left_out: dict[str, str]
    """The installed components that were not taken by default, each with its reason."""

    @property
    def ranking(self) -> tuple[Cell, ...]:
        """Each learner's worst cell, best first. Those that missed a rival's attack come last."""
        rows: dict[str, list[tuple[float, Cell]]] = {}
        for cell in self.cells:
            if cell.trial:
                rows.setdefault(cell.learner, []).append((cell.trial.regret.mean, cell))
        worst = [(-len(row), *max(row, key=lambda pair: pair[0])) for row in rows.values()]
        return tuple(cell for *_, cell in sorted(worst, key=lambda entry: entry[:2]))

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these figures must know."""
        return (*notes_of(cell.trial for cell in self.cells if cell.trial), *self.setup.notes)

    def rows(self) -> list[Row]:
        """Return one row a pair."""
        return [
            {
                "learner": cell.learner,
                "adversary": cell.adversary,
                **(row_of(cell.trial) if cell.trial else dict.fromkeys(_FIGURES)),
                "error": cell.error,
            }
            for cell in self.cells
        ]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        return {
            **self.setup.to_dict(),
            "budget": self.budget,
            "cells": [_cell_dict(cell) for cell in self.cells],
            "ranking": [_cell_dict(cell) for cell in self.ranking],
            "left_out": self.left_out,
            "notes": list(self.notes),
        }


def _cell_dict(cell: Cell) -> dict[str, object]:
    figures = (
        summary_of(cell.trial) if cell.trial else dict.fromkeys(("regret", "spent", "best_share"))
    )
    return {"learner": cell.learner, "adversary": cell.adversary, **figures, "error": cell.error}


def compare(
    problem: Problem | ProblemFactory | str,
    learners: Sequence[Learner | str] = (),
    adversaries: Sequence[Adversary | str] = (),
    *,
    noise: NoiseModel | str | None = None,
    horizon: float = DEFAULT_HORIZON,
    budget: float = DEFAULT_BUDGET,
    threat: Threat = "weak",
    seeds: int = DEFAULT_SEEDS,
    seed: int = 0,
    engine: Engine = "blocks",
    jobs: int | None = 1,
    registry: Registry | None = None,
    progress: Progress | None = None,
) -> CompareResult:
    """Play every pair on the same seeds. A pair that cannot run gives its reason instead.

    By default it takes every installed adversary, and every learner that plays in blocks. The
    other arguments are those of `run`.
    """
    registry = registry or default_registry()
    truth, left_out = problem_of(problem, registry, noise), dict[str, str]()
    learners = [learners] if isinstance(learners, str) else learners
    adversaries = [adversaries] if isinstance(adversaries, str) else adversaries
    if not learners:
        usable = _usable("learner", registry, left_out)
        learners = [name for name in usable if _is_quick(truth, registry.learner(name))]
        left_out |= {name: "adapts every round" for name in usable if name not in learners}
    adversaries = adversaries or _usable("adversary", registry, left_out)
    pairs = {
        (row, column): Scenario(
            truth, registry.learner(one), registry.adversary(other), horizon, budget, threat, engine
        )
        for row, one in _named(learners, registry)
        for column, other in _named(adversaries, registry)
    }
    scenarios = list(pairs.values())
    setup = setup_of(scenarios[0], seed_range(seed, seeds), registry)
    with Runner(jobs, progress) as runner:
        trials = try_trials(runner, scenarios, setup.seeds)
    cells = tuple(
        Cell(*names, trial)
        if isinstance(trial, Trial)
        else Cell(*names, None, str(trial), not isinstance(trial, InputError))
        for names, trial in zip(pairs, trials, strict=True)
    )
    return CompareResult(setup, scenarios[0].budget, cells, left_out)


def _named(components: Iterable[T], registry: Registry) -> list[tuple[str, T]]:
    """Name each component, numbering objects that would share a name."""
    named: dict[str, T] = {}
    for component in components:
        name = base = name_of(component, registry)
        copies = 1
        while named.setdefault(name, component) is not component and not isinstance(component, str):
            copies += 1
            name = f"{base} #{copies}"
    return list(named.items())


def _usable(kind: Kind, registry: Registry, left_out: dict[str, str]) -> list[str]:
    """Return the installed components that can be made from their name alone."""
    usable = []
    for name in dict.fromkeys(entry.name for entry in registry.entries if entry.kind == kind):
        try:
            registry.create(kind, name)
            usable.append(name)
        except InputError as error:
            left_out[name] = str(error).rstrip(".")
    return usable


def _is_quick(problem: Problem, learner: Learner) -> bool:
    try:
        with one_thread():
            return plays_in_blocks(problem, learner)
    except BanditlabError:
        return not isinstance(learner, LimitsHorizon)  # its cells will give the reason
