"""One learner against one adversary, beside the same seeds unattacked."""

from attrs import asdict, evolve, frozen

from banditlab.engine.scenario import DEFAULT_BUDGET, DEFAULT_HORIZON, Engine, Result, Scenario
from banditlab.experiments.intervals import Interval
from banditlab.experiments.parallel.runner import Progress, Runner
from banditlab.experiments.setup import (
    DEFAULT_SEEDS,
    Setup,
    name_of,
    problem_of,
    seed_range,
    setup_of,
)
from banditlab.experiments.trials import Trial, notes_of, play_trials, summary_of
from banditlab.model.environment import NoiseModel
from banditlab.model.problem import Problem, ProblemFactory
from banditlab.model.protocols import Adversary, Learner
from banditlab.model.values import Threat
from banditlab.registry import Registry, default_registry
from banditlab.results import Row


@frozen
class RunResult:
    """What `run` found."""

    setup: Setup
    learner: str
    adversary: str
    budget: float
    attacked: Trial
    unattacked: Trial

    @property
    def regret(self) -> Interval:
        """The mean regret under attack."""
        return self.attacked.regret

    @property
    def runs(self) -> tuple[Result, ...]:
        """The runs under attack."""
        return self.attacked.runs

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these figures must know."""
        return (*notes_of([self.attacked]), *self.setup.notes)

    def rows(self) -> list[Row]:
        """Return one row a seed."""
        return [
            {
                "learner": self.learner,
                "adversary": self.adversary,
                "seed": run.seed,
                "regret": run.regret,
                "spent": run.spent,
                "final_gap": run.final_gap,
                "unattacked_regret": clean.regret,
                "item": run.item,
            }
            for run, clean in zip(self.runs, self.unattacked.runs, strict=True)
        ]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        pairs = zip(self.rows(), self.runs, strict=True)
        return {
            **self.setup.to_dict(),
            "learner": self.learner,
            "adversary": self.adversary,
            "budget": self.budget,
            **summary_of(self.attacked),
            "unattacked": summary_of(self.unattacked),
            "runs": [{**row, "favourite": run.favourite.tolist()} for row, run in pairs],
            "epochs": [asdict(epoch) for epoch in self.runs[0].epochs],
            "notes": list(self.notes),
        }


def run(
    problem: Problem | ProblemFactory | str,
    learner: Learner | str,
    adversary: Adversary | str = "none",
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
) -> RunResult:
    """Play `seeds` runs from `seed` on, with the adversary and without.

    A string is read as a spec. `noise` replaces the problem's own. `jobs` is the number of
    processes, or None for as many as pay off; it never changes the numbers. `progress` is told the
    runs done and the runs in all.
    """
    registry = registry or default_registry()
    players = registry.learner(learner), registry.adversary(adversary)
    scenario = Scenario(
        problem_of(problem, registry, noise), *players, horizon, budget, threat, engine
    )
    setup = setup_of(scenario, seed_range(seed, seeds), registry)
    with Runner(jobs, progress) as runner:
        trials = play_trials(runner, [scenario, evolve(scenario, adversary=None)], setup.seeds)
    names = name_of(learner, registry), name_of(adversary, registry)
    return RunResult(setup, *names, scenario.budget, *trials)
