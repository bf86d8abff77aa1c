"""Agents that were saved in format versions 1 and 2."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from typing import Any, cast

import attrs
import numpy as np

from banditlab.arrays import Matrix
from banditlab.compat.saved_rules import live_ridge, live_steady, ridge_on_plans
from banditlab.errors import InputError
from banditlab.geometry import Catalog, list_vertices
from banditlab.online.agent_state import AgentState
from banditlab.online.alarms import RatingWatch
from banditlab.online.batch_driver import BatchDriver
from banditlab.online.drivers import new_driver
from banditlab.online.items import Items
from banditlab.online.live_driver import LiveDriver
from banditlab.online.open_decisions import OpenDecisions
from banditlab.online.plan_driver import PlanDriver
from banditlab.online.saving import VERBATIM, with_arrays
from banditlab.online.terms import VISITOR_DAYS, AgentTerms
from banditlab.online.visitors import Visitors
from banditlab.rules.live import LiveRounds
from banditlab.rules.rounds import RoundsOnSet


def in_present_layout(state: dict[str, Any], version: int) -> dict[str, Any]:
    """Return a file's state with its arrays decoded, and with all that has come since."""
    state = _from_version_1(state) if version == 1 else with_arrays(state)
    if version >= 3:
        return state
    terms = AgentTerms.read(state["terms"] | {"visitor_days": VISITOR_DAYS})
    service = {
        "feature_names": (),
        "labelled": (),
        "labels": (),
        "watch": RatingWatch(terms).state(),
        "visitors": Visitors(terms.visitor_days).state(),
    }
    return state | {"terms": attrs.asdict(terms), "service": service}


def _from_version_1(old: Mapping[str, Any]) -> dict[str, Any]:
    """Return the same agent in version 2. Every learner then followed its plans."""
    own = {"kind": "own", "landmarks": old["landmarks"], "listed": None}
    terms = {name: old[name] for name in ("reward_range", "horizon", "max_open")}
    return {
        "learner": old["learner"],
        "terms": terms | {"rating_sd": None, "expired_reward": None},
        "decision_set": own if old["decision_set"] is None else old["decision_set"],
        "generators": old["generators"],
        "plans": {
            "factor": old["factor"],
            "policy": {VERBATIM: old["policy"]},
            "plan": old["plan"],
        },
        "open": {
            "next_id": old["next_id"],
            "ids": [number for number, _, _ in old["open"]],
            "rows": range(len(old["open"])),
            "tickets": [[row, *action] for _, row, action in old["open"]],
            "held_ids": [],
            "held_rewards": [],
        },
    }


def with_present_rule(
    old: Mapping[str, Any], version: int, driver: PlanDriver | LiveDriver
) -> Mapping[str, Any]:
    """Return a state with what was learnt in the form that this driver's rule keeps it."""
    if version >= 3:
        return old
    new, policy = dict(old), driver.policy
    if isinstance(policy, RoundsOnSet):
        learnt = ridge_on_plans(old["plans"]["policy"][VERBATIM])
        new["plans"] = {**old["plans"], "policy": {VERBATIM: learnt}}
    elif isinstance(policy, LiveRounds):
        learnt = live_ridge(old["live"]["policy"], policy.width, _regularisation(policy.rule))
        new["live"] = {**old["live"], "policy": learnt}
    elif isinstance(driver, BatchDriver):
        noise, signal = old["live"]["calibration"]["numbers"][:2]
        dim, width = driver.setting.frame.dim, driver.policy.width
        tickets = np.reshape(old["open"]["tickets"], (-1, 1 + dim))
        points = np.vstack([driver.setting.points, tickets[:, 1:], np.zeros(dim)])
        learnt = live_steady(old["live"]["policy"], width, points, noise, signal)
        new["live"] = {**old["live"], "policy": learnt, "numbering": {}}
        memos = np.zeros((len(tickets), driver.ticket_start))
        memos[:, 0] = -1
        new["open"] = {**old["open"], "tickets": np.hstack([memos, tickets])}
    return new


@contextmanager
def gone_live(state: AgentState) -> Iterator[None]:
    """Move an agent from a version 1 file to its live policy, unless the task at hand fails."""
    before = state.driver, state.decisions, state.source
    state.driver, state.decisions = _live_after_plans(state)
    if state.items:  # which can now change, so that the first catalogue no longer describes them
        state.source = None
    try:
        yield
    except BaseException:
        state.driver, state.decisions, state.source = before
        raise


def _live_after_plans(state: AgentState) -> tuple[LiveDriver, OpenDecisions]:
    """Return a live driver that knows what a ridge learner's plans taught, and its decisions."""
    old, learner = cast(PlanDriver, state.driver), state.learner
    source, played = old.scaled_set.source, old.scaled_set.played
    driver = cast(LiveDriver, new_driver(learner, source, state.terms, deepcopy(old.generators)))
    before, policy, setting = old.policy, driver.policy, driver.setting
    if not (
        isinstance(before, RoundsOnSet)
        and isinstance(policy, LiveRounds)
        and isinstance(setting.choices, Items)
    ):
        raise InputError(
            f"This agent was saved before {type(learner).__name__} could do that. Start a new one, "
            "and give it the past with learn_from."
        )
    arms = played.features if isinstance(played, Catalog) else list_vertices(played, "This")
    points = setting.frame.localise(setting.choices.features)
    lift = np.linalg.lstsq(arms, np.column_stack([np.ones(len(points)), points]), rcond=1e-9)[0]
    sums = _sums_of(before.rule, arms, np.asarray(lift, float))
    policy.restore(live_ridge(sums, policy.width, _regularisation(policy.rule)))
    saved, decisions = state.decisions.state(old.ticket_width), OpenDecisions(state.terms)
    actions = cast(Matrix, saved["tickets"])[:, 1:]  # all zeros, if an answer will not count
    tickets = np.column_stack([actions.any(axis=1), actions @ lift[:, 1:]])
    decisions.restore(saved | {"tickets": tickets + 0.0}, driver.ticket_width)  # and not −0.0
    lifted = decisions.table(driver.ticket_width)
    setting.waiting += lifted.T @ lifted
    return driver, decisions


def _sums_of(ridge: Any, arms: Matrix, lift: Matrix) -> dict[str, object]:
    """Undo a ridge rule's prior, and return its sums over the arms times `lift`."""
    _, sizes, axes = np.linalg.svd(arms, full_matrices=False)
    axes = axes[sizes > 1e-9 * sizes[0]]
    local, lift = ridge.columns @ axes.T, axes @ lift
    precision = np.linalg.inv(local[:-1].T @ local[:-1])
    plays, directions = np.linalg.eigh(precision - _regularisation(ridge) * np.eye(len(axes)))
    rows = directions.T @ lift
    gram = rows.T * np.maximum(plays, 0) @ rows
    return {"gram": gram, "moment": local[-1] @ precision @ lift, "answers": round(gram[0, 0])}


def _regularisation(ridge: Any) -> float:
    return float(ridge.prior[-1])
