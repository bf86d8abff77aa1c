"""Long runs, on a clock that only the learner moves."""

import warnings

import pytest
from attrs import frozen

from banditlab import Attack, InputError, Plan, compare, run, simulate
from banditlab.cli import progress
from banditlab.engine import pace
from banditlab.errors import BanditlabWarning
from banditlab.rules import RoundLearner
from banditlab.text import duration
from tests.support import CUBE


class Clock:
    now = 0.0


class Stop(BaseException):
    pass


@pytest.fixture(autouse=True)
def _clock(monkeypatch, _no_unasked_workers):
    Clock.now = 0.0
    for module in (pace, progress):
        monkeypatch.setattr(module, "monotonic", lambda: Clock.now)
    monkeypatch.setattr(pace, "_refused", set())
    monkeypatch.setattr(pace, "_announced", set())
    monkeypatch.delenv("BANDITLAB_MAX_HOURS", raising=False)


@frozen
class Planner:
    """Its nth plan has size(n) rounds, and takes cost(n) seconds."""

    size: object = lambda n: 1
    cost: object = lambda n: 0.01

    def start(self, setting, rng):
        learner, action = self, setting.decision_set.argmax(CUBE.theta)

        class Policy:
            n = 0

            def plan(self):
                self.n += 1
                Clock.now += learner.cost(self.n)
                if Clock.now > 1000:
                    raise Stop
                return Plan.single(action, learner.size(self.n))

            def observe(self, outcome):
                pass

        return Policy()


class Slow(RoundLearner):
    def rule(self, setting, rng):
        return self

    def choose(self, actions):
        Clock.now += 1e-3
        return 0

    def learn(self, action, reward):
        pass


@pytest.mark.parametrize(
    ("learner", "time"),
    [
        (Planner(), "320 years"),
        (Planner(cost=lambda n: 0.01 + 4 * (n == 1)), "320 years"),
        (Planner(lambda n: 100, lambda n: 5e-4), "58 days"),
    ],
)
def test_a_hopeless_run_is_refused_within_seconds(learner, time):
    with pytest.raises(InputError, match=f"Planner over 1e12 rounds would take about {time}"):
        simulate(CUBE, learner, horizon=1e12)
    assert Clock.now < 6


@pytest.mark.parametrize("terms", [{}, {"offer": 3}, {"delay": 5}])
def test_so_is_a_rule_in_any_of_its_loops(terms):
    with pytest.raises(InputError, match="about 12 days"):
        simulate(CUBE, Slow(), horizon=1e9, **terms)
    assert Clock.now < 15


def test_a_comparison_does_not_wait_for_each_adversary_and_keeps_the_others():
    result = compare(CUBE, [Planner(), "sbe"], ["none", "tie", "hide", "topn"], horizon=1e12)
    assert [cell.trial is None for cell in result.cells] == [True] * 4 + [False] * 4
    assert Clock.now < 4


@pytest.mark.parametrize(
    "learner",
    [
        Planner(lambda n: 2**n, lambda n: 1.0),
        Planner(lambda n: 2**n, lambda n: 0.001 + 30 * (n == 9)),
        Planner(lambda n: 2 if n < 500 else 10**12),
        Planner(lambda n: 1 if n < 500 else 10**12, lambda n: 1e-4 + 30 * (n == 300)),
    ],
)
def test_growing_blocks_a_first_pass_and_a_stall_are_left_alone(learner):
    with warnings.catch_warnings(action="error"):
        assert simulate(CUBE, learner, horizon=1e12).regret == 0


def test_an_attack_that_is_slow_only_while_its_budget_lasts_is_left_alone():
    class Fussy:
        def attack(self, view):
            Clock.now += 0.01
            return Attack(lambda actions: 0 * actions[:, 0] - 1.0, 1)

    learner = Planner(lambda n: 10**12)
    assert simulate(CUBE, learner, Fussy(), horizon=1e12, budget=500).spent == 500
    with pytest.raises(InputError, match="would take"):
        simulate(CUBE, learner, Fussy(), horizon=1e12, budget=1e9)


def test_one_who_wants_to_wait_is_told_the_time_for_all_runs(monkeypatch):
    monkeypatch.setenv("BANDITLAB_MAX_HOURS", "100")
    said = "about 28 hours, and 20 such runs about 23 days"
    with pytest.warns(BanditlabWarning, match=said) as caught, pytest.raises(Stop):
        run(CUBE, Planner(cost=lambda n: 0.1), horizon=1e6)
    assert len(caught) == 1


def test_a_pipe_gets_an_estimate_soon_and_then_rarely(capsys):
    lines = progress.Lines()
    for done in range(3601):
        Clock.now = done + 30 * (done > 0)  # the first run compiles
        lines(done, 3600)
    said = capsys.readouterr().err.splitlines()
    assert said[0] == "Played 4 of 3,600 runs; about 60 minutes left."
    assert 5 < len(said) < 15


def test_a_command_shows_it_on_standard_error(cli, monkeypatch):
    ticks = iter(range(1000))
    monkeypatch.setattr(progress, "monotonic", lambda: next(ticks))
    done = cli("run --format json")
    assert "of 20 runs; about" in done.err
    assert done.json()["seeds"] == 20


def test_times_read_well():
    times = [duration(seconds) for seconds in (0.2, 119, 121, 7300, 2e5)]
    assert times == ["1 second", "120 seconds", "2 minutes", "2 hours", "2 days"]
