"""What the experiments of one command share."""

from attrs import asdict, evolve, field, frozen

from banditlab.arrays import Vector
from banditlab.engine.scenario import Scenario
from banditlab.experiments.parallel.blas import one_thread
from banditlab.files.source import named_problem
from banditlab.geometry.scaling import as_given, normalise
from banditlab.limits import MAX_SEED, MAX_SEEDS
from banditlab.model.environment import NoiseModel
from banditlab.model.plugin_errors import call
from banditlab.model.problem import Fit, Problem, ProblemFactory
from banditlab.model.values import Threat
from banditlab.noise import GaussianNoise
from banditlab.registry import Registry
from banditlab.text import whole_number

DEFAULT_SEEDS = 20


@frozen(eq=False, kw_only=True)
class Setup:
    """The problem as it was played, after normalising, and the terms of play."""

    problem: str
    dim: int
    gap: float
    best: Vector
    """The best action, in the user's own coordinates."""
    best_item: str | None
    reward_scale: float
    """A gap, a regret or a budget times this is in the reward's own units."""
    fit: Fit | None = field(repr=False)
    noise: str
    horizon: int
    threat: Threat
    seeds: range

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know about this problem."""
        if self.gap > 0:
            return ()
        return (
            "There is a tie for the best action (Δ = 0). Ending on any of them counts as best.",
        )

    def to_dict(self) -> dict[str, object]:
        """Return the keys that the JSON of every experiment starts with."""
        return {
            "problem": {
                "name": self.problem,
                "dim": self.dim,
                "gap": self.gap,
                "best": self.best.tolist(),
                "best_item": self.best_item,
                "reward_scale": self.reward_scale,
                "fit": asdict(self.fit) if self.fit else None,
            },
            "noise": self.noise,
            "horizon": self.horizon,
            "threat": self.threat,
            "seed": self.seeds.start,
            "seeds": len(self.seeds),
        }


def seed_range(seed: object, seeds: object) -> range:
    """Return so many seeds, counting up from the first."""
    first = whole_number(seed, "The first seed", 0, MAX_SEED)
    return range(first, first + whole_number(seeds, "The number of seeds", 1, MAX_SEEDS))


def problem_of(
    problem: Problem | ProblemFactory | str,
    registry: Registry,
    noise: NoiseModel | str | None = None,
) -> Problem:
    """Return a problem, or the one that a factory or a spec describes."""
    if isinstance(problem, str | ProblemFactory):
        return named_problem(problem, registry.noise(noise or GaussianNoise()), registry)
    return problem if noise is None else evolve(problem, noise=registry.noise(noise))


def name_of(component: object, registry: Registry) -> str:
    """Return a spec as it was typed, or the spec of a component."""
    if component is None:
        return "none"
    return component.strip() if isinstance(component, str) else registry.spec(component)


def setup_of(scenario: Scenario, seeds: range, registry: Registry) -> Setup:
    """Describe a scenario's problem and terms."""
    oracle = scenario.problem.decision_set
    with one_thread():
        problem = call(oracle, normalise, scenario.problem)
        gap = call(oracle, lambda: problem.gap)
    best, best_item = as_given(problem, problem.best)
    return Setup(
        problem=problem.name,
        dim=problem.decision_set.dim,
        gap=gap,
        best=best,
        best_item=best_item,
        reward_scale=problem.reward_scale,
        fit=problem.fit,
        noise=registry.spec(problem.noise),
        horizon=scenario.horizon,
        threat=scenario.threat,
        seeds=seeds,
    )
