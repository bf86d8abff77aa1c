"""Ask for a decision, tell its reward."""

import threading
from collections import OrderedDict
from pathlib import Path
from typing import Self

import numpy as np
from attrs import frozen

from banditlab.arrays import Vector, finite_array
from banditlab.capabilities import LearnsAnytime, SavesState, offers
from banditlab.engine.plan_checks import Inspector
from banditlab.engine.scenario import require_kind
from banditlab.engine.simulation import start_policy
from banditlab.errors import InputError
from banditlab.files.decoding import StrPath
from banditlab.limits import MAX_OPEN_DECISIONS, MAX_SEED
from banditlab.model.environment import DecisionSet
from banditlab.model.plugin_errors import call
from banditlab.model.protocols import Learner
from banditlab.model.terms import DEFAULT_HORIZON, read_horizon
from banditlab.model.values import Outcome, Setting
from banditlab.online.current_plan import CurrentPlan
from banditlab.online.saving import (
    describe_set,
    landmarks,
    read_agent,
    require_same_learner,
    saved_set,
    write_agent,
)
from banditlab.online.scaled_set import ScaledSet
from banditlab.registry import Registry, default_registry
from banditlab.text import exact, real_number, whole_number


@frozen(eq=False)
class Decision:
    """An action to take, whose reward the agent would like to hear."""

    id: int
    action: Vector
    """In the user's own coordinates."""
    item: str | None
    """The item's name, on a catalogue."""
    probability: float | None
    """The chance that this action, or item, had; None if the learner drew in private."""


