"""Holding a learner to the rules."""

import numpy as np
from attrs import evolve

from banditlab.arrays import Matrix, action_keys
from banditlab.caching import remember
from banditlab.engine.keys import ItemKeys, Keys
from banditlab.geometry.catalog import Catalog
from banditlab.geometry.queries import listing
from banditlab.model.environment import DecisionSet
from banditlab.model.plugin_errors import call, expect, fault
from banditlab.model.protocols import Learner, Policy
from banditlab.model.values import Plan
from banditlab.text import point

_MOST_REMEMBERED = 20_000
_LONG_LIST = 5_000
_LONG_PLAN = 200


@remember
def _known_members(decision_set: DecisionSet) -> set[bytes]:
    """Return the actions already found to lie in the set: asking it can cost a linear programme."""
    return set()


def is_count(value: object) -> bool:
    """Tell whether a value is an integer of at least 1."""
    return isinstance(value, int | np.integer) and bool(value >= 1)


class Inspector:
    """Takes plans from a policy and refuses any that cannot be played."""

    def __init__(self, learner: Learner, decision_set: DecisionSet) -> None:
        self._learner = learner
        self._set = decision_set
        self._dim = decision_set.dim
        self._members = _known_members(decision_set)
        self._last: tuple[Matrix, Keys] | None = None
        self._support: Matrix | None = None
        self._support_rows: dict[bytes, int] = {}

    def next_plan(self, policy: Policy) -> tuple[Plan, list[bytes]]:
        """Return the policy's next plan, and the key of each of its actions."""
        plan, keys = self.take_plan(policy)
        return plan, list(keys)

    def take_plan(self, policy: Policy) -> tuple[Plan, Keys]:
        """Return the policy's next plan, with keys that a long one makes only when asked."""
        plan = expect(Plan, self._learner, policy.plan)
        if self._last is None or self._last[0] is not plan.actions:  # a whole list recurs
            self._last = plan.actions, self._item_keys(plan.actions) or self.keys_of(plan.actions)
        keys = self._last[1]
        if not is_count(plan.rounds):
            raise fault(
                self._learner, f"planned {plan.rounds!r} rounds; give an int of at least 1."
            )
        chances = plan.probabilities
        if chances.shape != (len(keys),):
            raise fault(
                self._learner,
                f"gave {chances.size} probabilities for {len(keys)} actions; give one each.",
            )
        certain = len(keys) == 1 and chances[0] == 1
        if not (certain or (chances.min() >= 0 and abs(chances.sum() - 1) <= 1e-9)):
            raise fault(
                self._learner,
                f"gave the probabilities {point(chances)}, which sum to {chances.sum():.12g}; "
                "they must be non-negative and sum to 1.",
            )
        if plan.support is not None:
            self._check_support(plan.support, keys)
        return plan, keys

    def keys_of(self, actions: Matrix) -> list[bytes]:
        """Return the keys of actions that all lie in the decision set."""
        if actions.ndim != 2 or actions.shape[1] != self._dim or not len(actions):
            raise fault(
                self._learner,
                f"gave actions of shape {actions.shape}; give one a row, each {self._dim} long.",
            )
        keys = action_keys(actions)
        # Asking a long list about each of its own rows would cost more than the run.
        is_own_list = len(keys) > _LONG_LIST and actions is listing(self._set)
        if not (is_own_list or self._item_keys(actions) or self._members.issuperset(keys)):
            for key, action in zip(keys, actions, strict=True):
                if key in self._members:
                    continue
                if not (np.isfinite(action).all() and call(self._set, self._set.contains, action)):
                    raise fault(
                        self._learner,
                        f"planned the action {point(action)}, which is not in the decision set; "
                        "take actions from setting.decision_set.",
                    )
                if len(self._members) < _MOST_REMEMBERED:
                    self._members.add(key)
        return keys

    def hidden(self, plan: Plan, keys: Keys, among: Matrix) -> Plan:
        """Return a plan as a private draw from some actions, unless it lies outside them."""
        self._index_support(among)
        return evolve(plan, support=among) if keys[0] in self._support_rows else plan

    def _item_keys(self, actions: Matrix) -> ItemKeys | None:
        """Return the keys of many actions, if they are all items of a catalogue."""
        if actions.shape[1:] != (self._dim,) or len(actions) < _LONG_PLAN:
            return None
        if not isinstance(self._set, Catalog):
            return None
        rows = self._set.locate(actions)
        return ItemKeys(self._set.features, rows) if rows.min() >= 0 else None

    def _index_support(self, support: Matrix) -> None:
        if support is not self._support:
            self._support_rows = {key: row for row, key in enumerate(self.keys_of(support))}
            self._support = support

    def rows_in_support(self, keys: Keys) -> list[int]:
        """Return where the last private plan's actions stand in its support."""
        return [self._support_rows[key] for key in keys]

    def _check_support(self, support: Matrix, keys: Keys) -> None:
        self._index_support(support)
        if any(key not in self._support_rows for key in keys):
            raise fault(
                self._learner,
                "planned an action that is not in its own support; list every possible draw there.",
            )
