"""The policies that share the ridge estimator."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from banditlab import Outcome, Plan
from banditlab.arrays import Matrix, Vector, read_only
from banditlab.capabilities import Feedback, compiled
from banditlab.limits import MAX_HORIZON
from banditlab_baselines import rule as rules
from banditlab_baselines.loops import PAIRS
from banditlab_baselines.rule import Rivals, Rule
from banditlab_baselines.shortlist import WORTH_A_SHORTLIST, Shortlist

F = TypeVar("F", bound=Callable[..., Any])

_TIE_BREAK = 1e-10


def prior_state(arms: Matrix, regularisation: float, rng: np.random.Generator) -> Matrix:
    """Return the state of some arms before any play."""
    # A prior mean of almost 0 breaks ties between symmetric arms by chance, not by rounding.
    prior = _TIE_BREAK * rng.standard_normal(arms.shape[1]) / math.sqrt(regularisation)
    return np.vstack([arms.T / math.sqrt(regularisation), arms @ prior]).copy(order="C")


def fast(loop: F, horizon: int) -> F:
    """Return one of the rule's loops, compiled if that pays."""
    # These make no new array, so they can stand as their own loops.
    own = [(helper, helper) for helper in (rules.radius, rules.choose, rules.update)]
    return compiled(loop, horizon, *PAIRS, *own)


class Ridge:
    """Ridge regression on a list of arms, and a rule for choosing among them."""

    def __init__(
        self, arms: Matrix, regularisation: float, rule: Rule, rng: np.random.Generator
    ) -> None:
        self._arms, self._rule, self._rng = arms, rule, rng
        self._state = prior_state(arms, regularisation, rng)
        self._log_det = 0.0
        self._arm = 0
        self._column, self._long = np.empty(len(self._state)), np.empty(len(arms))

    @property
    def means(self) -> Vector:
        """Each arm's estimated mean reward."""
        means: Vector = self._state[-1]
        return means

    @property
    def widths(self) -> Vector:
        """Each arm's ‖x‖ in V⁻¹."""
        widths: Vector = np.linalg.norm(self._state[:-1], axis=0)
        return widths

    def observe(self, outcome: Outcome) -> None:
        count = float(outcome.counts[0])
        self._update(self._arm, count, float(outcome.totals[0]) / count)

    def observe_one(self, action: Vector, reward: float) -> None:
        arm = self._arm
        if (self._arms[arm] != action).any():
            arm = int(np.abs(self._arms - action).sum(axis=1).argmin())
        self._update(arm, 1.0, reward)

    def state(self) -> dict[str, object]:
        return {
            "arms": self._arms.tolist(),
            "state": self._state.tolist(),
            "log_det": self._log_det,
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self._arms = read_only(state["arms"])
        self._state, self._log_det = np.array(state["state"]), state["log_det"]

    def _choose(self) -> int:
        roots, short = self._state[:-1], self._column[:-1]
        return rules.choose(
            self._rule, roots, self.means, self._log_det, short, self._long, self._rng
        )

    def _update(self, arm: int, count: float, reward: float) -> None:
        state, column = self._state, self._column
        column[:] = state[:, arm]
        self._log_det += rules.update(
            self._rule, state, state[:-1], arm, count, reward, column, column[:-1], self._long
        )


class RarelySwitching(Ridge):
    """Holds each choice until det V has more than doubled."""

    def plan(self) -> Plan:
        self._arm = self._choose()
        # After n plays of x, the determinant has grown by the factor 1 + n·‖x‖² in V⁻¹.
        variance = float(np.sum(self._state[:-1, self._arm] ** 2))
        rounds = math.floor((1 + 1e-12) / max(variance, 1 / MAX_HORIZON)) + 1
        return Plan.single(self._arms[self._arm], rounds)


class EveryRound(Ridge):
    """Chooses afresh in each round."""

    def __init__(
        self,
        arms: Matrix,
        regularisation: float,
        rule: Rule,
        rng: np.random.Generator,
        horizon: int,
    ) -> None:
        super().__init__(arms, regularisation, rule, rng)
        self._horizon = horizon
        self._everyone = Rivals(np.arange(len(arms)), -math.inf, 0.0)
        many = len(arms) >= max(WORTH_A_SHORTLIST, 4 * arms.shape[1]) and not rule.samples
        self._shortlist = Shortlist(len(arms)) if many else None

    def plan(self) -> Plan:
        self._arm = self._choose()
        return Plan.single(self._arms[self._arm], 1, self._arms if self._rule.samples else None)

    def arms(self) -> Matrix:
        return self._arms

    def play_loop(self, feedback: Feedback, offers: Matrix | None = None) -> None:
        play = fast(rules.play, self._horizon)
        terms = self._rule, self._state, self._log_det, self._rng, feedback
        if self._shortlist:
            self._log_det = self._shortlist.play(play, *terms)
        else:
            self._log_det = play(*terms, self._everyone)[1]
