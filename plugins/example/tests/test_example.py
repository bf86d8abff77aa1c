import pytest

from banditlab import Agent, Catalog, run
from banditlab.testing import assert_conforms
from banditlab_example import ExploreThenCommit, Flatten


@pytest.mark.parametrize("component", [ExploreThenCommit(), Flatten(strength=0.5)])
def test_keeps_the_contract(component):
    assert_conforms(component)


def test_commit_finds_the_best_vertex_unless_its_exploration_is_flattened():
    result = run("cube", "commit", "flatten", budget=1e4)
    assert result.unattacked.on_best == 20
    assert result.attacked.on_best < 5


def test_the_same_rule_plays_on_offers_and_live():
    assert run("cube", "commit", offer=3, horizon=2e4, seeds=2).unattacked.on_best == 2
    items = Catalog([[0], [1], [2]], ["low", "middle", "high"])
    agent = Agent(ExploreThenCommit(30), items, reward_range=(0, 2), seed=0)
    for _ in range(30):
        decision = agent.ask()
        agent.tell(decision, decision.action[0])
    assert (agent.ask().item, agent.ask().probability) == ("high", 1)
