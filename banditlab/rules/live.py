"""Either kind of rule behind an `Agent`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import evolve

from banditlab.arrays import Counts, Matrix, Vector, read_only
from banditlab.capabilities import LiveSetting
from banditlab.errors import InputError
from banditlab.geometry import Hypercube
from banditlab.geometry.hull import distinct_rows
from banditlab.model.plugin_errors import call
from banditlab.model.values import Setting
from banditlab.rules.batches import batch_length, candidates, draws, whole_set
from banditlab.rules.protocols import (
    Answers,
    BatchRule,
    Offers,
    Rule,
    checked_lottery,
    checked_row,
    tag_count,
    widened,
)
from banditlab.rules.rounds import held, is_private, teach
from banditlab.rules.state import Saved, objects_in

_SCALE = 2.0  # of the rewards, and so the most that one fake can change
_NO_LIST = (
    "This learner needs a list of the vertices, and the set has none. Give ask the actions to "
    "choose from, or use steady."
)


class _Live(Saved):
    """Keeps a rule's setting up to date, and fits the answers for `estimates`.

    A frame may gain axes, up to one for each of the user's features. The rule has them all from
    the start, with zeros on those that are not yet in use.
    """

    unsaved: tuple[str, ...] = ("_live", "_listed", "_made")

    def __init__(self, start: Callable[[Setting], Any], live: LiveSetting, intercept: bool) -> None:
        self._live, self.width = live, len(live.frame.origin)
        self._setting = Setting(
            Hypercube(max(self.width + intercept, 1)),
            live.horizon,
            live.noise,
            signal=live.signal,
            budget_unit=_SCALE,
            intercept=intercept,
        )
        self.rule = start(self._setting)
        self._made = objects_in(self.rule)
        self.sums: Matrix = np.zeros((self.width + 1, self.width + 2))
        """Σ z·(z, reward)ᵀ since the rule's last alarm, where z = (1, point)."""
        self.heard = 0
        """The alarms that those sums have been cleared for."""
        self.left = 0
        """Until the rule is next asked about the whole set."""

    @property
    def alarms(self) -> int:
        return int(getattr(self.rule, "alarms", 0))

    def state(self) -> dict[str, object]:
        if later := objects_in(self.rule) - self._made:
            raise InputError(
                f"The rule cannot be saved: {min(later)} holds an object that __init__ did not "
                "make. Make it there, or give the rule state() and restore(state)."
            )
        return super().state()

    def adjust(self, setting: LiveSetting) -> None:
        changed = setting.choices is not self._live.choices or setting.frame is not self._live.frame
        self._live = setting
        self._revise(noise_scale=setting.noise, signal=setting.signal)
        if changed:
            self.left = 0
            self._relist()

    def predict(self, points: Matrix, items: Counts | None = None) -> tuple[Vector, Vector]:
        if hasattr(self.rule, "predict"):
            items = np.full(len(points), -1) if items is None else items
            own: tuple[Vector, Vector] = self.rule.predict(widened(points, self.width), items)
            return own
        lifted, spread = self._lifted(points), self._spread()
        variances = np.abs(np.vecdot(lifted @ spread, lifted))
        return lifted @ (spread @ self.sums[:, -1]), self._live.noise * np.sqrt(variances)

    def _spread(self) -> Matrix:
        prior = np.diag([1, *[self._live.signal**-2] * self.width]) * self._live.noise**2
        return np.linalg.pinv(self.sums[:, :-1] + prior, 1e-14, hermitian=True).astype(np.float64)

    def _relist(self) -> None:
        raise NotImplementedError

    def _revise(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self._setting, name, value)  # which is frozen against the rule

    def _lifted(self, points: Matrix) -> Matrix:
        lifted = np.zeros((len(points), self.width + 1))
        lifted[:, 0], lifted[:, 1 : 1 + points.shape[1]] = 1.0, points
        lifted.setflags(write=False)
        return lifted

    def _fit(self, points: Matrix, rewards: Vector) -> Matrix:
        if self.alarms > self.heard:
            # The old fit stays as about one play an axis, or items that get no new answer would
            # all follow the one that does.
            light = np.diag([1.0 + self.width, *[1.0] * self.width])
            fit = self._spread() @ self.sums[:, -1]
            self.heard, self.sums = self.alarms, np.column_stack([light, light @ fit])
        lifted = self._lifted(points)
        self.sums[:, :-1] += lifted.T @ lifted
        self.sums[:, -1] += rewards @ lifted
        return lifted


