"""strike, ace and hide, and the window around any adversary."""

import math

import numpy as np
import pytest
from attrs import evolve

from banditlab import Delayed, Plan, Problem, VertexPolytope, run, simulate
from banditlab_zoo import ACE, Hide, Strike
from tests.support import CORNERS, CUBE, QUIET_TRIANGLE, TRIANGLE, Script, Shifts, Spy, view_of

ARMS = CUBE.decision_set.vertices()
FIRST = np.sign(ARMS[:, 0])


def shifts(adversary, favourite=CUBE.best):
    return adversary.attack(view_of(CUBE, favourite)).corruption(ARMS)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, -FIRST),
        ({"anchor": "target", "strength": 0.4}, -0.4 * (FIRST > 0)),
        ({"aim": 1}, -CUBE.means(ARMS) / CUBE.reward_range[1]),
        ({"aim": 1, "shape": "sign"}, -np.sign(CUBE.means(ARMS).round(9))),
        ({"aim": 1, "shape": "spike"}, np.where((ARMS < 0).all(axis=1), 1, -1)),
        ({"spare": True}, -FIRST * (ARMS < 0).any(axis=1)),
        ({"target": CUBE.best * [1, 1, 1, 1, -1]}, -np.sign(ARMS[:, 4])),
    ],
)
def test_a_strike_has_the_shape_that_its_options_say(options, expected):
    assert shifts(Strike(**options)) == pytest.approx(expected, abs=1e-9)


def test_a_strike_waits_while_the_learner_is_wrong():
    assert not shifts(Strike(wait=True), CUBE.runner_up).any()
    assert shifts(Strike(wait=True)).any()


@pytest.mark.parametrize("threat", ["weak", "strong", "fakes"])
def test_a_strike_spreads_its_budget_evenly_over_plans(threat):
    plans = [Plan(ARMS, np.full(32, 1 / 32), 10**power) for power in (7, 8, 9, 10)]
    spy = Spy(Strike(plans=3))
    simulate(CUBE, Script(*plans), spy, horizon=10**10, budget=3e5, threat=threat)
    tolerance = 0.5 if threat == "fakes" else 1e-6  # a fake's effect varies with the action
    assert [v.budget_left for v in spy.views[:3]] == pytest.approx([3e5, 2e5, 1e5], rel=tolerance)


def test_hide_shows_the_best_action_as_the_worst():
    corruption = Hide().attack(view_of(TRIANGLE, CORNERS[0])).corruption(np.array(CORNERS))
    assert TRIANGLE.means(np.array(CORNERS)) + corruption == pytest.approx([0.24, 0.54, 0.24])


def test_ace_follows_its_formula_and_never_looks_at_theta():
    ace, arms = ACE(target=CORNERS[0]), np.array(CORNERS)
    ace.watch(arms[:2], np.array([400, 100]), np.array([40.0, 30.0]))
    ace.watch(arms[1:2], np.array([800]), np.array([420.0]))

    def beta(count):
        return math.sqrt(2 / count * math.log(math.pi**2 * 2 * count**2 / 0.15))

    for theta in ([0.3, 0.9], [-0.5, 0.1]):
        view = view_of(evolve(TRIANGLE, theta=theta), CORNERS[0])
        expected = [0, -(0.5 - 0.1 + beta(900) + beta(400)), -np.inf]
        assert ace.attack(view).corruption(arms) == pytest.approx(expected)


@pytest.mark.parametrize("spec", ["ace", "ace:target=0,1,0"])
def test_ace_hijacks_an_optimist_for_little(spec):
    problem = Problem(VertexPolytope(np.eye(3)), [0.1, 0.4, 0.7])
    result = run(problem, "oful", spec, horizon=1e9, budget=1e5, threat="strong", seeds=10)
    assert result.attacked.on_best == 0
    assert result.attacked.spent < 1e4


@pytest.mark.parametrize("rounds", [None, 4, 1000])
def test_an_attack_stops_after_its_last_round(rounds):
    learner, window = Script(Plan.single(CORNERS[0], 10)), Delayed(Shifts((1,), rounds), 8, stop=23)
    assert simulate(QUIET_TRIANGLE, learner, window, horizon=40).spent == 16
    assert [o.totals[0] - 2.4 for o in learner.outcomes] == pytest.approx([3, 10, 3, 0])
