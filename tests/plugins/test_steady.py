from itertools import pairwise

import numpy as np
import pytest
from attrs import evolve

from banditlab import (
    Attack,
    Catalog,
    GaussianNoise,
    HalfspacePolytope,
    Problem,
    Setting,
    VertexPolytope,
    run,
    simulate,
)
from banditlab.geometry import Hypercube
from banditlab.noise import NoNoise
from banditlab.registry import default_registry
from banditlab.rules import Answers
from banditlab_steady import Steady
from banditlab_steady.algebra import inverse
from banditlab_steady.design import designs, thinned
from banditlab_steady.estimates import Estimates
from banditlab_steady.formulas import OFFERED, TAGS
from banditlab_steady.insurance import Insurance
from banditlab_steady.leads import Leads
from tests.support import CORNERS, CUBE, Diamond, Spy


@pytest.mark.parametrize("problem", ["cube", "sphere:seed=4", "topk:n=8,k=4"])
@pytest.mark.parametrize(("horizon", "times"), [(1e4, 1.5), (1e12, 3)])
def test_unattacked_it_is_about_as_quick_as_oful(problem, horizon, times):
    ours, oful = (run(problem, name, horizon=horizon, seeds=8) for name in ("steady", "oful"))
    assert ours.regret.mean <= times * oful.regret.mean


@pytest.mark.parametrize(
    "adversary",
    [
        "targeted",
        "greedy",
        "strike:strength=0.4",
        "strike:aim=1,shape=sign,strength=0.6",
        "hide:start=3e4",
    ],
)
def test_a_weak_adversary_costs_it_at_most_four_times_its_budget(adversary):
    result = run(CUBE, "steady", adversary, horizon=1e8, budget=3e4, seeds=6)
    assert result.regret.mean - result.unattacked.regret.mean <= 4 * 3e4
    assert result.attacked.on_best == 6


@pytest.mark.parametrize("adversary", ["targeted", "strike:anchor=target"])
def test_insurance_holds_against_a_strong_adversary_that_beats_it_without(adversary):
    terms = {"horizon": 1e12, "threat": "strong", "seeds": 3}
    assert run(CUBE, "steady", adversary, **terms).regret.mean > 1e9
    assert run(CUBE, "steady:budget=1e4", adversary, **terms).regret.mean <= 30 * 1e4


@pytest.mark.parametrize("adversary", ["targeted", "strike:aim=1,shape=sign,start=51"])
def test_insurance_is_given_up_when_a_weak_adversary_far_exceeds_it(adversary):
    result = run(CUBE, "steady:budget=1e4", adversary, horizon=1e12, budget=1e6, seeds=3)
    assert result.attacked.on_best == 3
    assert result.regret.mean <= 30 * 1e6


TWINS = Problem(VertexPolytope([[0.99, 0.005], [0.99, -0.005], [0, 0.99], [-0.99, 0]]), [1, 0.02])


@pytest.mark.parametrize(
    ("problem", "adversary"),
    [
        ("sphere:dim=2,points=200", "influence:scale=-0.3"),
        ("sphere:dim=2,points=200", "influence:shape=clip,scale=-0.3,strength=0.05"),
        ("cube:dim=10", "influence:scale=-0.1"),
        (TWINS, "influence:shape=gap,scale=-9,cover=1,aim=0.3"),
    ],
)
def test_near_neighbours_give_a_weak_adversary_no_lever(problem, adversary):
    result = run(problem, "steady", adversary, horizon=1e8, budget=3e5, seeds=4)
    assert result.regret.mean - result.unattacked.regret.mean <= 4 * 3e5


@pytest.mark.parametrize("scale", [0.02, -0.03, -0.3])
def test_a_fit_that_is_levered_for_one_batch_neither_changes_the_leader_nor_buys_probes(scale):
    corners = [[0.9, 1e-3], [0.9, -1e-3], [0.5, 0.4], [0.5, -0.4], [-0.9, 0]]
    adversary = f"influence:shape=pooled,scale={scale},aim=0.1,cover=1.5"
    terms = {"horizon": 1e11, "budget": 1e6, "seeds": 3}
    result = run(Problem(VertexPolytope(corners), [1, 0.02]), "steady", adversary, **terms)
    assert result.regret.mean - result.unattacked.regret.mean <= 4e6


