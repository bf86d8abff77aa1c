"""Each check against a component that is broken in its way."""

import itertools
import os
import random
from contextlib import nullcontext

import numpy as np
import pytest
from attrs import define, evolve, field, frozen

from banditlab import Attack, GaussianNoise, Plan, Problem
from banditlab.noise.sampling import binomials
from banditlab.registry import default_registry
from banditlab.testing import assert_conforms, check, check_plugins, checking
from banditlab_baselines import LinTS
from banditlab_john import ExactBasis
from banditlab_sbe import SBE
from tests.support import Diamond, Script


def fixed(setting, direction):
    return Script(Plan.single(setting.decision_set.argmax(np.asarray(direction)), 10**6))


@frozen
class Outside:
    def start(self, setting, rng):
        return Script(Plan.single(np.full(setting.decision_set.dim, 5.0)))


@frozen
class OneShift:
    def attack(self, view):
        return Attack(lambda actions: [0.0])


@frozen
class TurnsPrivate:
    """Shows no support at first, so that a stretch would be charged too little."""

    def start(self, setting, rng):
        policy = LinTS().start(setting, rng)
        private, turns = policy.plan, itertools.count()
        policy.plan = lambda: private() if next(turns) else evolve(private(), support=None)
        return policy


@frozen
class Unseeded:
    def attack(self, view):
        return Attack(lambda actions: [random.random() for _ in actions])


@define
class Remembering:
    runs: int = field(default=0, init=False)

    def start(self, setting, rng):
        self.runs += 1
        return fixed(setting, [1.0 if self.runs <= 3 else -1.0] * setting.decision_set.dim)


@frozen
class Homebound:
    def attack(self, view):
        return Attack(lambda actions: np.full(len(actions), os.getpid() / 1e8))


@frozen
class Doubling:
    size: float = field(default=0.1, converter=lambda size: 2 * size)

    def attack(self, view):
        return Attack.idle()


@frozen
class Noise:
    flaw: str

    def totals(self, means, counts, rng):
        if self.flaw == "every draw":
            return np.array([rng.normal(m, 1, n).sum() for m, n in zip(means, counts, strict=True)])
        spread = counts if self.flaw == "spread" else np.sqrt(counts)
        bias = 1e-6 * counts * (self.flaw == "bias") + (self.flaw == "zero")
        return means * counts + bias + spread * rng.standard_normal(len(means))


@frozen
class Builder:
    flaw: str

    def build(self, decision_set):
        basis = ExactBasis().build(decision_set)
        return {
            "large": evolve(basis, axes=1.2 * basis.axes),
            "ratio": evolve(basis, ratio=1.0),
            "bound": evolve(basis, bound=1.0),
            "skew": evolve(basis, axes=basis.axes + basis.axes[0]),
            "few": evolve(basis, axes=basis.axes[1:]),
        }[self.flaw]


class Roomy(Diamond):
    def contains(self, action):
        return True


class Corners(Diamond):
    def contains(self, action):
        return np.abs(action).max() == np.abs(action).sum() == 1


class TwoLaws(GaussianNoise):
    def draws(self, count, rng):
        return 2 * rng.standard_normal(count)

    def totals(self, means, counts, rng):
        return GaussianNoise().totals(means, counts, rng)


@frozen
class Forgetful:
    def start(self, setting, rng):
        policy = SBE().start(setting, rng)
        policy.restore = lambda state: None
        return policy


class Echo(Diamond):
    runner_up = Diamond.argmax


class Third(Diamond):
    def runner_up(self, direction):
        return self._corner(direction, 2)


@frozen
class RoomyProblem:
    def build(self, noise):
        return Problem(Roomy(), [0.1, 0.2, 0.3], noise)


@pytest.fixture(scope="module")
def worker():
    """One for all the broken components, as starting it takes longer than checking one."""
    with checking._one_worker() as runner:
        yield runner


@pytest.mark.parametrize(
    ("component", "kind", "name", "fix"),
    [
        (Outside(), None, "valid plans", "take actions from"),
        (OneShift(), None, "valid attacks", "give one each"),
        (TurnsPrivate(), None, "stretches match rounds", "same support"),
        (Unseeded(), None, "same seed, same result", "generator that you are given"),
        (Remembering(), None, "no state between runs", "in the policy"),
        (Homebound(), None, "works in a worker", "options and the generator alone"),
        (Doubling(), None, "options round trip", "frozen attrs class"),
        (Noise("bias"), None, "right mean at any count", "noise of mean 0"),
        (Noise("spread"), None, "right mean at any count", "√counts"),
        (Noise("zero"), None, "right mean at any count", "No plays"),
        (Noise("every draw"), None, "right mean at any count", "max_horizon"),
        (Builder("large"), "basis", "basis inside its set", "Shrink"),
        (Builder("ratio"), "basis", "basis inside its set", "raise it to 2"),
        (Builder("bound"), "basis", "basis inside its set", "larger bound"),
        (Builder("skew"), "basis", "basis inside its set", "not orthogonal"),
        (Builder("few"), "basis", "basis inside its set", "give 2 axes"),
        (RoomyProblem(), "problem", "oracle agrees with contains", "beyond"),
        (Corners(), None, "oracle agrees with contains", "between two vertices"),
        (TwoLaws(), None, "right mean at any count", "same law"),
        (Forgetful(), None, "state survives saving", "state()"),
        (Echo(), None, "oracle agrees with contains", "best of the others"),
        (Third(), None, "oracle agrees with contains", "runner_up gave"),
    ],
)
def test_a_broken_component_fails_its_check_and_is_told_the_fix(
    component, kind, name, fix, worker, monkeypatch
):
    monkeypatch.setattr(checking, "_one_worker", lambda: nullcontext(worker))
    (failure,) = check(component, kind=kind).failures
    assert failure.name == name
    assert fix in failure.message


def test_all_of_ours_pass_every_check():
    result = check_plugins("banditlab-robust")
    assert {each.status for each in result.checks} == {"passed"}
    ours = [e for e in default_registry().entries if e.distribution == "banditlab-robust"]
    assert len({(each.kind, each.component) for each in result.checks}) == len(ours) == 45


@pytest.mark.usefixtures("forked_workers")
def test_assert_conforms_raises_for_a_fault_alone():
    assert_conforms(SBE(basis="weak", zeta=50))
    assert_conforms(Diamond())
    with pytest.raises(AssertionError, match="valid plans failed"):
        assert_conforms(Outside())


@frozen
class RareSpikes:
    def totals(self, means, counts, rng):
        return means * counts + binomials(counts, np.full(len(counts), 0.002), rng) - 0.002 * counts


@pytest.mark.usefixtures("forked_workers")
def test_noise_of_rare_events_is_not_wrongly_failed():
    assert_conforms(RareSpikes())
