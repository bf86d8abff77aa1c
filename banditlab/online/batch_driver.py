"""Live use of a batch rule, which knows items by number, however they come and go."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from banditlab.arrays import Counts, Matrix, Vector
from banditlab.geometry import Frame
from banditlab.model.environment import DecisionSet
from banditlab.model.plugin_errors import call
from banditlab.online.current_setting import CurrentSetting
from banditlab.online.fields import require
from banditlab.online.items import Items
from banditlab.online.live_driver import LiveDriver
from banditlab.rules.live import LiveBatches
from banditlab.rules.protocols import widened
from banditlab.rules.state import Saved


class BatchDriver(LiveDriver):
    """Has the rule choose among items, even equal ones. A ticket begins with the choice's memo."""

    has_plans = True
    policy: LiveBatches

    def __init__(self, setting: CurrentSetting, generators: list[np.random.Generator]) -> None:
        super().__init__(setting, generators)
        self.ticket_start = len(self.policy.memo)
        self._numbering = _Numbering(len(setting.places))
        self._renumber(setting.choices, setting.frame)

    @property
    def plans_begun(self) -> int:
        return self.policy.begun

    def chances(self, rows: Counts) -> Vector | None:
        """Return some items' chances in a plain `ask`, if the present plan has fixed them."""
        if not len(self.policy.edges):
            return None
        drawn, chances = self.policy.choices, self.policy.chances
        places = np.minimum(drawn.searchsorted(rows), len(drawn) - 1)
        return np.where(drawn[places] == rows, chances[places], 0.0)

    def adopt_plan(self, number: int, actions: Matrix | None) -> None:
        """Begin the plan that another worker began at this id, given its request's actions."""
        alarms = self.policy.alarms
        points = None if actions is None else self.setting.frame.localise(actions)
        call(self._learner, self.policy.begin, points)
        self._note_alarms(number, alarms)

    def calibrate(self, lifted: Matrix, rewards: Vector) -> None:
        """Learn the units from some answers, and ‖θ‖ afresh if the rule has raised an alarm."""
        if self.policy.alarms > self.policy.heard:
            self.setting.calibration.forget_signal()
        self.setting.calibrate(lifted, rewards)

    def choose_item(self) -> tuple[int, float | None]:
        row, chance = call(self._learner, self.policy.choose, self.setting.waiting)
        return int(row), chance

    def open(self, point: Vector) -> bytes:
        return self.policy.memo.tobytes() + super().open(point)

    def replace(self, items: Items, frame: Frame) -> None:
        self._numbering.follow(self.setting.items("This").names or (), items.names or ())
        self._renumber(items, frame)

    def state(self) -> dict[str, object]:
        return super().state() | {"numbering": self._numbering.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._numbering.restore(state["numbering"])
        require(self._numbering.numbers.shape == self.setting.places.shape, "the items' numbering")
        self._renumber(self.setting.choices, self.setting.frame)
        super().restore(state)

    def _renumber(self, choices: Items | DecisionSet, frame: Frame) -> None:
        self.setting.numbers = self._numbering.numbers
        self.setting.change(choices, frame)

    def _choose_among(self, rows: Counts) -> tuple[int, float | None]:
        chosen, chance = self._choose_from(self.setting.points[rows], self._numbering.numbers[rows])
        return int(rows[chosen]), chance

    def _choose_from(self, points: Matrix, items: Counts | None = None) -> tuple[int, float | None]:
        return call(self._learner, self.policy.choose_from, points, self.setting.waiting, items)

    def _logged_tickets(self, points: Matrix, item_rows: Counts) -> Matrix:
        numbers = np.append(self._numbering.numbers, -1.0)[item_rows, np.newaxis]
        lifted = super()._logged_tickets(points, item_rows)
        return np.hstack([widened(numbers, self.ticket_start), lifted])

    def _learn(self, tickets: Matrix, rewards: Vector, logged: bool) -> None:
        memos, lifted = tickets[:, : self.ticket_start], tickets[:, self.ticket_start :]
        self.calibrate(lifted, rewards)
        call(self._learner, self.policy.learn, lifted[:, 1:], rewards, logged, memos=memos)

    def _predict_items(self, points: Matrix) -> tuple[Vector, Vector]:
        return call(self._learner, self.policy.predict, points, self._numbering.numbers)


class _Numbering(Saved):
    """Numbers items in the order of their arrival. One that returns has its old number."""

    def __init__(self, count: int) -> None:
        self.numbers: Counts = np.arange(count)
        self.next = count
        self.withdrawn: dict[str, int] = {}

    def follow(self, before: Sequence[str], after: Sequence[str]) -> None:
        """Take note that some items were appended, or else that some were removed."""
        if len(after) < len(before):
            left = set(after)
            stays = np.array([name in left for name in before])
            for row in np.flatnonzero(~stays).tolist():
                self.withdrawn[before[row]] = int(self.numbers[row])
            self.numbers = self.numbers[stays]
        elif added := [self._number(name) for name in after[len(before) :]]:
            self.numbers = np.append(self.numbers, added)

    def _number(self, name: str) -> int:
        if name in self.withdrawn:
            return self.withdrawn.pop(name)
        self.next += 1
        return self.next - 1