def test_plays_that_a_finished_attack_falsified_do_not_linger_in_the_fit():
    result = run("topk", "steady", "influence:scale=-0.4,aim=0.2,shape=pooled,start=438", seeds=12)
    assert result.regret.mean - result.unattacked.regret.mean <= 3.6 * 1e4


def test_a_batch_that_overturns_the_leader_is_followed_by_a_short_one():
    class Turn:
        def attack(self, view):
            lead = view.problem.runner_up - view.problem.best
            is_on = view.round > 1e5
            return Attack(lambda actions: is_on * (actions - view.problem.best) @ lead)

    def hurried(adversary, seed):
        run = simulate(CUBE, Steady(), adversary, horizon=200_000, budget=1e9, seed=seed)
        lengths = [epoch.planned for epoch in run.epochs if not epoch.details["restarts"]]
        return any(first > 2e4 and second < first / 2 for first, second in pairwise(lengths))

    assert sum(hurried(Turn(), seed) - hurried(None, seed) for seed in range(40)) >= 10


def test_it_settles_after_an_attack_that_used_up_its_restarts(monkeypatch):
    monkeypatch.setattr("banditlab_steady.disputes.patience", lambda restarts: np.inf)
    result = run("cube:dim=10", "steady", "influence", seeds=3, jobs=1)
    assert "disagreed" in " ".join(result.notes)
    assert result.regret.mean <= 6 * 1e4


@pytest.mark.parametrize("threat", ["strong", "fakes"])
def test_insurance_holds_against_an_attack_through_influence(threat):
    players = "sphere:dim=2,points=12,seed=2", "steady:budget=1e4", "influence:scale=1,tilt=0.2"
    result = run(*players, horizon=1e12, threat=threat, seeds=3)
    assert result.attacked.on_best == 3
    assert result.regret.mean <= 3 * result.unattacked.regret.mean


def test_no_corrupted_play_moves_a_gap_by_more_than_its_leverage():
    rng, insurance = np.random.default_rng(0), Insurance(Setting(Hypercube(3), 1), 1)
    batches = [rng.standard_normal((6, 3)) * size for size in (1, 0.1, 0.01)]
    for points in batches:
        points -= points.mean(axis=0)  # then the bound is within a factor 2, whatever the draws
        insurance.add(points)
    # Least squares with an intercept for each batch, in which a column is one play's effect on θ.
    design = np.hstack([np.vstack(batches), np.kron(np.eye(3), np.ones((6, 1)))])
    leads, effects = rng.standard_normal((50, 3)), np.linalg.pinv(design)[:3]
    worst, spread = np.abs(leads @ effects).max(axis=1), np.linalg.inv(design.T @ design)[:3, :3]
    bound = insurance.leverage(leads, spread)
    assert (worst <= bound).all()
    assert (bound <= 2 * worst).all()
    insurance.add(np.tile(batches[0], (700, 1)) * rng.random((4200, 1)) * 1e-3)  # too many to keep
    assert (bound <= insurance.leverage(leads, spread)).all()


def test_it_notices_more_noise_than_it_was_told():
    told, true = (
        run(CUBE, "steady", noise=noise, horizon=1e9, seeds=6).regret.mean
        for noise in ("clicks:sigma=0.25", "clicks")
    )
    assert told <= 3 * true


def test_the_report_shows_its_restarts():
    attacked = run(CUBE, "steady", "frontloaded", budget=3000, max_shift=2, seeds=1)
    assert attacked.runs[0].epochs[-1].details["restarts"] >= 1
    assert "restarted" in attacked.notes[0]
    assert run(CUBE, "steady", noise="none", seeds=3).notes == ()


@pytest.mark.parametrize(
    ("problem", "adversary", "horizon"),
    [(CUBE, "greedy", 1e12), ("sphere:dim=3,points=200", "influence", 1e7)],
)
def test_an_endless_attack_cannot_make_it_plan_without_end(problem, adversary, horizon):
    spy = Spy(default_registry().adversary(adversary))
    run(problem, "steady", spy, horizon=horizon, budget=horizon, seeds=1, jobs=1)
    assert 0 < len(spy.views) < 5000


