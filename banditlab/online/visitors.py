"""Giving each visitor one try, so that reloading a page buys an attacker nothing.

A visit begins with a visitor's first ask and lasts `visitor_days`. Only that ask's answers count:
a new try in each plan would divide the price of an attack by the number of plans.
"""

import copy
import hmac
import secrets
import time
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any, Self
from uuid import UUID

import attrs
import numpy as np

from banditlab.arrays import Matrix
from banditlab.errors import InputError
from banditlab.online.changes import Opened
from banditlab.online.fields import require, saved_array, saved_count
from banditlab.online.values import Decision

MOST_SHOWN = 256  # decisions that are remembered for one visitor, in one plan
_MOST_VISITORS = 1_000_000
_MOST_SHOWN_VISITORS = 100_000
_GROWTH, _SHORTEST = 0.15, 100  # of the answers, in what stands for a plan if the learner has none
_SECONDS_A_DAY = 86_400

Visitor = str | bytes | int | UUID
Shown = tuple[tuple[int, Decision], ...]
"""A visitor's decisions, each after its place in the call that made it."""


class Visits:
    """The latest visits, in memory."""

    def __init__(self) -> None:
        self.began: dict[str, float] = {}
        self.shown: dict[str, Shown] = {}

    def find(self, visitor: str, since: int, count: int) -> tuple[float, Shown] | None:
        """Return when the latest visit began, and its first decisions from this id on."""
        if visitor not in self.began:
            return None
        shown = self.shown.get(visitor, ())
        return self.began[visitor], shown if shown and shown[0][1].id >= since else ()

    def add(self, opened: Opened, since: int) -> None:
        """Remember a visitor's decision, in the plan that began at this id."""
        visitor = opened.visitor
        assert visitor is not None
        shown = self.shown.pop(visitor, ())
        if opened.begins_visit:
            self.began.pop(visitor, None)
            self.began[visitor] = time.time()
        if opened.begins_visit or (shown and shown[0][1].id < since):
            shown = ()
        if len(shown) < max(MOST_SHOWN, opened.turn + 1):
            shown = (*shown, (opened.turn, _copy_of(opened.decision)))
        self.shown[visitor] = shown
        _trim(self.began, _MOST_VISITORS)
        _trim(self.shown, _MOST_SHOWN_VISITORS)


class Visitors:
    """Knows the key of the hashes, where the present plan began, and what asks tend to offer."""

    def __init__(self, days: float) -> None:
        self._seconds = days * _SECONDS_A_DAY
        self.key: str | None = None
        self.visits = Visits()
        self.plan_start = 1
        self._answers = self._answers_before = self._asks = 0
        self._offered = 0.0

    def make_key(self) -> str:
        """Return the key, which is made when it is first needed."""
        self.key = self.key or secrets.token_hex(32)
        return self.key

    def hashed(self, visitor: bytes) -> str:
        """Return all that is kept of an id."""
        return hmac.digest(self.make_key().encode(), visitor, "sha256")[:16].hex()

    def shown(self, visitor: str, count: int) -> Shown | None:
        """Return what a visitor has been shown in this plan, or None if a visit now begins."""
        found = self.visits.find(visitor, self.plan_start, count)
        return None if found is None or time.time() - found[0] >= self._seconds else found[1]

    def mostly_whole(self, offered: float) -> bool:
        """Tell whether asks, with one more, have offered half of the items on average."""
        return self._offered + offered >= (self._asks + 1) / 2

    def add(self, opened: Opened) -> None:
        """Take note of a decision."""
        if opened.offered is not None:
            self._asks, self._offered = self._asks + 1, self._offered + opened.offered
        if opened.visitor is not None:
            self.visits.add(opened, self.plan_start)

    def count_answer(self, next_id: int) -> None:
        """Take note of an answer to a learner that has no lasting plans."""
        self._answers += 1
        if self._answers - self._answers_before >= max(_GROWTH * self._answers_before, _SHORTEST):
            self.plan_start, self._answers_before = next_id, self._answers

    def copy(self) -> Self:
        """Return a copy of all that is in memory, quickly enough to do under a lock."""
        other, recent = copy.copy(self), Visits()
        recent.began, recent.shown = self.visits.began.copy(), self.visits.shown.copy()
        other.visits = recent
        return other

    def state(self) -> dict[str, object]:
        """Return plain data and arrays."""
        recent = self.visits
        shown = [
            [visitor, turn, *attrs.astuple(decision, recurse=False)]
            for visitor, decisions in recent.shown.items()
            for turn, decision in decisions
            if decision.id >= self.plan_start
        ]
        return {
            "key": self.key,
            "counts": [self.plan_start, self._answers, self._answers_before, self._asks],
            "offered": self._offered,
            "visitors": list(recent.began),
            "began": np.array(list(recent.began.values())),
            "shown": shown,
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        """Continue from a state."""
        self.key, self._offered = state["key"], float(state["offered"])
        require(self.key is None or bytes.fromhex(self.key), "the visitors' key")
        counts = map(saved_count, state["counts"])
        self.plan_start, self._answers, self._answers_before, self._asks = counts
        self.visits = recent = Visits()
        began = saved_array(state["began"], None).tolist()
        recent.began = dict(zip(state["visitors"], began, strict=True))
        for visitor, turn, number, action, *rest in state["shown"]:
            decision = Decision(saved_count(number), saved_array(action, None), *rest)
            recent.shown[visitor] = (*recent.shown.get(visitor, ()), (saved_count(turn), decision))


def checked_visitor(visitor: object) -> bytes:
    """Return an id as bytes, in which 7 and "7" are the same. An error never repeats the id."""
    if isinstance(visitor, bool) or not isinstance(visitor, str | bytes | int | np.integer | UUID):
        raise InputError(f"A visitor must be text, an int or a UUID, not {type(visitor).__name__}.")
    text = visitor if isinstance(visitor, bytes) else str(visitor).encode("utf-8", "surrogatepass")
    if not text:
        raise InputError("The visitor is empty. Give its id, or None if it is unknown.")
    return text


def repeated(
    shown: Shown, count: int, is_available: Callable[[str | None], bool], actions: Matrix | None
) -> list[Decision] | None:
    """Return the decisions of the first earlier call that also answers this one, if any does."""
    for start, (turn, _) in enumerate(shown):
        call = shown[start : start + count]
        if turn or [turn for turn, _ in call] != list(range(count)):
            continue
        decisions = [_copy_of(decision) for _, decision in call]
        if actions is not None:
            if placed := _among(decisions, actions):
                return placed
        elif all(decision.row is None and is_available(decision.item) for decision in decisions):
            return decisions
    return None


def _among(decisions: Sequence[Decision], actions: Matrix) -> list[Decision] | None:
    """Return decisions with their rows among these actions, if they are all there."""
    placed, free = [], np.ones(len(actions), bool)
    for decision in decisions:
        rows = np.flatnonzero(free & (actions == decision.action).all(axis=1))
        if decision.row is None or not len(rows):
            return None
        free[row := decision.row if decision.row in rows else int(rows[0])] = False
        placed.append(attrs.evolve(decision, row=row))
    return placed


def _copy_of(decision: Decision) -> Decision:
    return attrs.evolve(decision, action=decision.action.copy())


def _trim(table: dict[str, Any], most: int) -> None:
    if len(table) > most:
        for oldest in list(islice(table, 1 + most // 100)):
            del table[oldest]
