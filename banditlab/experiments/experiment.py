"""The one way from a function's arguments to played runs."""

from collections.abc import Sequence
from typing import Annotated, Self

from banditlab.engine.scenario import Scenario
from banditlab.errors import BanditlabError
from banditlab.experiments.parallel.runner import Progress, Runner
from banditlab.experiments.setup import DEFAULT_SEEDS, problem_of, seed_range, setup_of
from banditlab.experiments.trials import Trial, play_trials, try_trials
from banditlab.model.environment import NoiseModel
from banditlab.model.problem import Problem, ProblemFactory
from banditlab.model.protocols import Adversary, Learner
from banditlab.model.terms import WHOLE_THREATS, Rules, Term, Terms, read_terms
from banditlab.registry import Registry, default_registry


class Options(Rules, total=False):
    """The keywords of every experiment."""

    noise: Annotated[NoiseModel | str | None, Term(None, "Replaces the problem's own noise.")]
    seeds: Annotated[int, Term(DEFAULT_SEEDS, "The number of runs.")]
    seed: Annotated[int, Term(0, "The first seed.")]
    jobs: Annotated[
        int | None,
        Term(1, "Processes. None takes every core once the work is long. No number depends on it."),
    ]
    registry: Annotated[Registry | None, Term(None, "Reads specs. By default, what is installed.")]
    progress: Annotated[Progress | None, Term(None, "Is told the runs done and the runs in all.")]


class BudgetOptions(Options, Terms, total=False):
    """The keywords of an experiment with one budget."""


class Experiment:
    """A problem, the terms and the seeds, and somewhere to play. Use it in a `with` block."""

    def __init__(self, problem: Problem | ProblemFactory | str, options: Options) -> None:
        self.registry = options.get("registry") or default_registry()
        self.terms = read_terms(options)
        self.problem = problem_of(problem, self.registry, options.get("noise"))
        self.seeds = seed_range(options.get("seed", 0), options.get("seeds", DEFAULT_SEEDS))
        self.setup = setup_of(self.problem, self.terms, self.seeds, self.registry)
        self.runner = Runner(options.get("jobs", 1), options.get("progress"))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.runner.__exit__(*error)

    def scenario(self, learner: Learner | str, adversary: Adversary | str | None) -> Scenario:
        """Return the scenario of two players, each a component or a spec."""
        opponent = None if adversary is None else self.registry.adversary(adversary)
        return Scenario(self.problem, self.registry.learner(learner), opponent, self.terms)

    def is_idle(self, scenario: Scenario) -> bool:
        """Tell whether a scenario gives the very runs that it would with no adversary."""
        if scenario.adversary is None or not scenario.budget:
            return True
        # A block of fakes or bots uses up random numbers, even if it holds none.
        draws = scenario.terms["threat"] in WHOLE_THREATS
        return not draws and self.registry.spec(scenario.adversary) == "none"

    def play(self, *scenarios: Scenario) -> list[Trial]:
        """Play each scenario on the seeds, and raise the first error at once."""
        return play_trials(self.runner, scenarios, self.seeds)

    def attempt(self, scenarios: Sequence[Scenario]) -> list[Trial | BanditlabError]:
        """Play each scenario on the seeds. One whose run fails gives its error."""
        return try_trials(self.runner, scenarios, self.seeds)
