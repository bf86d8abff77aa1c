import subprocess
import sys
import time

import numpy as np
import pytest
from attrs import frozen
from scipy import stats

from banditlab import (
    Attack,
    InputError,
    Plan,
    PluginError,
    audit,
    breakdown,
    compare,
    run,
    simulate,
)
from banditlab.capabilities import Claim
from banditlab.experiments.experiment import Experiment
from banditlab.experiments.intervals import interval_of
from banditlab.experiments.parallel import runner
from banditlab.problems import Cube
from banditlab_baselines import OFUL
from banditlab_sbe import SBE
from banditlab_zoo import Sniper
from tests.support import CORNERS, CUBE, QUIET_TRIANGLE, TRIANGLE, Script, Shifts

WORST, _, BEST = CORNERS


def test_the_interval_is_students():
    regrets = [3.0, 9.0, 4.0, 7.5, 6.0]
    interval = interval_of(regrets, 100)
    assert (interval.low, interval.high) == pytest.approx(
        stats.ttest_1samp(regrets, 0).confidence_interval()
    )


def test_one_seed_gives_the_interval_of_all_possible_regrets():
    interval = interval_of([3.0], 100)
    assert (interval.low, interval.mean, interval.high) == (0, 3, 200)


@pytest.mark.parametrize("jobs", [1, 2, None])
def test_run_gives_what_simulate_gives_whatever_the_jobs(jobs):
    ticks = []
    result = run(
        CUBE, "sbe", "sniper", seeds=6, seed=7, jobs=jobs, progress=lambda *t: ticks.append(t)
    )
    assert result.runs == tuple(simulate(CUBE, SBE(), Sniper(), seed=seed) for seed in range(7, 13))
    assert result.unattacked.runs[0] == simulate(CUBE, SBE(), seed=7)
    assert ticks[-1] == (12, 12)


def test_a_component_that_cannot_travel_gets_advice():
    with pytest.raises(InputError, match="top level of a module"):
        run(CUBE, "sbe", Shifts((lambda: 0,)), jobs=2)


def test_compare_takes_the_learners_that_play_in_blocks_and_ranks_by_worst_case():
    result = compare(CUBE, adversaries=["none", "targeted"], horizon=1e9, seeds=3)
    assert set(result.left_out) == {"linucb", "lints", "cwoful", "tsallis", "ftrl"}
    means = {(cell.learner, cell.adversary): cell.trial.regret.mean for cell in result.cells}
    worst = [
        max(means[cell.learner, "none"], means[cell.learner, "targeted"]) for cell in result.ranking
    ]
    assert worst == sorted(worst) == [cell.trial.regret.mean for cell in result.ranking]
    order = [cell.learner for cell in result.ranking if cell.learner not in ("merit", "thompson")]
    assert order[:2] == ["steady", "sbe"]
    assert (
        means["oful", "targeted"] == run(CUBE, OFUL(), "targeted", horizon=1e9, seeds=3).regret.mean
    )


def test_a_pair_that_cannot_run_says_why_and_the_others_go_on():
    result = compare("cube:dim=13", ["sbe", "oful"], ["none", "topn:n=5"], seeds=2)
    assert [cell.trial is not None for cell in result.cells] == [True, False, False, False]
    assert "topn with n = 5 needs a list" in result.cells[1].error
    assert not any(cell.crashed for cell in result.cells)


def test_compare_keeps_apart_components_that_share_a_name():
    learners = [Script(Plan.single(action, 10)) for action in (WORST, BEST)]
    result = compare(TRIANGLE, learners, ["none"], horizon=10, seeds=1)
    assert [cell.learner for cell in result.ranking] == ["Script #2", "Script"]


class Gullible:
    """Plays the best action 1,000 times, and leaves it if that lost over 123 in all."""

    def start(self, setting, rng):
        self.next = Plan.single(BEST, 1000)
        return self

    def plan(self):
        return self.next

    def observe(self, outcome):
        fooled = 1000 * 0.72 - outcome.totals[0] > 123
        self.next = Plan.single(WORST if fooled else BEST, 10**6)


def test_breakdown_finds_a_known_price_to_two_percent():
    result = breakdown(QUIET_TRIANGLE, Gullible(), Shifts((-1,)), seeds=2)
    assert 123 < result.budget <= 123 * 1.02
    assert list(result.trials) == sorted(result.trials)


