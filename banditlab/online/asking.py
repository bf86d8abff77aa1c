"""Answering a request for decisions."""

from typing import NamedTuple

import numpy as np

from banditlab.arrays import Counts, Matrix
from banditlab.online.agent_state import AgentState
from banditlab.online.batch_driver import BatchDriver
from banditlab.online.changes import Opened, Planned
from banditlab.online.items import Items
from banditlab.online.live_driver import LiveDriver
from banditlab.online.open_decisions import Closed
from banditlab.online.values import Decision
from banditlab.online.visitors import repeated


class Request(NamedTuple):
    """What to choose among: some rows of the items, the request's own actions, or everything."""

    wanted: int
    rows: Counts | None = None
    actions: Matrix | None = None
    visitor: bytes | None = None


def ask(state: AgentState, request: Request) -> list[Decision]:
    """Return what a visitor was shown before, if that will do, and else open new decisions."""
    count, rows, actions, _ = request
    visitor = None if request.visitor is None else state.visitors.hashed(request.visitor)
    shown = None if visitor is None else state.visitors.shown(visitor, count)
    if shown and (same := repeated(shown, count, lambda item: _has(state, rows, item), actions)):
        return same

    asked, counts = _drawn(state, request), shown is None
    offered = 1.0 if rows is None else len(rows) / len(_items(state).features)
    is_guarded = visitor is not None and rows is not None and state.visitors.mostly_whole(offered)
    for turn, (decision, ticket) in enumerate(asked):
        if not counts or (is_guarded and _was_forced(state, request, decision)):
            state.driver.close(Closed(decision.id, ticket, None))
            ticket = b""
        is_first = counts and not turn
        begins = is_first and visitor is not None
        state.open(Opened(decision, ticket, turn, visitor, begins, offered if is_first else None))
    return [decision for decision, _ in asked]


def _drawn(state: AgentState, request: Request) -> list[tuple[Decision, bytes]]:
    """Draw, and note any axes or plan that this took."""
    (count, rows, actions, _), driver, number = request, state.driver, state.decisions.next_id
    plans, frame = (
        driver.plans_begun,
        driver.setting.frame if isinstance(driver, LiveDriver) else None,
    )
    if actions is not None:
        asked = list(state.live.ask_actions(number, count, actions))
    elif rows is None and count == 1:
        asked = [driver.ask(number)]
    else:
        asked = list(state.live.ask_items(number, count, rows))
    if frame is not None and state.setting.frame is not frame:
        state.record(state.setting.frame)
    if driver.plans_begun > plans:
        if driver.has_plans:
            state.visitors.plan_start = number
        if state.changes is not None:
            state.record(Planned(actions, driver.state() if frame is None else None))
    return asked


def _was_forced(state: AgentState, request: Request, decision: Decision) -> bool:
    """Tell whether to ignore the answer to an offer that left out most of the plan.

    It then counts with the chance that the item had in a plain ask, so that a visitor who picks
    the offer reaches a rare probe no more often than one who does not.
    """
    assert request.rows is not None
    chances = state.driver.chances(request.rows) if isinstance(state.driver, BatchDriver) else None
    if chances is None or chances.sum() >= 0.5:
        return False
    own = np.isin(request.rows, _items(state).rows_of([decision.item], "The item"))
    return bool(state.live.generators[1].random() * (decision.probability or 1) >= chances @ own)


def _has(state: AgentState, rows: Counts | None, item: str | None) -> bool:
    return rows is None or bool(np.isin(_items(state).rows_of([item], "The item"), rows).any())


def _items(state: AgentState) -> Items:
    return state.setting.items("available=")