class LiveRounds(_Live):
    """Shows a `Rule` each point after a constant 1, which gives a linear model its intercept."""

    rule: Rule

    def __init__(self, start: Callable[[Setting], Rule], live: LiveSetting) -> None:
        super().__init__(start, live, intercept=True)
        self.row = 0
        self._relist()

    def choose(self, waiting: Matrix) -> tuple[int, float | None]:
        if self._listed is None:
            raise InputError(_NO_LIST)
        if self.left <= 0:
            self.row = self._choose(self._listed, waiting)
            self.left = held(self.rule, self._listed[self.row])
        self.left -= 1
        return self.row, None if is_private(self.rule) else 1.0

    def choose_from(self, points: Matrix, waiting: Matrix) -> tuple[int, float | None]:
        return self._choose(self._lifted(points), waiting), None if is_private(self.rule) else 1.0

    def learn(self, points: Matrix, rewards: Vector, logged: bool) -> None:
        lifted = self._fit(points, rewards)
        if logged:
            self.left = 0
        if logged and hasattr(self.rule, "learn_many"):
            first, copies = distinct_rows(lifted)
            counts, totals = np.bincount(copies).tolist(), np.bincount(copies, rewards).tolist()
            for action, count, total in zip(lifted[first], counts, totals, strict=True):
                teach(self.rule, action, total / count, count)
        else:
            for action, reward in zip(lifted, rewards.tolist(), strict=True):
                call(self.rule, self.rule.learn, action, reward)

    def _choose(self, actions: Matrix, waiting: Matrix) -> int:
        pending = None
        if count := waiting[0, 0]:
            # An open decision counts for what decisions have brought so far, as many get no answer.
            answers, pending = self.sums[0, 0] + len(waiting), np.zeros_like(self.sums[:, :-1])
            pending[: len(waiting), : len(waiting)] = waiting * (answers / (answers + count))
        self._revise(pending=pending)
        return checked_row(self.rule, call(self.rule, self.rule.choose, actions), len(actions))

    def _relist(self) -> None:
        choices = self._live.choices
        self._listed = self._lifted(choices) if isinstance(choices, np.ndarray) else None


class LiveBatches(_Live):
    """Lets a batch last until it has its answers, whichever batch they were asked under.

    Each choice leaves a `memo`, the item's number and its tags, to be given back with the answer.
    """

    rule: BatchRule
    unsaved = (*_Live.unsaved, "_rng", "memo", "begun")

    def __init__(
        self, start: Callable[[Setting], BatchRule], live: LiveSetting, rng: np.random.Generator
    ) -> None:
        super().__init__(start, live, intercept=False)
        self._rng, self.begun = rng, 0
        """The batches that this process has begun."""
        self.memo: Vector = np.zeros(1 + tag_count(self.rule))
        self.choices: Matrix | Counts = np.zeros(0)
        self.chances: Vector = np.zeros(0)
        self.edges: Vector = np.zeros(0)
        self.memos: Matrix = np.zeros(0)
        """The lottery on the whole set: rows or else actions, their chances, and their memos."""
        self._relist()

    def choose(self, waiting: Matrix) -> tuple[int | Vector, float]:
        if self.left <= 0 or not len(self.edges):
            self._plan(None)
        row = int(self.edges.searchsorted(self._rng.random() * self.edges[-1], side="right"))
        self.memo = widened(self.memos[row], len(self.memo))
        return self.choices[row], float(self.chances[row])

    def choose_from(
        self, points: Matrix, waiting: Matrix, items: Counts | None = None
    ) -> tuple[int, float | None]:
        given = self._offer(points, items)
        if self.left <= 0:
            self._plan(given if items is None else None)
        chances, tags, drawn = checked_lottery(self.rule, given)
        row = int(draws(chances, drawn, self._rng)[0])
        self.memo = widened(np.append(given.items[0, row], tags[0, row]), len(self.memo))
        return row, None if drawn else float(chances[0, row])

    def learn(
        self, points: Matrix, rewards: Vector, logged: bool, memos: Matrix | None = None
    ) -> None:
        memos = np.full((len(points), 1), -1.0) if memos is None else memos
        points = self._fit(points, rewards)[:, 1:]
        self.learn_totals(points, memos, np.ones(len(points)), rewards, logged)
        self.left = 0 if logged else self.left - len(points)

    def learn_totals(
        self, points: Matrix, memos: Matrix, counts: Vector, totals: Vector, logged: bool = False
    ) -> None:
        """Give the rule some plays and their summed rewards, which `estimates` does not fit."""
        self.heard, memos = self.alarms, widened(memos, len(self.memo))
        points, items = widened(points, self.width), memos[:, 0].astype(np.int64)
        answers = Answers(points, items, counts, totals, memos[:, 1:], logged)
        call(self.rule, self.rule.learn, answers)

    def begin(self, points: Matrix | None) -> None:
        """Begin a batch now, on these unknown actions or on the whole set."""
        self._plan(None if points is None else self._offer(points, None))

    def _offer(self, points: Matrix, items: Counts | None) -> Offers:
        return evolve(whole_set(widened(points, self.width), items), fixed=False)

    def _plan(self, offer: Offers | None) -> None:
        """Begin a batch, on an offer of unknown actions or else on the whole set."""
        self.begun += 1
        self.edges, whole, actions = np.zeros(0), self._listed, None
        if offer is not None:
            self.left = batch_length(self.rule, offer)
            return
        if whole is None:
            frame, decision_set = self._live.frame, self._live.choices
            if isinstance(decision_set, np.ndarray) or not hasattr(self.rule, "candidates"):
                raise InputError(_NO_LIST)
            frame = evolve(frame, to_local=widened(frame.to_local, self.width))
            actions, whole = candidates(self.rule, decision_set, frame)
        self.left = batch_length(self.rule, whole)
        (chances,), (tags,), _ = checked_lottery(self.rule, whole)
        rows = np.flatnonzero(chances)
        self.choices, self.chances = rows if actions is None else actions[rows], chances[rows]
        self.edges = self.chances.cumsum()
        self.memos = np.column_stack([whole.items[0, rows], tags[rows]])

    def _relist(self) -> None:
        choices, self._listed = self._live.choices, None
        if isinstance(choices, np.ndarray):
            items = np.arange(len(choices)) if self._live.items is None else self._live.items
            self._listed = whole_set(read_only(widened(choices, self.width)), items)
