"""Every learner against every adversary, on the same seeds."""

from collections.abc import Mapping, Sequence
from typing import Unpack

from attrs import evolve, field, frozen

from banditlab.capabilities import LimitsHorizon
from banditlab.engine.simulation import plays_in_blocks
from banditlab.errors import BanditlabError, InputError
from banditlab.experiments.attacking import WORST_FOUND, worst_attack
from banditlab.experiments.experiment import BudgetOptions, Experiment
from banditlab.experiments.parallel.blas import one_thread
from banditlab.experiments.search.worst import RUNS_A_SEARCH, read_effort
from banditlab.experiments.setup import Setup, named, usable
from banditlab.experiments.trials import FAILS_UNATTACKED, Trial, notes_of, row_of, summary_of
from banditlab.extras import has_extra
from banditlab.model.notes import Caution, Failure, ranked
from banditlab.model.problem import Problem, ProblemFactory
from banditlab.model.protocols import Adversary, Learner
from banditlab.model.terms import takes
from banditlab.results import Displayed, Row

_FIGURES = ("regret_mean", "regret_low", "regret_high", "spent", "best_share")
# The longest horizons at which learners that adapt every round take part unasked.
_COMPILED_REACH, _PLAIN_REACH = 10**5, 10**3


@frozen
class Cell:
    """One pair: its runs, or the reason why it has none."""

    learner: str
    adversary: str
    trial: Trial | None
    error: str | None = None
    crashed: bool = False
    """Whether the error is a component's fault, rather than a pair that does not apply."""
    searched: bool = False
    """Whether the search found this attack, for this learner alone."""


@frozen
class CompareResult(Displayed):
    """What `compare` found."""

    setup: Setup = field(repr=False)
    budget: float
    cells: tuple[Cell, ...]
    left_out: dict[str, str]
    """The installed components that were not taken by default, each with its reason."""
    searched: bool = False
    """Whether each learner's worst attack was searched for, as it is when none is named."""
    missing: tuple[str, ...] = ()
    """The learners among those left out."""
    warnings: tuple[str, ...] = ()

    @property
    def ranking(self) -> tuple[Cell, ...]:
        """Each learner's worst cell, best first. Those that missed a rival's attack come last."""
        rows: dict[str, list[tuple[float, Cell]]] = {}
        for cell in self.cells:
            if cell.trial:
                rows.setdefault(cell.learner, []).append((cell.trial.regret.mean, cell))
        worst = [
            (-sum(not cell.searched for _, cell in row), *max(row, key=lambda pair: pair[0]))
            for row in rows.values()
        ]
        return tuple(cell for *_, cell in sorted(worst, key=lambda entry: entry[:2]))

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these figures must know."""
        runs = notes_of(cell.trial for cell in self.cells if cell.trial)
        clean = {c.learner: c.trial for c in self.cells if c.adversary == "none" and c.trial}
        failing = ", ".join(learner for learner, trial in clean.items() if trial.broken)
        notes = [*[WORST_FOUND] * self.searched, *runs, *map(Caution, self.warnings)]
        if failing:
            notes.append(Failure(f"{failing}: {FAILS_UNATTACKED}"))
        return ranked(*notes, *self.setup.notes)

    def rows(self) -> list[Row]:
        """Return one row a pair."""
        return [
            {
                "learner": cell.learner,
                "adversary": cell.adversary,
                **(row_of(cell.trial) if cell.trial else dict.fromkeys(_FIGURES)),
                "error": cell.error,
                "searched": cell.searched,
            }
            for cell in self.cells
        ]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        return {
            **self.setup.to_dict(),
            "budget": self.budget,
            "searched": self.searched,
            "cells": [_cell_dict(cell) for cell in self.cells],
            "ranking": [_cell_dict(cell) for cell in self.ranking],
            "left_out": self.left_out,
            "notes": [*map(str, self.notes)],
        }


def _cell_dict(cell: Cell) -> dict[str, object]:
    figures = (
        summary_of(cell.trial)
        if cell.trial
        else dict.fromkeys(("regret", "spent", "best_share", "undecided"))
    )
    names = {"learner": cell.learner, "adversary": cell.adversary}
    return {**names, **figures, "error": cell.error, "searched": cell.searched}


@takes(BudgetOptions)
def compare(
    problem: Problem | ProblemFactory | str,
    learners: Sequence[Learner | str] | Mapping[str, Learner | str] = (),
    adversaries: Sequence[Adversary | str] | Mapping[str, Adversary | str] = (),
    *,
    effort: float = 1.0,
    **options: Unpack[BudgetOptions],
) -> CompareResult:
    """Play every pair on the same seeds. A pair that cannot run gives its reason instead.

    A mapping gives the components' labels. By default it takes every learner that is quick enough
    for the horizon. With no adversaries it takes all that are installed, and also searches for each
    learner's worst attack, as `attack` does with this `effort`.
    """
    effort, searched = read_effort(effort), not adversaries
    with Experiment(problem, options) as experiment:
        registry, left_out = experiment.registry, dict[str, str]()
        if not learners:
            learners, left_out = _default_learners(experiment)
        missing = tuple(left_out)
        if searched:
            adversaries, unusable = usable("adversary", registry)
            left_out |= unusable
        rows, columns = named(learners, registry), named(adversaries, registry)
        pairs = {}
        for row, learner in rows.items():
            clean = experiment.scenario(learner, None)  # which all idle adversaries share
            for column, adversary in columns.items():
                scenario = evolve(clean, adversary=registry.adversary(adversary))
                pairs[row, column] = clean if experiment.is_idle(scenario) else scenario
        searches = round(RUNS_A_SEARCH * effort) * len(rows) * searched
        experiment.runner.expect(len({*pairs.values()}) * len(experiment.seeds) + searches)
        cells = [
            Cell(*names, trial)
            if isinstance(trial, Trial)
            else Cell(*names, None, str(trial), not isinstance(trial, InputError))
            for names, trial in zip(pairs, experiment.attempt([*pairs.values()]), strict=True)
        ]
        doubts: dict[str, list[str]] = {}
        for row, learner in rows.items() if searched else ():
            played = {c.adversary: c.trial for c in cells if c.learner == row and c.trial}
            if played:
                scenario = experiment.scenario(learner, None)
                found = worst_attack(experiment, scenario, row, effort, played)
                for warning in found.warnings:
                    doubts.setdefault(warning, []).append(row)
                if found.adversary not in played:
                    cells.append(Cell(row, found.adversary, found.attacked, searched=True))
    warnings = tuple(f"{', '.join(names)}: {warning}" for warning, names in doubts.items())
    budget, extras = experiment.terms["budget"], (searched, missing, warnings)
    return CompareResult(experiment.setup, budget, tuple(cells), left_out, *extras)


def _default_learners(experiment: Experiment) -> tuple[list[str], dict[str, str]]:
    """Return the learners that take part unasked, and why each other does not."""
    names, left_out = usable("learner", experiment.registry)
    reach = _COMPILED_REACH if has_extra("fast") else _PLAIN_REACH
    if experiment.setup.horizon > reach and not experiment.setup.has_offers:
        slow = [
            n for n in names if not _is_quick(experiment.problem, experiment.registry.learner(n))
        ]
        left_out |= dict.fromkeys(slow, "adapts every round")
    return [name for name in names if name not in left_out], left_out


def _is_quick(problem: Problem, learner: Learner) -> bool:
    try:
        with one_thread():
            return plays_in_blocks(problem, learner)
    except BanditlabError:
        return not isinstance(learner, LimitsHorizon)  # its cells will give the reason
