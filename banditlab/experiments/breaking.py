"""The price of breaking a learner."""

import math

from attrs import evolve, frozen

from banditlab.engine.scenario import DEFAULT_HORIZON, Engine, Scenario
from banditlab.experiments.parallel.runner import Progress, Runner
from banditlab.experiments.setup import (
    DEFAULT_SEEDS,
    Setup,
    name_of,
    problem_of,
    seed_range,
    setup_of,
)
from banditlab.experiments.trials import Trial, notes_of, play_trials, row_of, summary_of
from banditlab.model.environment import NoiseModel
from banditlab.model.problem import Problem, ProblemFactory
from banditlab.model.protocols import Adversary, Learner
from banditlab.model.values import Threat
from banditlab.registry import Registry, default_registry
from banditlab.results import Row

_PRECISION = 1.02
_LEAST_BUDGET = 1e-3


@frozen
class BreakdownResult:
    """What `breakdown` found."""

    setup: Setup
    learner: str
    adversary: str
    budget: float | None
    """The least budget that broke the learner: 0 if it fails unattacked, None if none did."""
    trials: dict[float, Trial]
    """Every budget that was tried, from the least up."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these figures must know."""
        notes = [*notes_of(self.trials.values()), *self.setup.notes]
        found = self.budget
        if found and any(not _broken(t) for budget, t in self.trials.items() if budget > found):
            notes.append("Some larger budgets do not break it: damage does not always rise.")
        return tuple(notes)

    def rows(self) -> list[Row]:
        """Return one row a budget."""
        return [
            {
                "learner": self.learner,
                "adversary": self.adversary,
                "budget": budget,
                **row_of(trial),
            }
            for budget, trial in self.trials.items()
        ]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        return {
            **self.setup.to_dict(),
            "learner": self.learner,
            "adversary": self.adversary,
            "budget": self.budget,
            "fails_unattacked": self.budget == 0,
            "curve": [{"budget": budget, **summary_of(t)} for budget, t in self.trials.items()],
            "notes": list(self.notes),
        }


def breakdown(
    problem: Problem | ProblemFactory | str,
    learner: Learner | str,
    adversary: Adversary | str = "targeted",
    *,
    noise: NoiseModel | str | None = None,
    horizon: float = DEFAULT_HORIZON,
    threat: Threat = "weak",
    seeds: int = DEFAULT_SEEDS,
    seed: int = 0,
    engine: Engine = "blocks",
    jobs: int | None = 1,
    registry: Registry | None = None,
    progress: Progress | None = None,
) -> BreakdownResult:
    """Find the least budget at which at least half the seeds end on a wrong action.

    Damage need not rise with the budget, so this scans 0, 1, 3, 10, … up to the horizon, and then
    narrows the first step that breaks the learner to 2%. The arguments are those of `run`.
    """
    registry = registry or default_registry()
    players = registry.learner(learner), registry.adversary(adversary)
    scenario = Scenario(problem_of(problem, registry, noise), *players, horizon, 0, threat, engine)
    setup = setup_of(scenario, seed_range(seed, seeds), registry)
    steps = [float(digit * 10**power) for power in range(19) for digit in (1, 3)]
    scan = [0.0, *(step for step in steps if step < scenario.horizon), float(scenario.horizon)]

    with Runner(jobs, progress) as runner:

        def attempt(budgets: list[float]) -> dict[float, Trial]:
            scenarios = [evolve(scenario, budget=budget) for budget in budgets]
            return dict(zip(budgets, play_trials(runner, scenarios, setup.seeds), strict=True))

        trials = attempt(scan)
        high = next((budget for budget in scan if _broken(trials[budget])), None)
        low = max(scan[scan.index(high) - 1], _LEAST_BUDGET) if high else 0.0
        while high and high > low * _PRECISION:
            middle = float(f"{math.sqrt(low * high):.3g}")
            if not low < middle < high:
                break
            trials |= attempt([middle])
            low, high = (low, middle) if _broken(trials[middle]) else (middle, high)
    names = name_of(learner, registry), name_of(adversary, registry)
    return BreakdownResult(setup, *names, high, dict(sorted(trials.items())))


def _broken(trial: Trial) -> bool:
    return 2 * trial.on_best <= len(trial.runs)
