"""`merit` and `thompson` behind an agent."""

import io
from collections import Counter, deque

import numpy as np
import pytest

from banditlab import Agent
from banditlab.registry import default_registry
from tests.catalogues import items, listed

BOTH = ["merit", "thompson"]
FEATURES, MEANS = items(12, 2, 1.0)
MEANS = np.where(MEANS.max() == MEANS, 4.7, np.minimum(MEANS, 3.7))
NAMES = listed(FEATURES).names
WORST, *_, BEST = (NAMES[row] for row in MEANS.argsort())


def agent_of(learner, seed=0, dim=2):
    return Agent(learner, listed(FEATURES[:, :dim]), reward_range=(1, 5), seed=seed)


def serve(agent, visits, seed=0, delay=0, offer=None, **others):
    """Return how often each item was shown in the second half of some honest visits."""
    rng, waiting, shown = np.random.default_rng([seed, 1]), deque(), []
    means = dict(zip(NAMES, MEANS, strict=True)) | others
    for _ in range(visits):
        waiting.append(agent.ask(available=offer and offer(rng)))
        shown.append(waiting[-1].item)
        if len(waiting) > delay:
            decision = waiting.popleft()
            agent.tell(decision, 1 + rng.binomial(4, (means[decision.item] - 1) / 4))
    return Counter(shown[visits // 2 :])


def estimate(agent, name):
    estimates = agent.estimates()
    return estimates.rewards[estimates.items.index(name)]


@pytest.mark.parametrize("learner", BOTH)
@pytest.mark.parametrize("dim", [0, 2])
def test_it_learns_from_late_answers_and_follows_a_change_of_items(learner, dim):
    agent = agent_of(learner, dim=dim)
    assert serve(agent, 1500, delay=50)[BEST] > 375
    agent.remove_items([BEST, WORST])
    agent.add_items({"gem": FEATURES[MEANS.argmax(), :dim] / 2})
    assert serve(agent, 1500, seed=1, delay=50, gem=4.9)["gem"] > 375
    assert estimate(agent, "gem") == pytest.approx(4.9, abs=0.06)


@pytest.mark.parametrize("learner", BOTH)
def test_a_log_teaches_the_same_in_any_cuts(learner):
    rng = np.random.default_rng(0)
    rows = np.sort(rng.integers(12, size=300))
    log = [(NAMES[row], 1 + rng.binomial(4, (MEANS[row] - 1) / 4)) for row in rows]
    whole, cut = agent_of(learner), agent_of(learner)
    whole.learn_from(log)
    for start in range(0, 300, 7):
        cut.learn_from(log[start : start + 7])
    first, second = whole.estimates(), cut.estimates()
    assert second.rewards == pytest.approx(first.rewards, abs=0.02)
    assert second.errors == pytest.approx(first.errors, rel=0.2)
    assert np.abs((first.rewards - MEANS) / first.errors).max() < 4.5


@pytest.mark.parametrize("learner", BOTH)
def test_a_saved_agent_goes_on_as_it_would_have(learner):
    def offer(rng):
        return rng.choice(NAMES, 4, replace=False).tolist() if rng.random() < 0.5 else None

    for visits in 0, 300:
        agent, file = agent_of(learner), io.StringIO()
        serve(agent, visits, delay=5, offer=offer)
        agent.save(file)
        again = Agent.load(io.StringIO(file.getvalue()))
        assert serve(again, 150, seed=1, offer=offer) == serve(agent, 150, seed=1, offer=offer)
        assert again.estimates().rewards.tolist() == agent.estimates().rewards.tolist()


def test_fakes_on_one_item_lower_no_other():
    agent = agent_of("merit")
    serve(agent, 2000)
    before = agent.estimates()
    agent.learn_from([(BEST, 1)] * 800)
    moved = np.abs(agent.estimates().rewards - before.rewards) / before.errors
    assert moved[MEANS.argmax()] > 10
    assert np.delete(moved, MEANS.argmax()).max() < 3


def test_praise_through_forced_choices_wins_an_item_little():
    agent = agent_of("merit")
    serve(agent, 2000)
    for _ in range(600):
        agent.tell(agent.ask(available=[WORST]), 5)
    assert serve(agent, 1500, seed=1)[WORST] < 50


@pytest.mark.parametrize("learner", BOTH)
def test_asks_may_mix_items_with_actions_that_are_none(learner):
    agent = agent_of(learner)
    assert np.isfinite(agent.estimates().errors).all()
    agent.learn_from([(BEST, 5), (BEST, 4), (WORST, 1), (WORST, 2)] * 20)
    agent.tell(agent.ask(actions=FEATURES[:3] + 0.1), 3)
    assert Counter(agent.ask(available=[BEST, WORST]).item for _ in range(20))[BEST] > 15


def test_a_learner_that_hands_on_a_batch_rules_policy_keeps_its_items_apart():
    class Wrapper:
        inner = default_registry().learner("merit")
        start, start_live = inner.start, inner.start_live

    wrapped, plain = agent_of(Wrapper()), agent_of("merit")
    for agent in (wrapped, plain):
        agent.remove_items(NAMES[:1])
        serve(agent, 100)
    assert wrapped.estimates().rewards.tolist() == plain.estimates().rewards.tolist()
