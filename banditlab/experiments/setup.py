"""What the experiments of one command share."""

from collections.abc import Iterable, Mapping
from typing import TypeVar, cast

from attrs import asdict, evolve, field, frozen

from banditlab.arrays import Vector
from banditlab.engine.instances import played_problem
from banditlab.errors import InputError
from banditlab.experiments.parallel.blas import one_thread
from banditlab.files.source import named_problem
from banditlab.geometry.scaling import as_given
from banditlab.limits import MAX_SEED, MAX_SEEDS
from banditlab.model.environment import NoiseModel
from banditlab.model.notes import Routine
from banditlab.model.plugin_errors import call
from banditlab.model.problem import Fit, Problem, ProblemFactory
from banditlab.model.terms import Rules, Terms, Threat
from banditlab.noise import GaussianNoise
from banditlab.registry import Kind, Registry
from banditlab.registry.registry import label_of
from banditlab.text import whole_number

T = TypeVar("T")

DEFAULT_SEEDS = 20
_ON_OFFERS = Routine(
    "The problem is contextual, so regret counts against the best action on offer in each round. "
    "A run ends on best if it picks that in most of its last rounds."
)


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
    seeds: range
    terms: Rules
    """The horizon, the threat and the other terms, by the names of their keywords."""
    has_offers: bool

    @property
    def horizon(self) -> int:
        """The number of rounds."""
        return int(self.terms["horizon"])

    @property
    def threat(self) -> Threat:
        """What the adversary pays for."""
        return self.terms["threat"]

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader must know about this problem."""
        if self.has_offers:
            return (_ON_OFFERS,)
        if self.gap > 0 or self.terms["redraw"]:
            return ()
        return (
            "There is a tie for the best action (Δ = 0). Ending on any of them counts as best.",
        )

    def to_dict(self) -> dict[str, object]:
        """Return the keys that the JSON of every experiment starts with."""
        one = not self.terms["redraw"]
        return {
            "problem": {
                "name": self.problem,
                "dim": self.dim,
                "gap": self.gap if one else None,
                "best": self.best.tolist() if one else None,
                "best_item": self.best_item,
                "reward_scale": self.reward_scale,
                "fit": asdict(self.fit) if self.fit else None,
            },
            "noise": self.noise,
            **self.terms,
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
    if not isinstance(problem, Problem):
        raise InputError(f"The problem must be a Problem or a spec, not {problem!r}.")
    return problem if noise is None else evolve(problem, noise=registry.noise(noise))


def name_of(component: object, registry: Registry) -> str:
    """Return a spec's label, or the spec as it was typed, or the spec of a component."""
    if component is None:
        return "none"
    if isinstance(component, str):
        return label_of(component, registry) or component.strip()
    return registry.spec(component)


def named(given: Iterable[T] | Mapping[str, T], registry: Registry) -> dict[str, T]:
    """Name each component, numbering different ones that would share a name."""
    if isinstance(given, Mapping):
        return {str(name): component for name, component in given.items()}
    names: dict[str, T] = {}
    for component in cast(list[T], [given]) if isinstance(given, str) else given:
        name = base = name_of(component, registry)
        copies = 1
        while not _same(names.setdefault(name, component), component):
            copies += 1
            name = f"{base} #{copies}"
    return names


def _same(one: object, other: object) -> bool:
    return one.strip() == str(other).strip() if isinstance(one, str) else one is other


def usable(kind: Kind, registry: Registry) -> tuple[list[str], dict[str, str]]:
    """Return the installed components that their name alone makes, and why each other is not."""
    names, left_out = [], {}
    for name in dict.fromkeys(entry.name for entry in registry.entries if entry.kind == kind):
        try:
            registry.create(kind, name)
            names.append(name)
        except InputError as error:
            left_out[name] = str(error).rstrip(".")
    return names, left_out


def setup_of(given: Problem, terms: Terms, seeds: range, registry: Registry) -> Setup:
    """Describe a problem and the terms of play."""
    with one_thread():
        problem = played_problem(given, terms)
        gap = call(given.decision_set, lambda: problem.gap)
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
        seeds=seeds,
        terms=cast(Rules, {name: value for name, value in terms.items() if name != "budget"}),
        has_offers=problem.offers is not None,
    )
