"""What is played, and what comes of it."""

from collections.abc import Iterable
from typing import Literal, TypeAlias, get_args

import numpy as np
from attrs import field, frozen

from banditlab.arrays import Counts, Vector
from banditlab.capabilities import Claim, Epoch, LimitsHorizon
from banditlab.errors import InputError
from banditlab.limits import MAX_HORIZON, MAX_STEPPED_HORIZON
from banditlab.model.environment import NoiseModel
from banditlab.model.problem import Problem
from banditlab.model.protocols import Adversary, Learner
from banditlab.model.values import Threat
from banditlab.text import brief, exact, real_number, suggest, whole_number

Engine: TypeAlias = Literal["blocks", "rounds"]

DEFAULT_HORIZON = 10**6
DEFAULT_BUDGET = 1e4


def read_horizon(value: object) -> int:
    """Return a horizon as an exact integer, or refuse it."""
    return whole_number(value, "The horizon", 1, MAX_HORIZON)


def read_budget(value: object) -> float:
    """Return a budget as a float, or refuse it."""
    budget = real_number(value, "The budget")
    if budget < 0:
        raise InputError(f"The budget must be 0 or more, not {value}.")
    return budget + 0.0


def read_choice(value: object, name: str, choices: tuple[str, ...]) -> None:
    """Refuse a value that is not one of the choices."""
    if value not in choices:
        raise InputError(f'There is no {name} called "{value}". {suggest(str(value), choices)}')


@frozen(eq=False)
class Scenario:
    """All that decides a run, apart from its seed."""

    problem: Problem
    learner: Learner
    adversary: Adversary | None
    horizon: int = field(converter=read_horizon)
    budget: float = field(converter=read_budget)
    threat: Threat = "weak"
    engine: Engine = "blocks"
    audited: bool = False

    def __attrs_post_init__(self) -> None:
        read_choice(self.threat, "threat", get_args(Threat))
        read_choice(self.engine, "engine", get_args(Engine))
        if not isinstance(self.problem, Problem):
            raise InputError(f"The problem must be a Problem, not {self.problem!r}.")
        require_kind(self.learner, Learner, "a learner", "start(setting, rng)")
        require_kind(self.problem.noise, NoiseModel, "a noise model", "totals(means, counts, rng)")
        if self.adversary is not None:
            require_kind(self.adversary, Adversary, "an adversary", "attack(view)")


def check_reach(components: Iterable[object], horizon: int, engine: Engine = "blocks") -> None:
    """Refuse a horizon that something which works in every round would never reach."""
    limits = [(type(c).__name__, c.max_horizon) for c in components if isinstance(c, LimitsHorizon)]
    if engine == "rounds":
        limits.append(("The rounds engine", MAX_STEPPED_HORIZON))
    for name, limit in limits:
        if horizon > limit:
            raise InputError(
                f"{name} works in every round, so its horizon is at most {brief(limit)}, "
                f"not {exact(horizon)}."
            )


def require_kind(component: object, protocol: type, kind: str, method: str) -> None:
    """Refuse what is not an instance with a protocol's method."""
    if isinstance(component, type):
        name = component.__name__
        raise InputError(f"Pass {kind} as an instance, {name}(), not as the class {name}.")
    if not isinstance(component, protocol):
        raise InputError(f"{component!r} is not {kind}: it has no method {method}.")


@frozen(eq=False)
class Curve:
    """Regret so far, at log-spaced rounds. Inside a block, its mean given the block's counts."""

    rounds: Counts
    regret: Vector


@frozen(eq=False, kw_only=True)
class Result:
    """One run. Regret, spending and gaps are in the normalised problem's units."""

    seed: int
    regret: float
    spent: float
    final_gap: float
    """The true gap of the learner's favourite at the end: 0 if that is a best action."""
    favourite: Vector
    """In the user's own coordinates."""
    item: str | None
    """The favourite's name, on a catalogue."""
    curve: Curve = field(repr=False)
    epochs: tuple[Epoch, ...] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    claims: tuple[Claim, ...] = field(repr=False)
    """Evaluated only by `audit`."""

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Result)
            and (self.seed, self.regret, self.spent) == (other.seed, other.regret, other.spent)
            and np.array_equal(self.favourite, other.favourite)
            and np.array_equal(self.curve.regret, other.curve.regret)
        )
