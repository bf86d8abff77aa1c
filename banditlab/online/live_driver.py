"""Live use of a learner that has a policy for it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, cast

import attrs
import numpy as np
from numpy.typing import ArrayLike

from banditlab.arrays import Counts, Matrix, Vector, read_only
from banditlab.capabilities import LivePolicy, LiveSetting, PlaysLive, offers
from banditlab.errors import InputError
from banditlab.geometry import Frame
from banditlab.geometry.queries import listing
from banditlab.geometry.scaling import as_catalog
from banditlab.model.environment import DecisionSet
from banditlab.model.plugin_errors import call, fault
from banditlab.online.calibration import Calibration
from banditlab.online.fields import saved_array, saved_count
from banditlab.online.items import Items, checked_features
from banditlab.online.open_decisions import Closed
from banditlab.online.terms import AgentTerms
from banditlab.online.values import Decision, Estimates
from banditlab.online.whitening import near_points, some_vertices, spanning, whitening
from banditlab.text import plural

_MOST_ALARMS = 1000
_NUMBERS_A_PART = 2**22


def plays_live(learner: object) -> bool:
    """Tell whether a learner has a live policy, and not just one that a new `start` overrules."""
    kinds = type(learner).__mro__
    plain, live = (
        next((k for k in kinds if n in vars(k)), object) for n in ("start", "start_live")
    )
    agree = plain.__module__ == live.__module__ or kinds.index(live) < kinds.index(plain)
    return agree and offers(learner, PlaysLive)


def choices_of(decision_set: DecisionSet) -> Items | DecisionSet:
    """Return a set's items or its vertices, or the set itself if it has no list."""
    if catalog := as_catalog(decision_set):
        return Items(catalog.features, catalog.names)
    listed = listing(decision_set)
    return decision_set if isinstance(listed, str) else Items(listed, None)


