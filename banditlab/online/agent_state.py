"""All that an agent holds in memory, and each way in which that changes."""

from collections.abc import Callable, Mapping
from typing import Any, cast

import attrs
import numpy as np

from banditlab.errors import InputError
from banditlab.geometry import Catalog, Frame
from banditlab.model.environment import DecisionSet
from banditlab.model.protocols import Learner
from banditlab.online.alarms import RatingWatch
from banditlab.online.batch_driver import BatchDriver
from banditlab.online.changes import Added, Answered, Change, Logged, Opened, Planned, Removed
from banditlab.online.current_setting import CurrentSetting
from banditlab.online.fields import require, saved_count
from banditlab.online.items import Items
from banditlab.online.live_driver import LiveDriver
from banditlab.online.open_decisions import Closed, OpenDecisions
from banditlab.online.plan_driver import PlanDriver
from banditlab.online.saved_sets import describe_set
from banditlab.online.terms import AgentTerms
from banditlab.online.values import Alarm, Decision, label_of
from banditlab.online.visitors import Visitors


class AgentState:
    """A live policy's catalogue is in its driver, and not in `source`."""

    def __init__(
        self,
        learner: Learner,
        source: DecisionSet | None,
        terms: AgentTerms,
        driver: PlanDriver | LiveDriver,
        decisions: OpenDecisions,
    ) -> None:
        self.learner, self.terms = learner, terms
        self.driver, self.decisions = driver, decisions
        self.source = None if self.items else source
        self.feature_names = source.feature_names if isinstance(source, Catalog) else ()
        self.watch, self.visitors = RatingWatch(terms), Visitors(terms.visitor_days)
        self.labels: dict[int, str | int] = {}
        """What each open decision showed."""
        self.raised: list[Alarm] = []
        """The alarms that are yet to be logged."""
        self.changes: list[Change] | None = None
        """With a store, the changes that are yet to be written to it."""
        self._described: dict[str, object] | None = None

    @property
    def live(self) -> LiveDriver:
        """The driver, where the caller has made sure of its kind."""
        return cast(LiveDriver, self.driver)

    @property
    def setting(self) -> CurrentSetting:
        return self.live.setting

    @property
    def items(self) -> Items | None:
        """A live policy's named items."""
        choices = self.setting.choices if isinstance(self.driver, LiveDriver) else None
        return choices if isinstance(choices, Items) and choices.names is not None else None

    def record(self, change: Change) -> None:
        """Note a change for the store, if there is one."""
        if self.changes is not None:
            self.changes.append(change)

    def open(self, opened: Opened) -> None:
        """Await the answer to a decision."""
        self.labels[opened.decision.id] = label_of(opened.decision)
        self.visitors.add(opened)
        for closed in self.decisions.add(opened.ticket):
            self._close(closed)
        self.record(opened)

    def tell(self, answers: list[tuple[Decision | int, float]]) -> list[bool]:
        """Take all of some answers or none, and tell which were of use."""
        forgives = self.changes is not None or self.visitors.key is not None
        numbers: dict[int, None] = {}
        checked = []
        for decision, reward in answers:
            number = self._id_of(decision)
            if not forgives and (number in numbers or not self.decisions.awaits(number)):
                raise InputError(f"Decision {number} was already answered, or has expired.")
            numbers[number] = None
            checked.append((number, reward))
        return [self._answer(number, reward) for number, reward in checked]

    def apply(self, change: Added | Removed | Logged, reframes: bool = True) -> None:
        """Change the items, or learn from a log. A refusal changes nothing."""
        driver, setting, frame = self.live, self.setting, self.setting.frame
        if isinstance(change, Logged):
            driver.learn_from(*change)
            self.watch.add_log(*change)
            if self.changes is not None:  # features may have come as any kind of row
                played = [x if isinstance(x, str) else np.array(x, float) for x in change.played]
                change = change._replace(played=played)
        elif isinstance(change, Added):
            items = setting.items("add_items").plus(*change)
            driver.replace(items, setting.locate(change.features)[0] if reframes else frame)
        else:
            driver.replace(setting.items("remove_items").less(change.names), frame)
            self.visitors.plan_start = self.decisions.next_id
        if setting.frame is not frame:
            self.record(setting.frame)
        self.record(change)

    def replay(self, change: Change) -> None:
        """Make a change that another worker made."""
        driver, number = self.driver, self.decisions.next_id
        if isinstance(change, Opened):
            require(change.decision.id == number, "a decision's id")
            driver.adopt(number, change.ticket)
            self.open(change)
        elif isinstance(change, Answered):
            self._answer(change.id, change.reward)
        elif isinstance(change, Planned):
            if isinstance(driver, BatchDriver):
                driver.adopt_plan(number, change.actions)
            elif isinstance(driver, PlanDriver):
                driver.adopt_state(change.state or {})
            if driver.has_plans:
                self.visitors.plan_start = number
        elif isinstance(change, Frame):  # this processor might choose other axes
            self.setting.change(self.setting.choices, change)
        else:
            self.apply(change, reframes=False)
        self.raised.clear()  # its own worker has logged them

    def frozen(self, spec: str) -> Callable[[], dict[str, object]]:
        """Copy what changes, and return what makes a saved agent of it, which needs no lock."""
        driver, decisions, labels = self.driver, self.decisions.copy(), self.labels.copy()
        learnt, width, items = driver.state(), driver.ticket_width, self.items
        generators = [rng.bit_generator.state for rng in driver.generators]
        watch, visitors = self.watch.copy(), self.visitors.copy()
        if not items and self.source is not None:
            self._described = self._described or describe_set(self.source)
        return lambda: {
            "learner": spec,
            "terms": attrs.asdict(self.terms),
            "generators": generators,
            "live" if isinstance(driver, LiveDriver) else "plans": learnt,
            "open": decisions.state(width),
            "decision_set": describe_set(items) if items else self._described,
            "service": {
                "feature_names": self.feature_names,
                "labelled": list(labels),
                "labels": list(labels.values()),
                "watch": watch.state(),
                "visitors": visitors.state(),
            },
        }

    def restore(self, service: Mapping[str, Any]) -> None:
        """Continue from the part of a saved agent that is neither its driver nor its decisions."""
        require(all(isinstance(label, str | int) for label in service["labels"]), "a label")
        numbers = map(saved_count, service["labelled"])
        self.labels = dict(zip(numbers, service["labels"], strict=True))
        names = tuple(service["feature_names"])
        require(all(isinstance(name, str) for name in names), "a feature's name")
        self.feature_names = names or self.feature_names
        self.watch.restore(service["watch"])
        self.visitors.restore(service["visitors"])

    def _id_of(self, decision: Decision | int) -> int:
        if not isinstance(decision, Decision):
            return self.decisions.checked_id(decision)
        number, label = self.decisions.checked_id(decision.id), label_of(decision)
        if (known := self.labels.get(number, label)) != label:
            shown, given = (repr(x) if isinstance(x, str) else "a row" for x in (known, label))
            raise InputError(
                f"Decision {number} showed {shown}, but this one has "
                f"{'another' if shown == given else given}: another agent made it. "
                "Without store=, an agent is for one process."
            )
        return number

    def _answer(self, number: int, reward: float) -> bool:
        awaited = used = self.decisions.awaits(number)
        if awaited:
            used = self.decisions.counts(number)
            closed = self.decisions.answer(number, self.terms.scaled(reward))
            learnt = [self._close(each) for each in closed]
            used = learnt[0] if learnt else used
        self.record(Answered(number, reward, used, not awaited))
        return used

    def _close(self, closed: Closed) -> bool:
        label = self.labels.pop(closed.id, None)
        if not any(closed.ticket):
            return False
        used = self.driver.close(closed)
        if closed.reward is not None:
            if not self.driver.has_plans:
                self.visitors.count_answer(self.decisions.next_id)
            if isinstance(label, str) and (
                alarm := self.watch.add(label, closed.id, closed.reward)
            ):
                self.raised.append(alarm)
        return used
