"""A search's shortcut through plans that it knows must change no run."""

import pickle

import numpy as np
import pytest
from attrs import evolve, frozen

from banditlab import GaussianNoise
from banditlab.engine.pruning import Pruning
from banditlab.engine.scenario import Scenario
from banditlab.engine.simulation import play
from banditlab.experiments.search import recall as module
from banditlab.experiments.search.recall import Recall
from banditlab.experiments.search.snapshots import Snapshot
from banditlab.registry import default_registry
from banditlab.rules import BatchLearner, Lottery

REGISTRY = default_registry()
CUBE = REGISTRY.problem("cube:dim=3").build(GaussianNoise())
ATTACKS = [
    *("none", "strike:aim=1,start=300", "strike:aim=1,start=300", "sniper:start=300"),
    *("influence:shape=pooled,start=900", "strike:aim=1,wait=true,start=300", "sniper:start=40"),
]
PLANNED, MARK = [], object()


class Unloadable:
    def __reduce__(self):
        return int, ("no number",)


class _Greedy:
    """Holds two views of one array, a mark and, if asked, something that cannot be copied."""

    def __init__(self, rng, holds):
        self.rng, self.sums, self.mark = rng, np.ones((2, 8)), MARK
        self.counts, self.totals = self.sums
        self.means = (lambda: self.totals / self.counts) if holds == "a closure" else None
        self.other = Unloadable() if holds == "what will not load" else None

    def plan(self, offers):
        assert self.mark is MARK
        PLANNED.append(1)
        return int(self.sums[0].sum() / 4)

    def lottery(self, offers):
        means = self.means() if self.means else self.sums[1] / self.sums[0]
        odds = np.exp(5 * means) * self.rng.uniform(1, 2, 8)
        return Lottery(odds[np.newaxis] / odds.sum())

    def learn(self, answers):
        self.counts[answers.items] += answers.counts
        self.totals[answers.items] += answers.totals


@frozen
class Greedy(BatchLearner):
    holds: str = ""

    def rule(self, setting, rng):
        return _Greedy(rng, self.holds)


def runs(learner, recall, problem=CUBE, **terms):
    PLANNED.clear()
    pruning = Pruning(10**6, lambda forecast: False, recall)
    scenario = Scenario(problem, learner, None, {"horizon": 3000, "budget": 300, **terms})
    scenario = evolve(scenario, traced=False, pruning=pruning)
    attacks = [evolve(scenario, adversary=REGISTRY.adversary(spec)) for spec in ATTACKS]
    return [play(each, seed) for each in attacks for seed in (0, 1)], len(PLANNED)


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("steady", "cube:dim=3"),
        ("steady", "cube:dim=14"),
        ("merit", "simplex"),
        ("thompson", "topk"),
    ],
)
def test_our_rules_play_every_run_as_they_would_afresh(name, problem):
    learner, built = REGISTRY.learner(name), REGISTRY.problem(problem).build(GaussianNoise())
    afresh, _ = runs(learner, None, built)
    assert runs(learner, Recall(), built)[0] == afresh
    assert len({run.regret for run in afresh}) >= 8


@pytest.mark.parametrize(
    ("holds", "share"), [("", 0.55), ("a closure", 0.9), ("what will not load", 0.9)]
)
def test_fewer_plans_are_worked_out_even_for_a_rule_that_cannot_be_copied(holds, share):
    afresh, planned = runs(Greedy(holds), None)
    recalled, fewer = runs(Greedy(holds), Recall())
    assert recalled == afresh
    assert fewer < share * planned


@pytest.mark.parametrize("terms", [{"delay": 20}, {"redraw": True}, {"threat": "strong"}])
def test_other_terms_change_no_run_either(terms):
    assert runs(Greedy(), Recall(), **terms)[0] == runs(Greedy(), None, **terms)[0]


def test_past_its_limit_it_forgets_and_still_changes_no_run(monkeypatch):
    afresh, planned = runs(Greedy(), None)
    monkeypatch.setattr(module, "_MOST_BYTES", 5000)
    assert runs(Greedy(), Recall()) == (afresh, planned)


def test_a_worker_keeps_what_it_knows_from_batch_to_batch_but_not_for_another_search():
    first, other = pickle.dumps(Recall()), pickle.dumps(Recall())
    planned = runs(Greedy(), pickle.loads(first))[1]
    assert runs(Greedy(), pickle.loads(first))[1] == 0
    assert runs(Greedy(), pickle.loads(other))[1] == planned


def test_a_snapshot_keeps_views_together_and_copies_apart():
    whole = np.asfortranarray(np.arange(24.0).reshape(2, 3, 4)).transpose(1, 0, 2) + 1
    shared, frozen_data = object(), np.ones(3)
    frozen_data.setflags(write=False)
    thing = [whole, whole[::-1, 1, 1::2], whole[3:], shared, frozen_data]
    for _ in range(2):  # and a snapshot of a copy
        before = thing[0].copy()
        snapshot = Snapshot(thing, lambda value: value is shared)
        thing[0] += 100
        snapshot.copy()[0][:] = 0
        thing = snapshot.copy()
        assert np.array_equal(thing[0], before)
        assert thing[0].strides == whole.strides
        thing[1] *= -1
        assert np.array_equal(thing[0][::-1, 1, 1::2], -before[::-1, 1, 1::2])
        assert thing[3] is shared
        assert thing[4] is frozen_data