class LiveDriver:
    """Keeps a live policy's setting up to date. A ticket is (1, point)."""

    def __init__(
        self,
        learner: object,
        choices: Items | DecisionSet,
        terms: AgentTerms,
        generators: list[np.random.Generator],
        saved: tuple[Frame, Calibration] | None = None,
    ) -> None:
        self._learner, self.choices, self.generators = learner, choices, generators
        self._terms = terms
        if saved is None:
            sample = choices.features if isinstance(choices, Items) else some_vertices(choices)
            saved = (frame := whitening(sample)), Calibration(frame.dim, terms.noise)
        self.frame, self._calibration = saved
        self._points = _points_of(choices, self.frame)
        self.waiting: Matrix = np.zeros((self.ticket_width, self.ticket_width))
        self._disagreements: tuple[int, ...] = ()
        start = cast(PlaysLive, learner).start_live
        self.policy = call(learner, start, self._setting(), generators[0])
        if not isinstance(self.policy, LivePolicy):
            kind = type(self.policy).__name__
            raise fault(learner, f"returned {kind} from start_live; return a LivePolicy.")

    @property
    def ticket_width(self) -> int:
        return 1 + self.frame.dim

    def items(self, user: str) -> Items:
        """Return the named items, or say that `user` needs some."""
        if not isinstance(self.choices, Items) or self.choices.names is None:
            raise InputError(f"{user} needs a Catalog, and this agent has another kind of set.")
        return self.choices

    def ask(self, number: int) -> tuple[Decision, bytes]:
        """Return a decision among all the choices, with this id, and its ticket."""
        items, policy, alarms = self.choices, self.policy, self.policy.alarms
        if not isinstance(items, Items):
            chosen, chance = call(self._learner, policy.choose, self.waiting)
            action = np.array(chosen, dtype=np.float64)
            decision = Decision(number, action, None, chance)
            return self._opened(decision, self.frame.localise(action), alarms)
        if not len(items.first):
            raise InputError("There are no items left to choose from. Add some with add_items.")
        chosen, chance = 0, 1.0
        if len(items.first) > 1:
            chosen, chance = call(self._learner, policy.choose, self.waiting)
        twins = items.twins(self._checked(chosen, len(items.first)))
        return self._serve(number, items, twins, chance, alarms)[1]

    def ask_items(
        self, number: int, count: int, available: Iterable[object] | None
    ) -> Iterator[tuple[Decision, bytes]]:
        """Yield decisions for different items, each chosen from those that are left."""
        if available is None and isinstance(items := self.choices, Items):
            rows: Counts = np.arange(len(items.features))
        else:
            items = self.items("Without actions=, ask_many" if available is None else "available=")
            rows = items.rows_of(available, "available")
        _require_enough(count, len(rows), "item")
        for turn in range(count):
            alarms, actions = self.policy.alarms, items.action_of[rows]
            distinct = np.unique(actions)
            place, chance = self._choose_from(cast(Matrix, self._points)[distinct])
            twins = rows[actions == distinct[place]]
            row, served = self._serve(number + turn, items, twins, chance, alarms)
            rows = rows[rows != row]
            yield served

    def ask_actions(
        self, number: int, count: int, given: ArrayLike
    ) -> Iterator[tuple[Decision, bytes]]:
        """Yield decisions for different rows of a request's own actions."""
        actions = checked_features(given, "The actions", len(self.frame.origin))
        _require_enough(count, len(actions), "action")
        points, rows = self._admit(actions), np.arange(len(actions))
        for turn in range(count):
            alarms = self.policy.alarms
            place, chance = self._choose_from(points[rows])
            row, rows = int(rows[place]), rows[rows != rows[place]]
            decision = Decision(number + turn, actions[row].copy(), None, chance, row)
            yield self._opened(decision, points[row], alarms)

    def close(self, closed: Closed) -> bool:
        """Learn from a decision that is over, and tell whether it was of use."""
        lifted = np.frombuffer(closed.ticket.ljust(8 * self.ticket_width, b"\0"))
        self.waiting -= lifted[:, np.newaxis] * lifted
        if not self.waiting[0, 0]:
            self.waiting.fill(0.0)  # of what rounding left behind
        if closed.reward is not None:
            self._learn(lifted[np.newaxis], np.array([closed.reward]), logged=False)
        return closed.reward is not None

    def learn_from(self, actions: Matrix, rows: Counts, rewards: Vector) -> None:
        """Learn from a log, in which each reward is for a row of `actions`."""
        lifted = np.column_stack([np.ones(len(actions)), self._admit(actions)])
        # Each part may get a baseline of its own, so a log sorted by item must be mixed first.
        parts = 1 + len(rows) * self.ticket_width // _NUMBERS_A_PART
        order = np.random.default_rng(0).permutation(len(rows))
        for part in np.array_split(order, parts):
            self._learn(lifted[rows[part]], rewards[part], logged=True)

    def replace(self, items: Items, new: Matrix) -> None:
        """Serve these items from now on, of which some have `new` features."""
        near_points(frame := spanning(self.frame, new), new)
        self._change(items, frame)

    def estimates(self, given: ArrayLike | None) -> Estimates:
        """Return what the policy believes of some actions, or of all the items."""
        names: tuple[str, ...] = ()
        if given is None:
            items = self.items("Without actions=, estimates")
            points, names = cast(Matrix, self._points)[items.action_of], items.names or ()
            unknown: ArrayLike = False
        else:
            actions = checked_features(given, "The actions", len(self.frame.origin))
            points = near_points(spanning(self.frame, actions), actions)
            unknown = (np.abs(points[:, self.frame.dim :]) > 1e-6).any(axis=1)
        means, errors = call(self._learner, self.policy.predict, points[:, : self.frame.dim])
        low, unit, deviation = self._terms.reward_range[0], self._terms.unit, self._terms.rating_sd
        return Estimates(
            items=names,
            rewards=low + unit * (1 + means),
            errors=np.where(unknown, np.inf, unit * errors),
            rating_sd=unit * self._calibration.noise if deviation is None else deviation,
            disagreements=self._disagreements,
        )

    def state(self) -> dict[str, object]:
        """Return a copy of all that changes, apart from the items."""
        return {
            "frame": attrs.asdict(self.frame),
            "calibration": self._calibration.state(),
            "waiting": self.waiting.copy(),
            "disagreements": self._disagreements,
            "policy": dict(call(self._learner, self.policy.state)),
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        """Continue from a state, whose frame and calibration it was made with."""
        self.waiting = saved_array(state["waiting"], *self.waiting.shape)
        self._disagreements = tuple(map(saved_count, state["disagreements"]))
        call(self._learner, self.policy.restore, state["policy"])

    def _setting(self) -> LiveSetting:
        return LiveSetting(
            frame=self.frame,
            choices=self._points,
            horizon=self._terms.horizon,
            noise=self._calibration.noise,
            signal=self._calibration.signal,
        )

    def _admit(self, actions: Matrix) -> Matrix:
        """Return the points of some actions, after adding any axes that they need."""
        points = near_points(frame := spanning(self.frame, actions), actions)
        if frame is not self.frame:
            self._change(self.choices, frame)
        return points

    def _change(self, choices: Items | DecisionSet, frame: Frame) -> None:
        if more := frame.dim - self.frame.dim:
            self.waiting = np.pad(self.waiting, (0, more))
            self._calibration.widen(more)
        self.choices, self.frame, self._points = choices, frame, _points_of(choices, frame)
        call(self._learner, self.policy.adjust, self._setting())

    def _learn(self, lifted: Matrix, rewards: Vector, logged: bool) -> None:
        if self._calibration.add(lifted, rewards):
            call(self._learner, self.policy.adjust, self._setting())
        call(self._learner, self.policy.learn, lifted[:, 1:], rewards, logged)

    def _choose_from(self, points: Matrix) -> tuple[int, float | None]:
        if len(points) == 1:
            return 0, 1.0
        row, chance = call(self._learner, self.policy.choose_from, points, self.waiting)
        return self._checked(row, len(points)), chance

    def _checked(self, row: object, count: int) -> int:
        if not (isinstance(row, int | np.integer) and 0 <= row < count):
            raise fault(self._learner, f"chose {row!r}; return a row from 0 to {count - 1}.")
        return int(row)

    def _serve(
        self, number: int, items: Items, twins: Counts, chance: float | None, alarms: int
    ) -> tuple[int, tuple[Decision, bytes]]:
        """Pick one of some items with equal features. Return its row, its decision and ticket."""
        row = int(twins[self.generators[1].integers(len(twins)) if len(twins) > 1 else 0])
        name = items.names[row] if items.names else None
        decision = Decision(
            number, items.features[row].copy(), name, chance and chance / len(twins)
        )
        return row, self._opened(decision, cast(Matrix, self._points)[items.action_of[row]], alarms)

    def _opened(self, decision: Decision, point: Vector, alarms: int) -> tuple[Decision, bytes]:
        lifted = np.concatenate([[1.0], point])
        self.waiting += lifted[:, np.newaxis] * lifted
        if self.policy.alarms > alarms:
            self._disagreements = (*self._disagreements, decision.id)[-_MOST_ALARMS:]
        return decision, lifted.tobytes()


def _points_of(choices: Items | DecisionSet, frame: Frame) -> Matrix | DecisionSet:
    if not isinstance(choices, Items):
        return choices
    return read_only(frame.localise(choices.features[choices.first]))


def _require_enough(count: int, there: int, noun: str) -> None:
    if count > there:
        raise InputError(f"Cannot choose {count:,} from {plural(there, noun)}.")
