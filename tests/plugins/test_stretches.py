"""The ways to play a learner that adapts every round make the same choices."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from attrs import evolve, frozen

from banditlab import Attack, GaussianNoise, InputError, Plan, PluginError, simulate
from banditlab.capabilities import compiled, compiling
from banditlab.errors import BanditlabWarning
from banditlab.problems import Sphere
from banditlab.registry import default_registry
from banditlab_baselines import LinUCB
from banditlab_baselines.ridge import loops
from banditlab_zoo import Frontloaded, Sniper
from tests.support import CUBE, ROOT, Spy

CASES = [
    ("none", "weak", "gaussian"),
    ("targeted", "weak", "gaussian"),
    ("frontloaded:start=300", "strong", "bernoulli"),
    ("sniper", "strong", "uniform"),
    ("greedy", "weak", "student"),
    ("greedy:stop=200", "fakes", "gaussian"),
    ("ace", "fakes", "clicks:low=-1.5,high=4"),
    ("strike:aim=1,spare=true,wait=true,plans=9", "weak", "gaussian"),
]


def assert_same(run, reference):
    assert run.curve.regret == pytest.approx(reference.curve.regret, rel=1e-9)
    assert run.spent == pytest.approx(reference.spent, rel=1e-9)
    assert (run.favourite == reference.favourite).all()


@pytest.mark.parametrize("learner", ["linucb", "lints", "cwoful", "tsallis", "ftrl"])
@pytest.mark.parametrize(("adversary", "threat", "noise"), CASES)
def test_compiled_plain_and_round_by_round_play_agree(
    learner, adversary, threat, noise, monkeypatch
):
    registry = default_registry()
    problem = evolve(CUBE, noise=registry.noise(noise))
    players = registry.learner(learner), registry.adversary(adversary)
    terms = {"horizon": 1000, "budget": 150.5, "threat": threat}
    reference = simulate(problem, *players, engine="rounds", **terms)
    singles, single = [], Plan.single
    monkeypatch.setattr(Plan, "single", lambda *given: singles.append(1) or single(*given))
    for threshold in (0, 10**6):
        monkeypatch.setattr(compiling, "_WORTH_COMPILING", threshold)
        assert_same(simulate(problem, *players, **terms), reference)
    assert 2 <= len(singles) < 200


@pytest.mark.parametrize("learner", ["linucb", "cwoful", "linucb:radius=0.5"])
@pytest.mark.parametrize("adversary", ["none", "greedy"])
def test_a_shortlist_makes_the_choices_of_the_whole_list(learner, adversary, monkeypatch):
    problem, registry = Sphere(6, 600).build(GaussianNoise(0.5)), default_registry()
    players = registry.learner(learner), registry.adversary(adversary)
    lengths, rivals = [], loops.Shortlist
    monkeypatch.setattr(loops, "Shortlist", lambda *r: lengths.append(len(r[0])) or rivals(*r))
    short = simulate(problem, *players, horizon=20_000, budget=300)
    assert min(lengths) < 300
    monkeypatch.setattr(loops, "WORTH_A_SHORTLIST", 10**6)
    assert_same(short, simulate(problem, *players, horizon=20_000, budget=300))


@frozen
class Leader:
    """Plays the corner with the best mean so far, in stretches."""

    careless: bool = False

    def start(self, setting, rng):
        return LeaderPolicy(setting.decision_set.vertices(), self.careless)


class LeaderPolicy:
    def __init__(self, arms, careless):
        self.listed, self.careless = arms, careless
        self.counts, self.totals = np.ones(len(arms)), np.full(len(arms), 3.0)

    def arms(self):
        return self.listed

    def best(self):
        return int((self.totals / self.counts).argmax())

    def learn(self, arm, reward):
        self.counts[arm] += 1
        self.totals[arm] += reward

    def plan(self):
        return Plan.single(self.listed[self.best()])

    def observe(self, outcome):
        self.learn(self.best(), outcome.totals[0])

    def play_stretch(self, stretch):
        chosen, left = [], stretch.budget_left
        for draw in stretch.draws:
            arm = self.best()
            if (left := left - stretch.costs[arm]) < 0 and not self.careless:
                break
            real = (
                (1 if draw < stretch.means[arm] else -1)
                if stretch.binary
                else stretch.means[arm] + draw
            )
            self.learn(arm, real + stretch.shifts[arm])
            chosen.append(arm)
        return np.array(chosen, dtype=np.int64)


@pytest.mark.parametrize(("adversary", "threat", "noise"), CASES)
def test_stretches_agree_with_single_rounds(adversary, threat, noise):
    registry = default_registry()
    players = evolve(CUBE, noise=registry.noise(noise)), Leader(), registry.adversary(adversary)
    terms = {"horizon": 600, "budget": 50.5, "threat": threat}
    assert_same(simulate(*players, **terms), simulate(*players, engine="rounds", **terms))


def test_an_adversary_sees_the_same_views_with_and_without_stretches():
    seen = []
    for engine in ("rounds", "blocks"):
        spy = Spy(default_registry().adversary("random"))
        simulate(CUBE, LinUCB(), spy, horizon=800, engine=engine)
        seen.append(
            [(v.round, *v.favourite, *v.last_outcome.totals.round(9)) for v in spy.views[1:]]
        )
    assert seen[0] == seen[1]


def test_an_adversary_that_wraps_or_extends_one_of_ours_is_still_asked():
    class Wrapper:
        def attack(self, view):
            return Sniper().attack(view) if view.round < 200 else Attack.idle(view.rounds_left)

    class Child(Sniper):
        attack = Wrapper.attack

    for adversary in (Wrapper(), Child()):
        runs = [
            simulate(CUBE, LinUCB(), adversary, horizon=900, engine=e) for e in ("blocks", "rounds")
        ]
        assert_same(*runs)


def test_the_engine_catches_a_stretch_that_ignores_the_budget():
    with pytest.raises(PluginError, match="past the budget"):
        simulate(CUBE, Leader(careless=True), Frontloaded(), horizon=500, budget=10)


def test_without_numba_a_long_run_gets_a_hint(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    with pytest.warns(BanditlabWarning, match=r"banditlab-robust\[fast\]"):
        assert compiled(loops.play_arms, 10**6) is loops.play_arms


def test_a_horizon_that_would_never_end_is_refused():
    with pytest.raises(InputError, match="at most 1e9"):
        simulate(CUBE, LinUCB(), horizon=10**12)


@pytest.mark.usefixtures("default_numba_cache")
def test_the_cache_moves_out_of_a_blocked_folder_and_survives_damage(tmp_path):
    package = tmp_path / "site" / "banditlab_baselines"
    source = ROOT / "plugins" / "banditlab_baselines"
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__pycache__").touch()  # blocks the folder even for root, as permissions would not
    line = "run --problem fresh --learner uniform --horizon 1000 --seeds 1 --jobs 1 --format json"
    home = {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    environment = {
        **os.environ,
        **home,
        "PYTHONPATH": str(package.parent),
        "NUMBA_DEBUG_CACHE": "1",
    }

    def command():
        words = [sys.executable, "-m", "banditlab", *line.split()]
        return subprocess.run(words, env=environment, text=True, capture_output=True, check=True)

    first = command()
    (index,) = (tmp_path / "cache").rglob("*.nbi")
    index.write_bytes(b"")
    damaged, mended = command(), command()
    assert "Compiling without it" in damaged.stderr
    assert "data saved" in mended.stderr
    assert "Warning" not in first.stderr + mended.stderr
    (data,) = (tmp_path / "cache").rglob("*.nbc")
    data.unlink()
    data.mkdir()  # which nobody can write to
    blocked = command()
    assert "Compiling without it" in blocked.stderr
    assert first.stdout == damaged.stdout == mended.stdout == blocked.stdout