@pytest.mark.parametrize(
    "problem",
    [
        evolve(CUBE, noise=NoNoise()),
        Problem(Hypercube(3), [0, 0, 0.5], NoNoise()),
        Problem(Hypercube(3), [0, 0.5, 0.5]),
        Problem(Hypercube(1), [0.2], GaussianNoise(5)),
        Problem(VertexPolytope(np.add(CORNERS, 1e4)), [0.3, 0.9], GaussianNoise(1e-4)),
        Problem(Catalog([*CORNERS, [0.4, 0.4], CORNERS[0]]), [0.3, 0.9], GaussianNoise(0.01)),
        Problem(Diamond(6), np.linspace(0.1, 0.5, 6)),
        Problem(Hypercube(13), np.linspace(0.1, 0.3, 13)),
        Problem(HalfspacePolytope([*-np.eye(9), [1] * 9], [0] * 9 + [1]), np.linspace(0, 0.5, 9)),
    ],
)
def test_awkward_problems_are_learnt_up_to_the_longest_horizon(problem):
    result = simulate(problem, Steady(), horizon=10**18)
    assert result.final_gap == 0
    assert result.regret < 1e6


def test_it_plays_no_inner_point():
    spy = Spy()
    simulate(Problem(VertexPolytope([*CORNERS, [0.4, 0.4]]), [0.3, 0.9]), Steady(), spy)
    assert {(*row,) for view in spy.views for row in view.plan.actions} == set(map(tuple, CORNERS))


def test_the_design_serves_every_row_within_twice_the_least_plays_and_thinning_keeps_its_mean():
    rng = np.random.default_rng(0)
    leads, rates = rng.standard_normal((200, 4)), rng.lognormal(0, 4, 200)
    leads[0] = 0
    plays = designs(Leads(-leads, 0), rates[np.newaxis])[0][0]
    variances = np.einsum("ij,jk,ik->i", leads, np.linalg.inv(leads.T * plays @ leads), leads)
    assert (rates * variances).max() == pytest.approx(1)
    weights = plays / rates
    assert 4 <= weights.sum() <= 8
    total = sum(thinned(weights, weights[np.newaxis], 4, rng) for _ in range(2000))
    assert total / 2000 == pytest.approx(weights, abs=0.03)


def test_one_estimate_weighs_plays_and_the_other_rounds():
    known = Estimates(Setting(Hypercube(1), 200, 1e-3), np.random.default_rng(0))
    points, tags = np.array([[0.0], [1.0]]), np.tile(np.eye(TAGS)[OFFERED], (2, 1))
    for counts, slope in (([4, 4], 1.0), ([16, 16], 1.0), ([140, 20], 3.0)):
        known.add(
            Answers(points, np.arange(2), np.array(counts), np.array([0, counts[1] * slope]), tags)
        )
        known.digest()
    assert known.pooled[0] == pytest.approx((10 * 1 + 17.5 * 3) / 27.5)
    assert known.timed[0] == pytest.approx((0.7 * 40 * 1 + 160 * 3) / (0.7 * 40 + 160))


def test_a_shift_of_all_rewards_alike_changes_nothing():
    class Lift:
        def attack(self, view):
            return Attack(lambda actions: np.full(len(actions), np.sin(view.round)))

    lifted, plain = (simulate(CUBE, Steady(), each, budget=1e9).regret for each in (Lift(), None))
    assert lifted == pytest.approx(plain)


def test_a_tall_stack_is_inverted_as_each_matrix_alone_would_be():
    rows = np.random.default_rng(0).standard_normal((2, 60, 5, 9)) * np.logspace(-3, 3, 5)[:, None]
    stack = rows @ rows.mT
    assert inverse(stack) == pytest.approx(np.linalg.inv(stack), rel=1e-7)
    assert np.isfinite(inverse(rows[..., :1] @ rows[..., :1].mT)).all()
