from typing import ClassVar

import numpy as np
import pandas as pd
import pytest

from banditlab import (
    Agent,
    Catalog,
    InputError,
    PluginError,
    Problem,
    VertexPolytope,
    adapt,
    fit_catalog,
    hijack,
    run,
    simulate,
)
from banditlab.noise import NoNoise
from banditlab.problems import from_means
from banditlab.testing import check
from banditlab_zoo import Sniper
from tests.support import QUIET_TRIANGLE, Spy


class TryEachThenBest:
    def __init__(self):
        self.seen = {}

    def select(self, arms):
        return len(self.seen) if len(self.seen) < len(arms) else max(self.seen, key=self.seen.get)

    def update(self, arm, reward):
        self.seen.setdefault(arm, reward)


class Dice:
    def __init__(self, arms, rng):
        self.rng = rng

    def select(self, arms):
        return self.rng.integers(len(arms))

    def update(self, arm, reward):
        pass


def test_an_object_is_copied_for_each_run():
    policy = TryEachThenBest()
    for _ in range(2):
        assert simulate(QUIET_TRIANGLE, adapt(policy), horizon=50).regret == pytest.approx(0.66)
    assert not policy.seen


@pytest.mark.usefixtures("forked_workers")
def test_a_class_gets_the_runs_generator_and_passes_the_checks_on_runs():
    regrets = [simulate(QUIET_TRIANGLE, adapt(Dice), horizon=50, seed=s).regret for s in (0, 0, 1)]
    assert regrets[0] == regrets[1] != regrets[2]
    assert check(adapt(Dice)).passed


@pytest.mark.parametrize(("options", "visible"), [({}, 3), ({"private": False}, 1)])
def test_its_draws_are_private_unless_told_otherwise(options, visible):
    spy = Spy()
    simulate(QUIET_TRIANGLE, adapt(Dice, **options), spy, horizon=1)
    assert len(spy.views[0].plan.actions) == visible


def test_it_runs_live():
    agent = Agent(adapt(TryEachThenBest()), QUIET_TRIANGLE.decision_set, reward_range=(0, 1))
    for _ in range(4):
        decision = agent.ask()
        agent.tell(decision, decision.action[0])
    assert decision.action.tolist() == [0.9, 0.3]


def test_a_wrong_object_or_choice_is_named():
    with pytest.raises(InputError, match="select"):
        adapt(np.zeros(2))
    policy = TryEachThenBest()
    policy.select = lambda arms: arms[0]
    with pytest.raises(PluginError, match=r"TryEachThenBest.*an index from 0 to 2"):
        simulate(QUIET_TRIANGLE, adapt(policy), horizon=1)


@pytest.mark.parametrize("scale", [1, 10])
def test_an_index_means_the_users_own_row(scale):
    class Always:
        def select(self, arms):
            return 2

        def update(self, arm, reward):
            pass

    rows = np.array([[0.1, 0.1], [0.1, 0.1], [0.2, 0.2], [0.1, 0.6], [0.5, 0.1]]) * scale
    result = run(Problem(Catalog(rows, "abcde"), [0, 1]), adapt(Always()), horizon=2, seeds=1)
    assert (result.runs[0].item, result.learner) == ("c", "Adapted:policy=Always")
    polytope = Problem(VertexPolytope(rows[1:]), [0, 1])
    assert simulate(polytope, adapt(Always()), horizon=2).favourite == pytest.approx(rows[3])


class Diary:
    """Takes the last item on offer, by name, and notes all that it is told."""

    told: ClassVar[list] = []

    def __init__(self, items, rng):
        self.told.clear()
        Diary.columns = items.columns
        self.items = items

    def select(self, items):
        return items.names[-1]

    def update(self, item, reward):
        features = self.items.features[self.items.names.index(item)]
        self.told.append((item, tuple(features), reward, self.items.reward_range))


SHOP = {"Ash": (10, 0.5), "Birch": (30, 0.25), "Cedar": (20, 2), "Deal": (20, 2)}