class Agent:
    """Runs a learner on real rewards, which lie in `reward_range`. Safe to share between threads.

    Decisions may be answered late, out of order or never. A policy that can learn at any time gets
    every answer. For any other, a plan stays in force until it has as many answers as rounds, and
    answers that come after that are accepted but not used. Past `max_open` unanswered decisions,
    the oldest expires. `horizon` tunes the learner, and the agent carries on beyond it.
    """

    def __init__(
        self,
        learner: Learner | str,
        decision_set: DecisionSet,
        *,
        reward_range: tuple[float, float],
        horizon: float = DEFAULT_HORIZON,
        seed: int | None = None,
        max_open: int = 100_000,
        registry: Registry | None = None,
    ) -> None:
        if not isinstance(decision_set, DecisionSet):
            raise InputError(f"{type(decision_set).__name__} is not a decision set.")
        self._registry = registry
        self._begin(learner, ScaledSet(decision_set), reward_range, horizon, max_open, seed)

    def _begin(
        self,
        learner: Learner | str,
        scaled_set: ScaledSet,
        reward_range: tuple[float, float],
        horizon: float,
        max_open: int,
        seed: int | None,
    ) -> None:
        bounds = finite_array(reward_range, "reward_range", 1).tolist()
        if len(bounds) != 2 or bounds[0] >= bounds[1]:
            raise InputError(f"reward_range must be (low, high) with low < high, not {bounds}.")
        self._low, self._high = bounds
        self._horizon = read_horizon(horizon)
        self._max_open = whole_number(max_open, "max_open", 1, MAX_OPEN_DECISIONS)
        if isinstance(learner, str):
            learner = (self._registry or default_registry()).learner(learner)
        require_kind(learner, Learner, "a learner", "start(setting, rng)")
        self._learner, self._scaled_set = learner, scaled_set
        entropy = None if seed is None else whole_number(seed, "The seed", 0, MAX_SEED)
        self._policy_rng, self._rng = np.random.default_rng(entropy).spawn(2)
        self._policy = start_policy(
            learner, Setting(scaled_set.played, self._horizon), self._policy_rng
        )
        self._anytime = self._policy if offers(self._policy, LearnsAnytime) else None
        self._inspector = Inspector(learner, scaled_set.played)
        self._lock = threading.Lock()
        self._next_id = 1
        self._open: OrderedDict[int, tuple[int, Vector]] = OrderedDict()
        self._current: CurrentPlan | None = None

    @property
    def open_decisions(self) -> tuple[int, ...]:
        """The ids that still await an answer, oldest first."""
        with self._lock:
            return tuple(self._open)

    def ask(self) -> Decision:
        """Return the next decision."""
        with self._lock:
            if self._current is None:
                plan, keys = self._inspector.next_plan(self._policy)
                self._current = CurrentPlan(plan, keys, plan.support is not None, self._next_id)
            current, number = self._current, self._next_id
            row = current.draw(self._rng)
            played = current.plan.actions[row]
            action, item, copies = self._scaled_set.present(played, self._rng)
            self._next_id += 1
            self._open[number] = (row, played)
            if len(self._open) > self._max_open:
                self._open.popitem(last=False)
            if self._anytime and self._next_id - current.first_id >= current.plan.rounds:
                self._current = None
            chance = None if current.private else current.chances[row] / copies
            return Decision(number, action, item, chance)

    def tell(self, decision: Decision | int, reward: float) -> bool:
        """Report a reward. Return False if it came too late for the learner to use."""
        number = decision.id if isinstance(decision, Decision) else decision
        value = real_number(
            int(reward) if isinstance(reward, bool | np.bool_) else reward, "A reward"
        )
        if not self._low <= value <= self._high:
            raise InputError(
                f"The reward {value} is outside {exact(self._low)} to {exact(self._high)}."
            )
        scaled = 2 * (value - self._low) / (self._high - self._low) - 1
        with self._lock:
            is_id = isinstance(number, int | np.integer) and not isinstance(number, bool)
            if not (is_id and 0 < number < self._next_id):
                raise InputError(f"There is no decision with the id {number!r}.")
            if number not in self._open:
                raise InputError(f"Decision {number} was already answered, or has expired.")
            row, played = self._open.pop(number)
            current = self._current
            if self._anytime:
                call(self._learner, self._anytime.observe_one, played, scaled)
            elif current is None or number < current.first_id:
                return False
            else:
                current.counts[row] += 1
                current.totals[row] += scaled
                if current.counts.sum() == current.plan.rounds:
                    self._current = None
                    outcome = Outcome(current.counts, current.totals)
                    call(self._learner, self._policy.observe, outcome)
            return True

    def save(self, path: StrPath) -> None:
        """Write the agent, open decisions included, as JSON. The file is replaced atomically."""
        if not offers(self._policy, SavesState):
            name = type(self._learner).__name__
            raise InputError(f"{name} cannot be saved: its policy lacks state() and restore().")
        registry = self._registry or default_registry()
        with self._lock:
            state = {
                "learner": registry.spec(self._learner, defaults=True),
                "decision_set": describe_set(self._scaled_set.source),
                "landmarks": landmarks(self._scaled_set.source),
                "factor": self._scaled_set.factor,
                "reward_range": [self._low, self._high],
                "horizon": self._horizon,
                "max_open": self._max_open,
                "generators": [rng.bit_generator.state for rng in (self._policy_rng, self._rng)],
                "policy": dict(call(self._learner, self._policy.state)),
                "next_id": self._next_id,
                "open": [[number, *entry] for number, entry in self._open.items()],
                "plan": self._current and self._current.state(),
            }
            write_agent(Path(path), state)

    @classmethod
    def load(
        cls,
        path: StrPath,
        *,
        learner: Learner | None = None,
        decision_set: DecisionSet | None = None,
        registry: Registry | None = None,
    ) -> Self:
        """Continue from a saved agent. Pass the learner or the set only if it is your own."""
        state = read_agent(Path(path))
        source = saved_set(state, decision_set)
        if learner is not None:
            require_same_learner(
                state["learner"], (registry or default_registry()).spec(learner, defaults=True)
            )
        agent = cls.__new__(cls)
        agent._registry = registry
        terms = state["reward_range"], state["horizon"], state["max_open"]
        agent._begin(
            learner or state["learner"], ScaledSet(source, state["factor"]), *terms, seed=0
        )
        if not offers(agent._policy, SavesState):
            raise InputError(f"{path} was saved by {state['learner']}, not by this learner.")
        call(agent._learner, agent._policy.restore, state["policy"])
        for rng, saved in zip((agent._policy_rng, agent._rng), state["generators"], strict=True):
            rng.bit_generator.state = saved
        agent._next_id = state["next_id"]
        agent._open.update((n, (row, np.array(action))) for n, row, action in state["open"])
        agent._current = state["plan"] and CurrentPlan.restored(state["plan"])
        return agent
