import math

import numpy as np
import pytest

from banditlab import (
    Agent,
    Catalog,
    HalfspacePolytope,
    Outcome,
    Problem,
    Setting,
    audit,
    run,
    simulate,
)
from banditlab.capabilities import Epoch, Evidence
from banditlab.geometry import Hypercube
from banditlab.noise import GaussianNoise
from banditlab.problems import Cube
from banditlab_john import ExactBasis, WeakBasis
from banditlab_sbe import SBE, exploration
from banditlab_sbe.claims import regret_bound
from banditlab_sbe.formulas import paper_zeta
from banditlab_zoo import Sniper
from tests.support import CUBE, TRIANGLE, ZOO, Diamond, Spy

PAPER = "sbe:constants=paper"


def test_zeta_is_the_papers_for_either_basis():
    log = math.log(4 * 5 * math.log(1e12) / 0.05)
    for builder, power in ((ExactBasis(), 5), (WeakBasis(), 6)):
        zeta = paper_zeta(builder.build(Hypercube(5)), 10**12, 0.05)
        assert zeta == pytest.approx(2**14 * 5**power * log)


def test_one_epoch_worked_by_hand():
    policy = SBE(zeta=100).start(Setting(Hypercube(1), 10**6), np.random.default_rng(0))
    plan = policy.plan()
    assert plan.rounds == 500
    assert plan.actions[1:, 0] == pytest.approx([1, -1])
    assert plan.probabilities == pytest.approx([0.8, 0.1, 0.1])
    # The signed sum is −20 − 15, over the expected 100 plays and not the realised 90.
    policy.observe(Outcome(np.array([410, 50, 40]), np.array([999.0, -20, 15])))
    plan = policy.plan()
    assert plan.actions[0] == [-1]
    assert plan.rounds == math.ceil(100 * 16 + 100 / 0.7**2)
    assert 1 - plan.probabilities[0] == pytest.approx(0.7**-2 / (0.7**-2 + 16))


@pytest.mark.parametrize(
    ("problem", "learner", "horizon", "expected"),
    [
        (TRIANGLE, PAPER, 1e12, 1.89e8),
        (TRIANGLE, PAPER, 1e15, 3.46e8),
        (CUBE, PAPER, 1e17, 8.6e10),
        (CUBE, "sbe", 1e6, 4.8e4),
        (CUBE, "sbe", 1e12, 2.0e5),
    ],
)
def test_unattacked_regret_matches_an_independent_prototype(problem, learner, horizon, expected):
    assert run(problem, learner, horizon=horizon).regret.mean == pytest.approx(expected, rel=0.1)


def test_sniping_fails_under_the_weak_threat_and_wins_under_the_strong():
    terms = {"horizon": 1e17, "budget": 1e11}
    assert run(CUBE, PAPER, "sniper", **terms).regret.mean == pytest.approx(1.4e12, rel=0.1)
    strong = run(CUBE, PAPER, "sniper", threat="strong", **terms)
    assert strong.regret.mean == pytest.approx(1.95e17, rel=0.01)


def test_steering_fails_under_the_weak_threat_and_wins_under_the_strong():
    assert run(CUBE, "sbe", "targeted", horizon=1e12).regret.mean == pytest.approx(2.2e5, rel=0.1)
    strong = run(CUBE, "sbe", "targeted", horizon=1e12, budget=1e5, threat="strong")
    assert strong.regret.mean == pytest.approx(2.6e11, rel=0.01)
    assert strong.attacked.spent == pytest.approx(5e4, rel=0.1)


@pytest.mark.parametrize("problem", ["cube", "simplex", "sphere", "topk", "assignment"])
def test_the_practical_rule_ends_on_the_best_vertex(problem):
    assert run(problem, "sbe", horizon=1e9, seeds=200).unattacked.on_best >= 198


def test_the_practical_rule_allows_for_loud_noise():
    assert run(Cube().build(GaussianNoise(10)), "sbe", horizon=1e11).unattacked.on_best == 20


@pytest.mark.parametrize(
    "problem", ["topk:n=30,k=10", "assignment:n=6", "cube:dim=40", "cube:dim=1"]
)
def test_it_ends_on_the_best_of_very_many_or_very_few_vertices(problem):
    assert run(problem, "sbe", horizon=1e15, seeds=3).unattacked.on_best == 3


@pytest.mark.parametrize("basis", ["exact", "weak"])
def test_an_off_centre_set_does_not_bias_it(basis):
    wedge = Problem(HalfspacePolytope([[-1, 0], [0, -1], [1, 2]], [-0.3, -0.2, 1.2]), [0.3, 0.9])
    for problem in (TRIANGLE, wedge):
        assert run(problem, SBE(basis=basis), horizon=1e9).unattacked.on_best == 20


def test_it_runs_on_a_set_that_is_only_an_oracle():
    result = simulate(Problem(Diamond(), [0.2, -0.7, 0.4]), SBE(), Sniper(), horizon=10**9)
    assert result.favourite.tolist() == [0, -1, 0]


def test_on_a_catalogue_every_action_is_a_row_and_the_lotteries_have_the_probes_means():
    rows = np.random.default_rng(0).uniform(-0.5, 0.5, (40, 3))
    catalog, spy = Catalog(rows), Spy()
    result = simulate(Problem(catalog, [0.5, 0.5, 0.5]), SBE(), spy, horizon=10**10)
    assert result.final_gap == 0
    assert {tuple(a) for view in spy.views for a in view.plan.actions} <= set(map(tuple, rows))
    policy = SBE().start(Setting(catalog, 100), np.random.default_rng(0))
    probes = policy.probes
    assert probes.signs * probes.probabilities @ probes.actions == pytest.approx(
        policy.basis.axes / 3
    )