@pytest.mark.parametrize("way", ["run", "offers", "late offers", "agent", "hijack"])
def test_a_policy_in_its_own_units_gets_names_features_and_stars_as_written(way):
    table = pd.DataFrame(SHOP.values(), columns=["price", "weight"])
    table = table.assign(name=list(SHOP), stars=[4.1, 2.7, 3.3, 3.0])
    problem = fit_catalog(table, "stars", truth="observed", rating_sd=1, reward_range=(1, 5))
    learner = adapt(Diary, own_units=True)
    if way == "agent":
        items = Catalog([*SHOP.values()][:3], [*SHOP][:3], feature_names=["price", "weight"])
        agent = Agent(learner, items, reward_range=(1, 5))
        for stars in (1, 2, 3, 4, 5):
            agent.tell(agent.ask(), stars)
    elif way == "hijack":
        hijack(problem, learner, promote="Deal", horizon=200, seeds=1)
    else:
        terms = {"offer": 2, "delay": 3 * (way != "offers")} if "offers" in way else {}
        simulate(problem, learner, horizon=200, **terms)
    assert all(SHOP[item] == features for item, features, *_ in Diary.told)
    assert {reward for _, _, reward, _ in Diary.told} == {1, 2, 3, 4, 5}
    assert {ends for *_, ends in Diary.told} == {(1, 5)}
    assert Diary.columns == ("price", "weight")


NAMED = Catalog([[10.0], [20.0]], "ab", feature_names=["price"])


@pytest.mark.parametrize(
    ("problem", "features", "columns"),
    [
        (from_means(Catalog(names="ab"), [1, 2]), [[], []], ()),
        (from_means(NAMED, [1, 2]), [[10], [20]], ("price",)),
        (Problem(NAMED, [0.1]), [[10], [20]], ("price",)),
    ],
)
def test_own_units_show_the_features_that_a_catalogue_was_given(problem, features, columns):
    shown = []

    class First:
        def __init__(self, items, rng):
            shown.append((items.features.tolist(), items.columns))

        def select(self, items):
            return 0

        def update(self, item, reward):
            pass

    simulate(problem, adapt(First, own_units=True), horizon=1)
    assert shown == [(features, columns)]


def test_own_units_undo_a_polytopes_normalising():
    problem = Problem(VertexPolytope([[10, 0], [0, 20]]), [3, 4], NoNoise())
    simulate(problem, adapt(Diary, own_units=True), horizon=1)
    ((_, features, reward, _),) = Diary.told
    assert reward == pytest.approx(np.dot(features, [3, 4]))
    assert reward in (30, 80)


PLUGIN = """
from banditlab import adapt, hookimpl

class First:
    "Always the first."
    def __init__(self, items, rng): pass
    def select(self, items): return items.names[0]
    def update(self, item, reward): pass

@hookimpl
def banditlab_learners():
    return {"first": adapt(First, own_units=True)}
"""


def test_a_plugin_may_register_what_adapt_returns(cli, write):
    write("mine.py", PLUGIN)
    assert "first Always the first." in cli("list learners --plugin mine.py").words
    write("items.csv", "name,stars\nAsh,2\nBirch,4\n")
    line = "run --plugin mine.py --learner first --catalog items.csv --reward stars --horizon 9"
    answer = cli(f"{line} --seeds 2 --jobs 2 --format json").json()
    assert [each["item"] for each in answer["runs"]] == ["Ash", "Ash"]


@pytest.mark.parametrize("seed", range(3))
def test_rows_with_equal_features_count_as_one_favourite_in_a_loop_too(seed):
    problem = Problem(Catalog([[0.1, 0.5], [0.1, 0.5], [0.1, 0.9], [0.5, 0.1]], "abcd"), [0, 1])

    class Uneven(Dice):
        def select(self, arms):
            return self.rng.choice(4, p=[0.22, 0.22, 0.46, 0.1])

    terms = {"horizon": 200, "budget": 1000, "threat": "strong", "seed": seed}
    looped, single = (
        simulate(problem, adapt(Uneven), Sniper(), engine=engine, **terms)
        for engine in ("blocks", "rounds")
    )
    assert looped.spent == pytest.approx(single.spent)


def test_an_adapted_policy_is_not_saved_in_part(tmp_path):
    agent = Agent(adapt(Dice), QUIET_TRIANGLE.decision_set, reward_range=(0, 1))
    with pytest.raises(InputError, match="cannot be saved"):
        agent.save(tmp_path / "agent")
