"""Working out a rule's plans once for all the runs of a search that begin alike.

On one seed, a rule that has seen the same rewards makes the same plans. About half of a search's
plans are such repeats: before an attack starts, or until two attacks first differ.
"""

import contextlib
import hashlib
import uuid
from functools import lru_cache
from typing import Any

import numpy as np

from banditlab.experiments.search.snapshots import Snapshot
from banditlab.geometry import Frame
from banditlab.model.protocols import Policy
from banditlab.model.values import Outcome, Plan, Setting
from banditlab.rules.batches import BatchesOnSet
from banditlab.rules.protocols import Offers

_MOST_BYTES = 2**25
_BYTES_A_CALL = 400
_FEWEST_CALLS = 6  # that a snapshot must save, to be worth taking
_FIXED = (Setting, Offers, Frame, type, np.dtype)


class _Call:
    """A call that a policy has had: its answer, and the calls that have come next."""

    __slots__ = ("next", "plan", "snapshot")

    def __init__(self, plan: Plan | None = None) -> None:
        self.plan = plan
        self.next: dict[bytes, _Call] = {}
        self.snapshot: Snapshot | None = None
        """The policy after the call, if two runs have parted here."""


class Recall:
    """What one learner did in one search, on each seed. Each worker builds up its own."""

    def __init__(self, name: str | None = None) -> None:
        self._name, self._bytes = name or uuid.uuid4().hex, 0
        self._starts: dict[int, _Call] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _of_worker, (self._name,)

    def __call__(self, policy: Policy, setting: Setting, seed: int) -> Policy:
        """Return a policy that plays as this new one would. Only a rule keeps all its state."""
        if not isinstance(policy, BatchesOnSet):
            return policy
        return _Recalled(self, policy, setting, self._starts.setdefault(seed, _Call()))

    def count(self, size: int) -> None:
        """Note that so many more bytes are kept, and start afresh if they are too many."""
        self._bytes += size
        if self._bytes > _MOST_BYTES:
            self._starts, self._bytes = {}, 0


@lru_cache(maxsize=1)
def _of_worker(name: str) -> Recall:
    return Recall(name)


class _Recalled:
    """Follows the calls that are known, and wakes the real policy at the first that is new."""

    def __init__(self, recall: Recall, policy: Policy, setting: Setting, start: _Call) -> None:
        self._recall, self._policy, self._set = recall, policy, setting.decision_set
        self._last = start
        self._missed: list[tuple[_Call, Outcome | None]] = []
        self._actions: object = None

    def plan(self) -> Plan:
        plan = self._follow(b"", None).plan
        assert plan is not None
        return plan

    def observe(self, outcome: Outcome) -> None:
        seen = outcome.counts.tobytes() + outcome.totals.tobytes()
        self._follow(hashlib.blake2b(seen, digest_size=16).digest(), outcome)

    def _follow(self, key: bytes, outcome: Outcome | None) -> _Call:
        if call := self._last.next.get(key):
            self._missed.append((call, outcome))
        else:
            if self._missed:
                self._catch_up()
            call = self._last.next[key] = _Call(plan := self._ask(outcome))
            self._recall.count(_BYTES_A_CALL + (self._size(plan) if plan else 0))
        self._last = call
        return call

    def _ask(self, outcome: Outcome | None) -> Plan | None:
        if outcome is None:
            return self._policy.plan()
        self._policy.observe(outcome)
        return None

    def _catch_up(self) -> None:
        """Go on from the latest snapshot, and leave one here."""
        missed, self._missed = self._missed, []
        for place in reversed(range(len(missed))):
            if snapshot := missed[place][0].snapshot:
                with contextlib.suppress(Exception):  # a rule that cannot be copied is played again
                    self._policy, missed = snapshot.copy(), missed[place + 1 :]
                break
        for _, outcome in missed:
            self._ask(outcome)
        if len(missed) >= _FEWEST_CALLS:
            with contextlib.suppress(Exception):
                self._last.snapshot = snapshot = Snapshot(self._policy, self._is_fixed)
                self._recall.count(snapshot.size)

    def _is_fixed(self, value: object) -> bool:
        """Tell whether a value never changes. A bare object is a mark, known by its identity."""
        return value is self._set or type(value) is object or isinstance(value, _FIXED)

    def _size(self, plan: Plan) -> int:
        """Return a plan's bytes. Its actions are often the very array of the plan before."""
        is_new, self._actions = plan.actions is not self._actions, plan.actions
        return plan.probabilities.nbytes + plan.actions.nbytes * is_new
