"""Small scenarios in which one component is on trial and the rest are ours."""

import copy
import hashlib
from typing import Any, Literal

import numpy as np
from attrs import evolve, frozen

from banditlab.arrays import Matrix, Vector
from banditlab.capabilities import ChoosesFromOffers, PlaysOffers, offers
from banditlab.engine.scenario import Scenario
from banditlab.engine.simulation import plays_in_blocks
from banditlab.errors import BanditlabError, InputError
from banditlab.files.source import build_problem
from banditlab.geometry import Catalog, Hypercube, VertexPolytope
from banditlab.geometry.offers import FreshActions, random_items
from banditlab.geometry.queries import checked_basis
from banditlab.model.problem import Problem
from banditlab.model.protocols import Adversary, BasisBuilder, Learner, Policy
from banditlab.model.values import Attack, Outcome, Plan, Setting, View
from banditlab.noise import GaussianNoise
from banditlab.registry import Kind

_SHORT = 300
_CORNERS = [[0.1, 0.2], [0.8, 0.3], [0.2, 0.7]]
TRIANGLE = Problem(VertexPolytope(_CORNERS), [0.3, 0.8], name="an off-centre triangle")
CUBE = Problem(Hypercube(3), [0.3, 0.5, 0.7], name="a cube")
SIMPLEX = Problem(VertexPolytope(np.eye(3)), [0.1, 0.5, 0.8], name="a flat simplex")
ITEMS = Problem(Catalog([*_CORNERS, [0.3, 0.4]]), [0.3, 0.8], name="a catalogue")
SOME_ITEMS = evolve(ITEMS, offers=random_items(ITEMS.decision_set, 2))
FRESH = evolve(CUBE, offers=FreshActions(3, 4))


class CheckError(Exception):
    """A check did not hold. The message says what was seen, and the fix."""


@frozen
class Witness:
    """A learner whose notes hold a digest of all that it saw, so that any difference shows."""

    style: Literal["lottery", "single", "private"] = "lottery"
    builder: BasisBuilder | None = None

    def start(self, setting: Setting, rng: np.random.Generator) -> Policy:
        oracle = setting.decision_set
        arms = np.array([oracle.argmax(line) for line in rng.standard_normal((12, oracle.dim))])
        seen = arms.tobytes()
        if self.builder:
            basis = checked_basis(oracle, self.builder)
            seen += basis.center.tobytes() + basis.axes.tobytes()
        return _WitnessPolicy(self.style, arms, rng, seen)

    def start_offers(self, setting: Setting, rng: np.random.Generator) -> ChoosesFromOffers:
        return _WitnessPolicy(self.style, np.zeros(0), rng, b"")


class _WitnessPolicy:
    private = True

    def __init__(self, style: str, arms: Matrix, rng: np.random.Generator, seen: bytes) -> None:
        self._style, self._arms, self._rng = style, arms, rng
        self._digest = hashlib.sha256(seen)

    def plan(self) -> Plan:
        if self._style == "lottery":
            return Plan(self._arms, self._rng.dirichlet(np.ones(len(self._arms))), 40)
        arm = self._arms[self._rng.integers(len(self._arms))]
        return Plan.single(arm, 10) if self._style == "single" else Plan.single(arm, 1, self._arms)

    def observe(self, outcome: Outcome) -> None:
        self._digest.update(outcome.totals.tobytes())

    def choose(self, offer: Matrix) -> int:
        return int(self._rng.integers(len(offer)))

    def observe_one(self, action: Vector, reward: float) -> None:
        self._digest.update(np.append(action, reward).tobytes())

    def notes(self) -> list[str]:
        return [self._digest.hexdigest()]


@frozen
class Heckler:
    """An adversary that gives a learner something to cope with."""

    def attack(self, view: View) -> Attack:
        return Attack(lambda actions: -view.problem.means(actions), view.rounds_left)


def scenarios(kind: Kind, component: Any) -> list[Scenario]:
    """Return fresh scenarios that exercise a component."""
    if kind == "learner":
        played = [
            _scenario(problem, component, Heckler(), _horizon(problem, component), 20)
            for problem in (TRIANGLE, CUBE, ITEMS)
        ]
        on_offers = [_scenario(p, component, Heckler(), _SHORT, 20) for p in (FRESH, SOME_ITEMS)]
        return played + on_offers if offers(component, PlaysOffers) else played
    if kind == "adversary":
        return [
            _scenario(CUBE, Witness("lottery"), component, 400, 100).under(threat="strong"),
            _scenario(TRIANGLE, Witness("single"), component, 200, 100),
            _scenario(ITEMS, Witness("private"), component, 100, 50),
            _scenario(SOME_ITEMS, Witness(), component, 100, 50).under(threat="fakes"),
        ]
    if kind == "noise":
        problem = Problem(CUBE.decision_set, CUBE.theta, component, name=CUBE.name)
        return [_scenario(problem, Witness(s), None, 100, 0) for s in ("lottery", "private")]
    if kind == "basis":
        return [_scenario(p, Witness(builder=component), None, 1, 0) for p in (TRIANGLE, CUBE)]
    return [_scenario(build_problem(component, GaussianNoise()), Witness(), None, 100, 0)]


def _scenario(
    problem: Problem, learner: Learner, adversary: Adversary | None, horizon: int, budget: float
) -> Scenario:
    return Scenario(problem, learner, adversary, {"horizon": horizon, "budget": budget})


def sample_policy(learner: Any, rng: np.random.Generator | None = None) -> Any:
    """Return a learner's policy on the triangle, or None if it refuses that."""
    setting = Setting(TRIANGLE.decision_set, 10**9)
    try:
        return copy.deepcopy(learner).start(setting, rng or np.random.default_rng(0))
    except InputError:
        return None


def _horizon(problem: Problem, learner: Learner) -> int:
    try:
        return 100_000 if plays_in_blocks(problem, copy.deepcopy(learner)) else _SHORT
    except BanditlabError:
        return _SHORT  # the run itself will show the error