def test_the_horizon_that_a_note_suggests_is_long_enough():
    note = simulate(CUBE, SBE(constants="paper")).notes[-1]
    assert "inside the first epoch" in note
    horizon = float(note.split("A horizon of ")[1].split()[0])
    assert len(simulate(CUBE, SBE(constants="paper"), horizon=horizon).epochs) > 5


def test_epochs_grow_with_the_logarithm_of_the_horizon_and_add_up():
    result = simulate(CUBE, SBE(), Sniper(), horizon=10**18)
    assert len(result.epochs) == 25
    assert sum(epoch.rounds for epoch in result.epochs) == 10**18
    assert sum(epoch.spent for epoch in result.epochs) == pytest.approx(result.spent)
    assert sum(epoch.regret for epoch in result.epochs) == pytest.approx(result.regret)


@pytest.mark.parametrize("basis", ["exact", "weak"])
@pytest.mark.parametrize("adversary", ZOO)
def test_every_claim_holds_under_the_weak_threat(adversary, basis):
    result = audit(CUBE, f"{PAPER},basis={basis}", adversary, horizon=1e17, budget=1e11, seeds=5)
    assert [(claim.held, claim.of) for claim in result.claims] == [(5, 5)] * 6


def test_the_claims_fail_under_a_strong_sniper():
    result = audit(CUBE, PAPER, "sniper", horizon=1e17, budget=1e11, threat="strong")
    failed = [claim.name for claim in result.claims if not claim.passed]
    assert failed == ["Lemma 4.1", "Lemma 4.2", "Theorem 5.1"]


def test_the_bounds_have_the_papers_constants():
    problem = Cube(1).build(GaussianNoise())
    policy = SBE(zeta=100).start(Setting(problem.decision_set, 10**6), np.random.default_rng(0))
    policy.observe(Outcome(np.array([400, 50, 50]), np.array([0.0, 20, -15])))
    claims = policy.claims(Evidence(problem, 7.0, 5.0, (Epoch(500, 500, 5.0, 7.0, {}),)))
    share = 5 / 500
    expected = [
        (1, 2),
        (0.65, 2 * share + 1 / 32),
        (0.65, 4 * share + 1 / 16),
        (0.7, 2 * (2 + 1 / 2 + 4 * share)),
        (1, 0.7 + 1 / 4 + 8 * share),
        (7, 800 + 400 / 2 + 512 * 5 + 2 * (6400 / 4 + 128 * 5 / 2)),
    ]
    assert np.array([claim.checks[0] for claim in claims]) == pytest.approx(np.array(expected))
    assert regret_bound(1, 25, 1, 1, 0) == 8 + 512 * 25


@pytest.mark.parametrize("problem", ["cube:dim=1", "simplex:dim=2", "simplex:dim=3", TRIANGLE])
def test_in_few_dimensions_no_late_epoch_is_lost_to_a_bad_estimate(problem):
    regrets = [result.regret for result in run(problem, "sbe", horizon=1e15, seeds=100).runs]
    assert max(regrets) < 1e6


@pytest.mark.parametrize("basis", ["exact", "weak"])
@pytest.mark.parametrize("kind", ["gaussian", "binary"])
def test_pooled_probes_list_an_item_once_and_estimate_the_same(kind, basis, monkeypatch):
    rng = np.random.default_rng(0)
    rows = rng.standard_normal((60, 6)) if kind == "gaussian" else rng.integers(0, 2, (60, 6))

    def started():
        return SBE(basis=basis).start(Setting(Catalog(rows), 100), np.random.default_rng(0))

    plain = started().probes
    monkeypatch.setattr(exploration, "_MOST_NUMBERS", 0)
    pooled = started().probes
    assert len(np.unique(pooled.actions, axis=0)) == len(pooled.actions) < len(plain.actions)
    assert all(map(Catalog(rows).contains, pooled.actions))
    assert pooled.probabilities.sum() == pytest.approx(1)
    assert np.abs(pooled.signs).sum(axis=0).max() <= 1 + 1e-12
    for weigh in (lambda p: p.signs * p.probabilities, lambda p: p.probabilities):
        assert weigh(pooled) @ pooled.actions == pytest.approx(weigh(plain) @ plain.actions)
    assert pooled.signs @ pooled.probabilities == pytest.approx(0)


def test_a_wide_catalogue_has_a_plan_no_larger_than_itself(monkeypatch):
    rng = np.random.default_rng(0)
    problem, spy = (
        Problem(Catalog(rng.standard_normal((150, 110))), rng.standard_normal(110)),
        Spy(),
    )
    monkeypatch.setattr(Catalog, "lottery", lambda *_: pytest.fail("the simplex was not found"))
    assert simulate(problem, SBE(), spy, horizon=10**17).final_gap == 0
    assert {len(view.plan.actions) for view in spy.views} == {1 + 111}


def test_an_agent_saved_with_one_row_a_lottery_carries_on_with_those(tmp_path, monkeypatch):
    catalog = Catalog(np.random.default_rng(0).standard_normal((30, 4)))
    saved = Agent("sbe:zeta=5", catalog, reward_range=(-9, 9), seed=0)
    saved.save(tmp_path / "agent.json")
    monkeypatch.setattr(exploration, "_MOST_NUMBERS", 0)
    loaded = Agent.load(tmp_path / "agent.json")
    for _ in range(500):
        decisions = saved.ask(), loaded.ask()
        assert decisions[0].item == decisions[1].item
        for agent, decision in zip((saved, loaded), decisions, strict=True):
            agent.tell(decision, decision.action[0])
