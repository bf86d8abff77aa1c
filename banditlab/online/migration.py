"""Agents that were saved in format version 1."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from banditlab.errors import InputError
from banditlab.geometry import Catalog
from banditlab.geometry.queries import list_vertices
from banditlab.model.plugin_errors import call
from banditlab.online.items import Items
from banditlab.online.live_driver import LiveDriver, choices_of
from banditlab.online.open_decisions import OpenDecisions
from banditlab.online.plan_driver import PlanDriver
from banditlab.online.saving import VERBATIM
from banditlab.online.terms import AgentTerms


def from_version_1(old: Mapping[str, Any]) -> dict[str, Any]:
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


def gone_live(
    learner: object, old: PlanDriver, terms: AgentTerms, decisions: OpenDecisions
) -> tuple[LiveDriver, OpenDecisions]:
    """Return a live policy's driver that knows what the plans taught, and the decisions for it.

    The policy takes that over in `inherit(state, lift)`, where an action of the plans times `lift`
    is (1, point). Nothing that is passed in changes.
    """
    source, played = old.scaled_set.source, old.scaled_set.played
    driver = LiveDriver(learner, choices_of(source), terms, copy.deepcopy(old.generators))
    inherit = getattr(driver.policy, "inherit", None)
    if inherit is None or not isinstance(driver.choices, Items):
        raise InputError(
            f"This agent was saved before {type(learner).__name__} could do that. Start a new one, "
            "and give it the past with learn_from."
        )
    before = played.features if isinstance(played, Catalog) else list_vertices(played, "This")
    points = driver.frame.localise(driver.choices.features)
    lift = np.linalg.lstsq(before, np.column_stack([np.ones(len(points)), points]), rcond=1e-9)[0]
    state: Any = old.state()["policy"]
    call(learner, inherit, state[VERBATIM], lift)
    decisions = decisions.converted(
        lambda ticket: np.append(1.0, np.frombuffer(ticket)[1:] @ lift[:, 1:]).tobytes()
    )
    lifted = decisions.table(driver.ticket_width)
    driver.waiting += lifted.T @ lifted
    return driver, decisions
