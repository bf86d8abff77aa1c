"""`steady` behind an `Agent`.

A plan lasts until it has as many answers as rounds, and takes them whichever plan they were asked
under. Requests for the fixed set follow `Algorithm`, and others `probing`.

Both rules take it that every direction was measured as the clock went by. After a log, or an item
with a new kind of feature, that is not so, and short plans catch up on what was neglected.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from banditlab.arrays import Counts, Matrix, Vector
from banditlab.capabilities import LiveSetting
from banditlab_steady import probing
from banditlab_steady.algorithm import Algorithm
from banditlab_steady.candidates import Candidates, FromOracle
from banditlab_steady.estimates import Estimates
from banditlab_steady.formulas import LEAST_NOISE, inverse, plan_length, squared_norms
from banditlab_steady.live_plan import LivePlan, like
from banditlab_steady.sums import Sums

_UNSURE = 2.5  # standard errors, within which an action may yet be the best
_NEGLECTED = 8.0  # times d/t: the variance of a gap that the clock should have seen to
_SHORTEST = 8


class LiveSteady:
    """Its estimates are in the simulator's units, and are converted when those are revised."""

    def __init__(self, setting: LiveSetting, budget: float, rng: np.random.Generator) -> None:
        self._setting, self._rng, dim = setting, rng, setting.frame.dim
        self._unit, noise = self._units()
        self._known = Estimates(dim, noise, budget, rng)
        self._algorithm = Algorithm(self._candidates(), self._known, budget, rng)
        self._plan = LivePlan(self._known, np.zeros((dim + 1, dim + 1)))
        self._earlier = Sums(dim)
        """The last plan's answers, which still tell the baseline."""
        self._behind_until = 0
        """Until this round of the clock, some actions may have been neglected."""
        self._trusted = 0
        """The plans to come whose answers are for neglected actions."""

    @property
    def alarms(self) -> int:
        return self._known.disputes

    def adjust(self, setting: LiveSetting) -> None:
        before, self._setting, dim = self._setting, setting, setting.frame.dim
        if dim > before.frame.dim:
            self._end_plan()
            self._plan = LivePlan(self._known, np.zeros((dim + 1, dim + 1)))
            self._earlier, self._behind_until = self._earlier.widened(dim), 2 * self._known.rounds
        elif setting.choices is before.choices:
            return  # new units can wait for the next plan
        # The plan keeps its answers. Many short ones would lose them to their intercepts.
        self._plan.drop_lottery()
        self._algorithm.candidates = self._candidates()

    def choose(self, waiting: Matrix) -> tuple[int | Vector, float]:
        plan = self._current()
        if not len(plan.chances):
            self._draw_up(float(waiting[0, 0]))
        row = plan.draw(self._rng)
        self._algorithm.probes += row > 0
        action, listed = plan.actions[row], isinstance(self._setting.choices, np.ndarray)
        return int(action[0]) if listed else action, float(plan.chances[row])

    def choose_from(self, points: Matrix, waiting: Matrix) -> tuple[int, None]:
        plan, alarms = self._current(), self.alarms
        rule = plan.probing
        if rule is None or plan.offers_left <= 0:
            self._known.standing(points)
            self._heed(alarms)
            rule = plan.renew_probing(self._known, self._algorithm.budget)
        plan.offers_left -= 1
        if len(rows := self._neglected(points)) and self._rng.random() < 0.5:
            return int(self._rng.choice(rows)), None
        return probing.choose(rule, points, self._rng), None

    def learn(self, points: Matrix, rewards: Vector, logged: bool) -> None:
        if logged:  # a plan of its own, and so a baseline of its own
            self._end_plan()
        self._plan.answers.add(points, rewards)
        if logged:
            self._trusted = max(self._trusted, 1)
            self._end_plan()
            self._behind_until = 2 * self._known.rounds

    def predict(self, points: Matrix) -> tuple[Vector, Vector]:
        known, answers, noise = self._known, self._plan.answers, self._setting.noise
        gram, moment = answers.centred()
        spread = inverse(known.gram + gram)
        theta = spread @ (known.gram @ known.pooled * self._unit + moment)
        count = answers.count + self._earlier.count
        mean = (answers.total() + self._earlier.total()) / max(count, 1)
        steps, baseline = points - mean[:-1], noise**2 / count if count else 1.0
        variances = noise**2 * np.abs(squared_norms(steps, spread)) + baseline
        return mean[-1] + steps @ theta, np.sqrt(variances)

    def state(self) -> dict[str, object]:
        pool = self._algorithm.candidates
        kept = ("weights", "metric", *(("actions",) if isinstance(pool, FromOracle) else ()))
        return {
            "units": [self._unit, self._known.noise],
            "estimates": self._known.state(),
            "candidates": {name: getattr(pool, name) for name in kept},
            "probes": self._algorithm.probes,
            "plan": self._plan.state(),
            "earlier": self._earlier.state(),
            "behind_until": self._behind_until,
            "trusted": self._trusted,
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        known, pool = self._known, self._algorithm.candidates
        self._unit, noise = like(np.ones(2), state["units"]).tolist()
        known.convert(self._setting.frame.dim, noise, 1.0)
        known.restore({n: like(v, state["estimates"][n]) for n, v in known.state().items()})
        saved, width = state["candidates"], pool.actions.shape[1]
        if isinstance(pool, FromOracle):
            pool.actions = saved["actions"].reshape(-1, width)
            pool.points = pool.frame.localise(pool.actions)
        pool.weights = saved["weights"].reshape(len(pool.actions))
        pool.metric = like(pool.metric, saved["metric"])
        self._algorithm.probes = like(0.0, state["probes"])
        if min(self._unit, noise) <= 0 or min(known.rounds, self._algorithm.probes) < 0:
            raise ValueError("a unit or a count is out of range")
        self._plan.restore(state["plan"], known, width)
        self._earlier.restore(state["earlier"])
        self._behind_until, self._trusted = int(state["behind_until"]), int(state["trusted"])

    def _units(self) -> tuple[float, float]:
        """Return the reward that counts as 1, and the noise in that unit."""
        setting = self._setting
        return setting.signal, max(setting.noise / setting.signal, LEAST_NOISE)

    def _candidates(self) -> Candidates:
        choices, frame = self._setting.choices, self._setting.frame
        if isinstance(choices, np.ndarray):
            # Its "actions" are the rows' numbers. With no items left, nothing will be asked of it.
            points = choices if len(choices) else np.zeros((1, frame.dim))
            return Candidates(np.arange(len(points), dtype=np.float64)[:, np.newaxis], points)
        pool = FromOracle(choices, self._rng)
        pool.frame, pool.points = frame, frame.localise(pool.actions)
        pool.metric = np.eye(frame.dim)
        return pool

    def _current(self) -> LivePlan:
        if self._plan.answers.count >= self._plan.length:
            self._end_plan()
        return self._plan

    def _end_plan(self) -> None:
        """Learn from the answers so far, and begin the next plan in the latest units."""
        known, answers = self._known, self._plan.answers
        if answers.count:
            gram, moment = answers.centred()
            lead = known.timed - known.pooled
            known.add(answers.count, gram, moment / self._unit, self._plan.expected())
            if self._trusted:  # by the clock they would count for nothing, and start a dispute
                known.timed = known.latest = known.pooled + lead
                self._trusted -= 1
            self._algorithm.probes = min(self._algorithm.probes, known.rounds)
            self._earlier = answers
        unit, noise = self._units()
        known.convert(self._setting.frame.dim, noise, self._unit / unit)
        self._unit, self._plan = unit, LivePlan(known, self._plan.free)

    def _draw_up(self, late: float) -> None:
        """Plan for the fixed set, with so many decisions still open."""
        plan, pool, alarms = self._plan, self._algorithm.candidates, self.alarms
        if len(rows := self._neglected(pool.points)):
            best = (pool.points @ self._known.pooled).argmax()
            chances = np.append(0.5, np.full(len(rows), 0.5 / len(rows)))
            plan.set_lottery(pool.actions[np.append(best, rows)], chances)
            return
        made = self._algorithm.plan()
        self._heed(alarms)
        plan.length = made.rounds
        plan.set_lottery(made.actions, made.probabilities)
        plan.expect(self._algorithm.steps, late)

    def _heed(self, alarms: int) -> None:
        """If it has restarted since it had so many alarms, drop what was planned before."""
        if self.alarms > alarms:
            plan, known = self._plan, self._known
            plan.drop_lottery()
            plan.length, plan.probing = plan_length(known.rounds, len(known.pooled)), None
            self._behind_until = 0

    def _neglected(self, points: Matrix) -> Counts:
        """Return the rows that may be best and were hardly measured. If any, cut the plan short."""
        known, dim = self._known, points.shape[1]
        if not 0 < known.rounds < self._behind_until:
            return np.zeros(0, np.int64)
        leads = points[(points @ known.pooled).argmax()] - points
        variances = squared_norms(leads, known.spread)
        unsure = (leads @ known.pooled) ** 2 < (_UNSURE * known.noise) ** 2 * variances
        rows = np.flatnonzero(unsure & (variances > _NEGLECTED * dim / known.rounds))
        if len(rows):
            enough = math.ceil(min(len(rows), dim) / variances[rows].max())
            self._plan.length = min(self._plan.length, max(_SHORTEST, enough))
            self._trusted = 2  # this plan, and the next for late answers
        return rows
