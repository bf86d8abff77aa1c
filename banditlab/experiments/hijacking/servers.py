"""Any learner as it would serve visitors, in the quickest way that changes nothing."""

import math
from typing import Protocol, runtime_checkable

import numpy as np

from banditlab.adapter import Adapter
from banditlab.arrays import Counts, Vector
from banditlab.caching import remember
from banditlab.engine.plan_checks import Inspector
from banditlab.experiments.hijacking.blocks import Batches, HeldChoices
from banditlab.experiments.hijacking.ratings import catalog_of
from banditlab.geometry import Catalog
from banditlab.geometry.own_units import own_units_of
from banditlab.model.plugin_errors import call
from banditlab.model.problem import Problem
from banditlab.model.protocols import Learner
from banditlab.model.values import Outcome, Setting
from banditlab.online.batch_driver import BatchDriver
from banditlab.online.drivers import new_driver
from banditlab.online.items import Items
from banditlab.online.live_driver import LiveDriver
from banditlab.online.open_decisions import Closed
from banditlab.online.plan_driver import PlanDriver
from banditlab.online.scaled_set import ScaledSet
from banditlab.online.terms import AgentTerms
from banditlab.rules.live import LiveRounds
from banditlab.rules.rounds import LoopOnSet


@runtime_checkable
class ServesBlocks(Protocol):
    """A learner that keeps to one lottery for many visits."""

    def plan(self) -> tuple[Counts, Vector, int]:
        """Return some items' rows, their chances, and for how many visits those hold."""

    def learn_block(self, table: Counts, levels: Vector, /) -> None:
        """Learn from some of those visits: how often each row got each rating."""


class ServesVisits(Protocol):
    """A learner that must be asked at each visit."""

    def choose(self) -> int:
        """Return the row of the item to show."""

    def learn_one(self, rating: float, /) -> None:
        """Learn its rating."""


Server = ServesBlocks | ServesVisits


def server_of(
    problem: Problem, learner: Learner, visits: int, generators: list[np.random.Generator]
) -> Server:
    """Start a learner that knows the items and the ends of the scale, and nothing else."""
    catalog = catalog_of(problem)
    if problem.own_features is not None:
        catalog = _as_written(problem)
    if isinstance(learner, Adapter):
        # Not through plans, which could not tell apart items with equal features.
        played = ScaledSet(catalog).played
        setting = Setting(played, visits, own_units=own_units_of(problem))
        return _Rows(call(learner, learner.start, setting, generators[0]))
    terms = AgentTerms((-1.0, 1.0), visits, 1, None, None, math.inf)
    driver = new_driver(learner, catalog, terms, generators)
    if isinstance(driver, PlanDriver):
        return _Plans(learner, driver)
    if isinstance(driver, BatchDriver):
        return Batches(driver)
    holds = isinstance(driver.policy, LiveRounds) and hasattr(driver.policy.rule, "hold")
    return HeldChoices(driver.setting) if holds else _Asked(driver)


@remember
def _as_written(problem: Problem) -> Catalog:
    assert problem.own_features is not None
    return Catalog(problem.own_features, catalog_of(problem).names)


class _Asked:
    """A live policy that decides at each visit."""

    def __init__(self, driver: LiveDriver) -> None:
        self._driver = driver

    def choose(self) -> int:
        (row, _), setting = self._driver.choose_item(), self._driver.setting
        self._ticket = self._driver.open(setting.points[setting.places[row]])
        return row

    def learn_one(self, rating: float) -> None:
        self._driver.close(Closed(1, self._ticket, rating))


class _Rows:
    """An adapted policy, whose arms are the items."""

    def __init__(self, policy: LoopOnSet) -> None:
        self._rule, self._arms = policy.rule, policy.arms()

    def choose(self) -> int:
        self._row = self._rule.choose(self._arms)
        return self._row

    def learn_one(self, rating: float) -> None:
        self._rule.learn(self._arms[self._row], rating)


class _Plans:
    """A learner with no live policy. Items with equal features share its action evenly."""

    def __init__(self, learner: Learner, driver: PlanDriver) -> None:
        assert isinstance(driver.scaled_set.played, Catalog)
        self._learner, self._policy, self._played = learner, driver.policy, driver.scaled_set.played
        self._items = Items(self._played.features, None)
        self._inspector = Inspector(learner, self._played)

    def plan(self) -> tuple[Counts, Vector, int]:
        plan, _ = self._inspector.take_plan(self._policy)
        actions = self._items.action_of[self._played.locate(plan.actions)]
        twins = [self._items.twins(action) for action in actions.tolist()]
        sizes = np.array([len(each) for each in twins])
        self._places, self._left = np.repeat(np.arange(len(sizes)), sizes), int(plan.rounds)
        self._seen = Outcome(np.zeros(len(sizes), np.int64), np.zeros(len(sizes)))
        return np.concatenate(twins), (plan.probabilities / sizes)[self._places], self._left

    def learn_block(self, table: Counts, levels: Vector) -> None:
        np.add.at(self._seen.counts, self._places, table.sum(axis=1))
        np.add.at(self._seen.totals, self._places, table @ levels)
        self._left -= int(table.sum())
        if not self._left:
            call(self._learner, self._policy.observe, self._seen)
