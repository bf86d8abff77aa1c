"""Live use of a learner that has a policy for it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, cast

import attrs
import numpy as np
from numpy.typing import ArrayLike

from banditlab.arrays import Counts, Matrix, Vector
from banditlab.errors import InputError
from banditlab.geometry import Frame
from banditlab.model.plugin_errors import call
from banditlab.online.current_setting import CurrentSetting
from banditlab.online.fields import saved_array, saved_count
from banditlab.online.items import Items, checked_features
from banditlab.online.open_decisions import Closed
from banditlab.online.values import MOST_ALARMS, Decision, Estimates
from banditlab.rules.live import LiveRounds
from banditlab.rules.protocols import checked_row
from banditlab.text import plural

_NUMBERS_A_PART = 2**22


class LiveDriver:
    """Serves requests with a policy that chooses among distinct points. A ticket is (1, point)."""

    has_plans = False
    """Whether one lottery serves many decisions."""

    def __init__(self, setting: CurrentSetting, generators: list[np.random.Generator]) -> None:
        self.setting, self.generators = setting, generators
        self._learner, self.policy = setting.learner, setting.policy
        self.ticket_start = 0
        """How many numbers a ticket has before its (1, point)."""
        self._disagreements: tuple[int, ...] = ()

    @property
    def ticket_width(self) -> int:
        return self.ticket_start + len(self.setting.waiting)

    @property
    def plans_begun(self) -> int:
        return 0

    def ask(self, number: int) -> tuple[Decision, bytes]:
        """Return a decision among all the choices, with this id, and its ticket."""
        setting, alarms = self.setting, self.policy.alarms
        if not isinstance(items := setting.choices, Items):
            chosen, chance = call(self._learner, self.policy.choose, setting.waiting)
            action = np.array(chosen, dtype=np.float64)
            decision = Decision(number, action, None, chance)
            return self._opened(decision, setting.frame.localise(action), alarms)
        if not len(items.first):
            raise InputError("There are no items left to choose from. Add some with add_items.")
        return self._served(number, items, *self.choose_item(), alarms)

    def ask_items(
        self, number: int, count: int, rows: Counts | None
    ) -> Iterator[tuple[Decision, bytes]]:
        """Yield decisions for different items, each chosen from those that are left."""
        if not isinstance(items := self.setting.choices, Items):
            items = self.setting.items("Without actions=, ask_many")
        rows = np.arange(len(items.features)) if rows is None else rows
        _require_enough(count, len(rows), "item")
        for turn in range(count):
            alarms = self.policy.alarms
            row, chance = self._choose_among(rows)
            rows = rows[rows != row]
            yield self._served(number + turn, items, row, chance, alarms)

    def ask_actions(
        self, number: int, count: int, actions: Matrix
    ) -> Iterator[tuple[Decision, bytes]]:
        """Yield decisions for different rows of a request's own actions."""
        _require_enough(count, len(actions), "action")
        points, rows = self.setting.admit(actions), np.arange(len(actions))
        for turn in range(count):
            alarms = self.policy.alarms
            place, chance = self._choose_from(points[rows])
            row, rows = int(rows[place]), rows[rows != rows[place]]
            decision = Decision(number + turn, actions[row].copy(), None, chance, row)
            yield self._opened(decision, points[row], alarms)

    def choose_item(self) -> tuple[int, float | None]:
        """Return the row of one of all the items, and its chance."""
        items = cast(Items, self.setting.choices)
        if len(items.first) == 1:
            return self._one_of(items.twins(0), 1.0)
        place, chance = call(self._learner, self.policy.choose, self.setting.waiting)
        twins = items.twins(checked_row(self._learner, place, len(items.first)))
        return self._one_of(twins, chance)

    def open(self, point: Vector) -> bytes:
        """Await an answer for the point that was just chosen, and return its ticket."""
        lifted = np.concatenate([[1.0], point])
        self.setting.waiting += lifted[:, np.newaxis] * lifted
        return lifted.tobytes()

    def adopt(self, number: int, ticket: bytes) -> None:
        """Take note of a decision that another worker opened."""
        lifted = self._read(ticket)[self.ticket_start :]
        self.setting.waiting += lifted[:, np.newaxis] * lifted
        if isinstance(self.policy, LiveRounds):
            self.policy.left -= 1

    def close(self, closed: Closed) -> bool:
        """Learn from a decision that is over, and tell whether it was of use."""
        ticket, waiting = self._read(closed.ticket), self.setting.waiting
        lifted = ticket[self.ticket_start :]
        waiting -= lifted[:, np.newaxis] * lifted
        if not waiting[0, 0]:
            waiting.fill(0.0)  # of what rounding left behind
        if closed.reward is not None:
            self._learn(ticket[np.newaxis], np.array([closed.reward]), logged=False)
        return closed.reward is not None

    def learn_from(self, played: Sequence[Any], rows: Counts, rewards: Vector) -> None:
        """Learn from a log, in which each reward is for one of some names or features."""
        setting, actions, item_rows = self.setting, list(played), np.full(len(played), -1)
        for place, name in enumerate(played):
            if isinstance(name, str):
                item_rows[place] = row = (items := setting.items("A log of names")).row_of(name)
                actions[place] = items.features[row]
        features = checked_features(actions, "The log's actions", len(setting.frame.origin))
        tickets = self._logged_tickets(setting.admit(features), item_rows)
        # A policy may give each part a baseline of its own, so a sorted log is mixed first.
        parts = 1 + len(rows) * self.ticket_width // _NUMBERS_A_PART
        order = np.random.default_rng(0).permutation(len(rows))
        for part in np.array_split(order, parts):
            self._learn(tickets[rows[part]], rewards[part], logged=True)

    def replace(self, items: Items, frame: Frame) -> None:
        """Serve these items from now on, in this frame."""
        self.setting.change(items, frame)

    def estimates(self, given: ArrayLike | None) -> Estimates:
        """Return what the policy believes of some actions, or of all the items."""
        setting, terms, dim = self.setting, self.setting.terms, self.setting.frame.dim
        if given is None:
            names = setting.items("Without actions=, estimates").names or ()
            means, errors = self._predict_items(setting.points[setting.places])
        else:
            actions = checked_features(given, "The actions", len(setting.frame.origin))
            names, points = (), setting.locate(actions)[1]
            means, errors = call(self._learner, self.policy.predict, points[:, :dim])
            errors = np.where((np.abs(points[:, dim:]) > 1e-6).any(axis=1), np.inf, errors)
        learnt = terms.unit * setting.calibration.noise
        return Estimates(
            items=names,
            rewards=terms.reward_range[0] + terms.unit * (1 + means),
            errors=terms.unit * errors,
            rating_sd=learnt if terms.rating_sd is None else terms.rating_sd,
            disagreements=self._disagreements,
        )

    def state(self) -> dict[str, object]:
        """Return a copy of all that changes, apart from the items."""
        return {
            "frame": attrs.asdict(self.setting.frame),
            "calibration": self.setting.calibration.state(),
            "waiting": self.setting.waiting.copy(),
            "disagreements": self._disagreements,
            "numbering": {},
            "policy": dict(call(self._learner, self.policy.state)),
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        """Continue from a state, whose frame and calibration the setting was made with."""
        self.setting.waiting = saved_array(state["waiting"], *self.setting.waiting.shape)
        self._disagreements = tuple(map(saved_count, state["disagreements"]))
        call(self._learner, self.policy.restore, state["policy"])

    def _choose_among(self, rows: Counts) -> tuple[int, float | None]:
        places = self.setting.places[rows]
        distinct = np.unique(places)
        chosen, chance = self._choose_from(self.setting.points[distinct])
        return self._one_of(rows[places == distinct[chosen]], chance)

    def _choose_from(self, points: Matrix) -> tuple[int, float | None]:
        if len(points) == 1:
            return 0, 1.0
        row, chance = call(self._learner, self.policy.choose_from, points, self.setting.waiting)
        return checked_row(self._learner, row, len(points)), chance

    def _one_of(self, twins: Counts, chance: float | None) -> tuple[int, float | None]:
        """Pick one of some items with equal features."""
        row = twins[self.generators[1].integers(len(twins)) if len(twins) > 1 else 0]
        return int(row), chance and chance / len(twins)

    def _logged_tickets(self, points: Matrix, item_rows: Counts) -> Matrix:
        """Return a ticket for each of a log's points. One that is no item has the row −1."""
        return np.column_stack([np.ones(len(points)), points])

    def _learn(self, tickets: Matrix, rewards: Vector, logged: bool) -> None:
        self.setting.calibrate(tickets, rewards)
        call(self._learner, self.policy.learn, tickets[:, 1:], rewards, logged)

    def _predict_items(self, points: Matrix) -> tuple[Vector, Vector]:
        return call(self._learner, self.policy.predict, points)

    def _served(
        self, number: int, items: Items, row: int, chance: float | None, alarms: int
    ) -> tuple[Decision, bytes]:
        name = items.names[row] if items.names else None
        decision = Decision(number, items.features[row].copy(), name, chance)
        return self._opened(decision, self.setting.points[self.setting.places[row]], alarms)

    def _opened(self, decision: Decision, point: Vector, alarms: int) -> tuple[Decision, bytes]:
        self._note_alarms(decision.id, alarms)
        return decision, self.open(point)

    def _note_alarms(self, number: int, before: int) -> None:
        if self.policy.alarms > before:
            self._disagreements = (*self._disagreements, number)[-MOST_ALARMS:]

    def _read(self, ticket: bytes) -> Vector:
        """Return a ticket's numbers, with zeros on the axes that have come since."""
        return np.frombuffer(ticket.ljust(8 * self.ticket_width, b"\0"))


def _require_enough(count: int, there: int, noun: str) -> None:
    if count > there:
        raise InputError(f"Cannot choose {count:,} from {plural(there, noun)}.")
