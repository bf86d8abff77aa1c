"""A user's program, in which mypy must find no error and no Any."""

from pathlib import Path
from typing import assert_type

import numpy as np

import banditlab
from banditlab import Agent, Attack, Outcome, Plan, Policy, Problem, Setting, VertexPolytope, View
from banditlab.arrays import Vector
from banditlab.registry import list_components
from banditlab.results import Row
from banditlab.testing import check
from banditlab_baselines import OFUL
from banditlab_john import WeakBasis
from banditlab_sbe import SBE
from banditlab_zoo import Sniper, Targeted


class Stubborn:
    def start(self, setting: Setting, rng: np.random.Generator) -> Policy:
        self.action = setting.decision_set.argmax(triangle.theta)
        return self

    def plan(self) -> Plan:
        return Plan.single(self.action, 10**6)

    def observe(self, outcome: Outcome) -> None:
        assert_type(outcome.totals, Vector)


class Mirror:
    def attack(self, view: View) -> Attack:
        return Attack(view.problem.means, view.rounds_left)


corners: list[list[float]] = [[0.2, 0.2], [0.9, 0.3], [0.3, 0.7]]
theta: list[float] = [0.3, 0.9]
triangle = Problem(VertexPolytope(corners), theta, banditlab.GaussianNoise())
one = banditlab.simulate(triangle, SBE(basis=WeakBasis()), Sniper(), horizon=10**9, seed=0)
assert_type(one.regret, float)
assert_type(one.favourite, Vector)
assert_type(one.epochs[0].spent, float)
assert_type(banditlab.run(triangle, Stubborn(), Mirror(), seeds=2).regret.low, float)
assert_type(banditlab.compare("cube", [OFUL(), "sbe"], [Targeted()], seeds=2).rows(), list[Row])
assert_type(banditlab.breakdown(triangle, SBE(basis="weak"), "tie", seeds=2).budget, float | None)
assert_type(banditlab.attack(triangle, SBE(), seeds=2, effort=0.1).adversary, str)
assert_type(banditlab.benchmark().ranking, tuple[str, ...])
assert_type(banditlab.audit(triangle, SBE(), seeds=2).claims[0].held, int)
assert_type(banditlab.build_basis(triangle.decision_set).ratio, float)
assert_type(list_components().entries[0].name, str)
agent = Agent(SBE(), triangle.decision_set, reward_range=(0, 1))
assert_type(agent.ask().probability, float | None)


def later(study: Path, out: Path) -> None:
    assert_type(banditlab.sweep(study, out).failed, int)
    assert_type(banditlab.read_results(out).groups[0].runs[0].regret, float)
    assert_type(banditlab.fit_catalog(study, "rating"), Problem)
    assert_type(Agent.load(out), Agent)
    assert_type(check(Mirror()).passed, bool)
