"""A rule that is stated once plays on a fixed set, on offers and live."""

import io
from collections import Counter, defaultdict, deque

import numpy as np
import pytest
from attrs import frozen
from scipy import stats

from banditlab import Agent, Catalog, InputError, PluginError, run, simulate
from banditlab.online.saving import as_json_holds
from banditlab.rules import BatchLearner, Lottery, RoundLearner
from banditlab.rules.state import Saved
from banditlab.testing import assert_conforms
from tests.online.rounds import ITEMS, agent_of, play, play_widely, rate, saved
from tests.support import CUBE, QUIET_TRIANGLE, TRIANGLE, Diamond


class Sampler:
    def __init__(self, setting, rng):
        dim = setting.decision_set.dim
        self.setting, self.rng = setting, rng
        self.gram, self.moment = np.eye(dim), np.zeros(dim)

    def choose(self, actions):
        root = np.linalg.cholesky(spread := np.linalg.inv(self.gram))
        draw = (0.3 + self.setting.noise_scale) * root @ self.rng.standard_normal(len(root))
        return int((actions @ (spread @ self.moment + draw)).argmax())

    def learn(self, action, reward):
        self.gram += np.outer(action, action)
        self.moment += reward * action


@frozen
class Sampling(RoundLearner):
    def rule(self, setting, rng):
        return Sampler(setting, rng)


class Counting:
    """Explores evenly in a fifth of the rounds, and tags each play with its item's number."""

    tags = 2

    def __init__(self):
        self.counts, self.totals, self.means = Counter(), defaultdict(float), {}

    def plan(self, offers):
        self.means = {item: self.totals[item] / count for item, count in self.counts.items()}
        return max(20, int(self.counts.total()) // 50)

    def lottery(self, offers):
        means = np.vectorize(lambda item: self.means.get(item, 9.0))(offers.items)
        best = means == means.max(axis=1, keepdims=True)
        chances = 0.2 / means.shape[1] + 0.8 * best / best.sum(axis=1, keepdims=True)
        return Lottery(chances, offers.items[..., np.newaxis] + 0.5)

    def learn(self, answers):
        if not answers.logged:
            assert answers.tags.tolist() == [[item + 0.5, 0] for item in answers.items]
        for item, count, total in zip(answers.items, answers.counts, answers.totals, strict=True):
            self.counts[int(item)] += count
            self.totals[int(item)] += total


@frozen
class Batches(BatchLearner):
    def rule(self, setting, rng):
        return Counting()


def cheap_is_good(decision):
    return 4.5 - decision.action[0] / 4


@pytest.mark.parametrize("learner", [Sampling(), Batches()])
@pytest.mark.usefixtures("forked_workers")
def test_it_learns_on_a_fixed_set_on_offers_and_live(learner):
    assert run(QUIET_TRIANGLE, learner, horizon=300, seeds=2).unattacked.on_best == 2
    assert run(QUIET_TRIANGLE, learner, horizon=300, seeds=2, offer=2).unattacked.on_best == 2
    served = rate(agent_of(learner), 500, cheap_is_good, np.random.default_rng(0), delay=10)
    assert served[-100:].count("tea") > 70
    assert_conforms(learner)


@pytest.mark.parametrize("terms", [{}, {"offer": 5}, {"threat": "fakes"}])
def test_its_own_loop_makes_the_choices_of_single_rounds(terms):
    fast, plain = (
        run(CUBE, Sampling(), "sniper", horizon=200, budget=30, seeds=1, engine=engine, **terms)
        for engine in ("blocks", "rounds")
    )
    assert fast.runs[0].curve.regret == pytest.approx(plain.runs[0].curve.regret)


@pytest.mark.parametrize("learner", [Sampling(), Batches()])
def test_it_takes_every_request_and_is_saved_without_code_for_that(learner):
    agent = agent_of(learner)
    play_widely(agent, 10, "first")
    other = Agent.load(io.BytesIO(saved(agent)), learner=learner)
    expected = play(agent, 9), play_widely(agent, 8, "second")
    assert (play(other, 9), play_widely(other, 8, "second")) == expected


def test_a_live_rule_is_told_the_noise_as_it_is_learnt_and_keeps_its_width():
    rules = []

    class Kept(RoundLearner):
        def rule(self, setting, rng):
            rules.append(Sampler(setting, rng))
            return rules[0]

    agent = agent_of(Kept(), Catalog([[0, 0], [1, 0]], "ab"))
    agent.add_items({"c": [0, 1]})
    rate(agent, 600, lambda decision: 2 + decision.action[1], np.random.default_rng(0))
    assert rules[0].setting.noise_scale == pytest.approx(12**-0.5 / 2, rel=0.15)
    assert agent.ask().item == "c"


def test_an_item_keeps_its_number_while_others_come_and_go_and_when_it_returns():
    agent = agent_of(Batches())
    agent.learn_from([("tea", 2), ("jam", 2), ("oats", 5), ("honey", 2)] * 50)
    agent.remove_items(["tea", "oats"])
    agent.add_items({"new": [1, 100], "oats": ITEMS.find("oats")})
    agent.learn_from([("new", 3)])
    decisions = [agent.ask() for _ in range(400)]
    assert {d.item: d.probability for d in decisions} == pytest.approx(
        {"jam": 0.05, "honey": 0.05, "new": 0.05, "oats": 0.85}
    )
    assert stats.binomtest(sum(d.item == "oats" for d in decisions), 400, 0.85).pvalue > 1e-3


class Holder(Saved):
    def __init__(self, value=None):
        self.value = value


@pytest.mark.parametrize(
    "value",
    [
        np.array([[np.inf, -np.inf], [np.nan, 0.1]]),
        np.arange(3, dtype=np.int8),
        np.zeros((0, 2), bool),
        np.float32(0.1),
        -np.inf,
        2**70,
        {b"key": [1, (2.5, None)], (1, 2): {"a": {3}}},
        deque([1, 2]),
    ],
    ids=repr,
)
def test_saving_keeps_values_and_their_types(value):
    (holder := Holder()).restore(as_json_holds(Holder(value).state()))
    assert repr(holder.value) == repr(value)


@pytest.mark.parametrize("value", [np.array(["text"]), iter([]), [Holder()]])
def test_what_could_not_be_loaded_is_refused_when_saving(value):
    class Keeping(RoundLearner):
        def rule(self, setting, rng):
            rule = Sampler(setting, rng)
            rule.learn = lambda action, reward: setattr(rule, "kept", value)
            return rule

    agent = agent_of(Keeping())
    agent.tell(agent.ask(), 3)
    with pytest.raises(InputError, match=r"cannot be saved: Sampler\.kept"):
        saved(agent)


@pytest.mark.parametrize(
    ("method", "wrong", "message"),
    [
        ("plan", lambda offers: 0, "planned 0 answers"),
        ("lottery", lambda offers: Lottery(np.ones(3) / 3), "chances of shape"),
        ("lottery", lambda offers: Lottery(np.ones(offers.items.shape)), "sum to"),
        ("learn", None, "plan, lottery and learn"),
    ],
)
@pytest.mark.parametrize("offer", [None, 2])
def test_a_broken_batch_rule_is_named(method, wrong, message, offer):
    class Broken(BatchLearner):
        def rule(self, setting, rng):
            setattr(rule := Counting(), method, wrong)
            return rule

    with pytest.raises(PluginError, match=message):
        simulate(TRIANGLE, Broken(), horizon=50, offer=offer)


def test_a_batch_rule_without_candidates_needs_a_list():
    with pytest.raises(InputError, match="needs a list of the vertices"):
        agent_of(Batches(), Diamond()).ask()
