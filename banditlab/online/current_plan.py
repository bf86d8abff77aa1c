"""The plan that a live agent is following."""

from typing import Any, Self

import numpy as np

from banditlab.arrays import action_keys
from banditlab.engine.favourite import merged_chances
from banditlab.model.values import Plan
from banditlab.online.fields import require, saved_array, saved_count


class CurrentPlan:
    """A plan in force, and the answers that it has had."""

    def __init__(self, plan: Plan, keys: list[bytes], private: bool, first_id: int) -> None:
        self.plan, self.private, self.first_id = plan, private, first_id
        self.counts = np.zeros(len(plan.actions), dtype=np.int64)
        self.totals = np.zeros(len(plan.actions))
        self._edges = plan.probabilities.cumsum()
        merged = merged_chances(plan, keys)
        self.chances = [merged[key] for key in keys]

    def draw(self, rng: np.random.Generator) -> int:
        return int(self._edges.searchsorted(rng.random() * self._edges[-1], side="right"))

    def state(self) -> dict[str, object]:
        return {
            "actions": self.plan.actions,
            "probabilities": self.plan.probabilities,
            "rounds": int(self.plan.rounds),
            "private": self.private,
            "first_id": self.first_id,
            "counts": self.counts.tolist(),
            "totals": self.totals.copy(),
        }

    @classmethod
    def restored(cls, state: dict[str, Any]) -> Self:
        actions = saved_array(state["actions"], None, None)
        chances = saved_array(state["probabilities"], len(actions))
        require(chances.min() >= 0 and abs(chances.sum() - 1) <= 1e-9, "the plan")
        plan = Plan(actions, chances, int(state["rounds"]))
        first_id = saved_count(state["first_id"])
        standing = cls(plan, action_keys(plan.actions), bool(state["private"]), first_id)
        standing.counts[:], standing.totals[:] = state["counts"], state["totals"]
        return standing