def test_breakdown_finds_the_first_price_when_damage_does_not_rise():
    class Fickle:
        def attack(self, view):
            return Attack(lambda actions: [-1.0 * (view.budget_left < 900)], view.rounds_left)

    result = breakdown(QUIET_TRIANGLE, Gullible(), Fickle(), seeds=2)
    assert 123 < result.budget <= 123 * 1.02
    assert "Some larger budgets" in result.notes[0]


def test_breakdown_tells_failing_unattacked_from_never_failing():
    assert breakdown(CUBE, "uniform", horizon=100).budget == 0
    assert breakdown(CUBE, "oful", "none", seeds=2).budget is None


@frozen
class Boaster:
    """Claims that its generator's first draw is below a bound."""

    bound: float

    def start(self, setting, rng):
        policy, draw = Script(Plan.single(BEST, 10**6)), rng.random()
        policy.claims = lambda evidence: [
            Claim("draw", "is small", [(draw, self.bound)], delta=0.1),
            Claim("idle", "says nothing", []),
        ]
        return policy


@pytest.mark.parametrize(("bound", "passes"), [(0.97, True), (0.7, False)])
def test_any_learner_can_state_claims_which_may_fail_as_often_as_delta(bound, passes):
    result = audit(TRIANGLE, Boaster(bound), seeds=100)
    draws = [
        np.random.default_rng(np.random.SeedSequence(s).spawn(1)[0]).random() for s in range(100)
    ]
    draw, idle = result.claims
    assert (draw.held, draw.of, draw.allowed) == (sum(d <= bound for d in draws), 100, 10)
    assert draw.margin == pytest.approx(bound / max(draws) - 1)
    assert (idle.of, idle.margin) == (0, None)
    assert result.passed == passes


def test_a_learner_without_claims_cannot_be_audited():
    with pytest.raises(InputError, match="states no claims"):
        audit(CUBE, "oful")


@pytest.mark.usefixtures("forked_workers")
def test_automatic_jobs_play_here_what_cannot_travel(monkeypatch):
    monkeypatch.setattr(runner, "_WORTH_A_POOL", 0.0)
    monkeypatch.setattr(runner, "usable_cores", lambda: 2)

    class Local:
        def attack(self, view):
            time.sleep(0.11)
            return Attack.idle(view.rounds_left)

    result = compare(CUBE, ["sbe"], [Local(), "sniper"], seeds=4, jobs=None)
    assert result.cells[0].trial.runs == run(CUBE, "sbe", seeds=4).runs
    assert result.cells[1].trial.runs == run(CUBE, "sbe", "sniper", seeds=4).runs


def test_noise_can_be_set_on_a_spec_a_factory_or_a_problem():
    results = [
        run(problem, "sbe", noise="bernoulli", seeds=2) for problem in ("cube", Cube(), CUBE)
    ]
    assert {result.setup.noise for result in results} == {"bernoulli"}
    assert results[0].runs == results[1].runs == results[2].runs


def test_a_broken_builder_is_named_with_its_line_and_not_the_learner_that_uses_it():
    class Crash:
        def build(self, decision_set):
            return 1 / 0

    with pytest.raises(PluginError, match=r"^Crash .* at test_experiments.py, line \d+"):
        run(CUBE, SBE(basis=Crash()))


def test_a_field_that_shares_a_name_with_an_optional_method_is_ignored():
    learner = Script(Plan.single(BEST, 10))
    learner.notes, learner.claims = ["mine"], 3
    assert run(TRIANGLE, learner, horizon=10, seeds=1).notes == ()


def test_overlapping_limits_on_blas_threads_end_with_the_last():
    program = """
from threadpoolctl import threadpool_info, threadpool_limits
from banditlab.experiments.parallel.blas import one_thread
import scipy.linalg
threadpool_limits(2)
first, second = one_thread(), one_thread()
for limit, enters in ((first, True), (second, True), (first, False), (second, False)):
    limit.__enter__() if enters else limit.__exit__(None, None, None)
    print(max(pool["num_threads"] for pool in threadpool_info()))
"""
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"1"] * 3 + [b"2"]


@pytest.mark.usefixtures("forked_workers")
def test_workers_that_an_error_left_busy_do_not_answer_for_the_next_runs():
    with Experiment("cube", {"jobs": 2, "seeds": 4, "horizon": 1e12}) as experiment:
        with pytest.raises(InputError, match="at most 1e9"):
            experiment.play(experiment.scenario("linucb", None))
        (trial,) = experiment.play(experiment.scenario("sbe", None))
    assert trial.runs == run("cube", "sbe", seeds=4, horizon=1e12).runs
