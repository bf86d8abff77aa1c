"""Plays a `PlaysStretches` policy as one that `PlaysInLoop`."""

from typing import Any

import numpy as np

from banditlab.arrays import Counts, Matrix, action_keys, read_only
from banditlab.capabilities import PlaysInLoop, PlaysStretches, Stretch, compiled, offers
from banditlab.model.feedback import BUDGET, END, FAVOURITE, SPENT, TURN, Feedback, goes_on, pull
from banditlab.model.plugin_errors import fault
from banditlab.model.values import Outcome


def loop_of(policy: object, learner: object, horizon: int) -> PlaysInLoop | None:
    """Return what plays a policy's rounds in a loop, if anything can."""
    if offers(policy, PlaysInLoop):
        return policy
    return _Stretches(policy, learner, horizon) if offers(policy, PlaysStretches) else None


class _Stretches:
    """The policy looks a stretch's rewards up for itself, and its choices are then pulled."""

    def __init__(self, policy: Any, learner: object, horizon: int) -> None:
        self._policy, self._learner, self._horizon = policy, learner, horizon
        self.arms = policy.arms
        self._rows: dict[bytes, int] = {}

    def play_loop(self, feedback: Feedback, offers: Matrix | None = None) -> None:
        while goes_on(feedback):
            if stretch := _next_stretch(feedback):
                chosen = self._checked(stretch)
                compiled(_pull_each, self._horizon)(feedback, chosen)
                if len(chosen) == len(stretch.draws):
                    continue
            self._play_round(feedback)

    def _checked(self, stretch: Stretch) -> Counts:
        chosen = self._policy.play_stretch(stretch)
        counts = np.bincount(chosen, minlength=len(stretch.means))
        if len(chosen) > len(stretch.draws) or len(counts) > len(stretch.means):
            raise fault(self._learner, "played more rounds or other arms than its stretch had.")
        if counts @ stretch.costs > stretch.budget_left * (1 + 1e-9):
            raise fault(
                self._learner, "played past the budget; stop before a round that costs too much."
            )
        return np.array(chosen, np.int64)

    def _play_round(self, feedback: Feedback) -> None:
        self._rows = self._rows or {k: n for n, k in enumerate(action_keys(read_only(self.arms())))}
        keys = action_keys(self._policy.plan().actions)
        if len(keys) != 1 or keys[0] not in self._rows:
            raise fault(self._learner, "plays stretches, so each plan must be one of its arms().")
        reward = pull(feedback, self._rows[keys[0]])
        self._policy.observe(Outcome(np.ones(1, np.int64), np.array([reward])))


def _next_stretch(feedback: Feedback) -> Stretch | None:
    """Return the rounds for which one attack holds, if a `Stretch` can describe them."""
    turn, end = feedback.cursor[TURN], feedback.cursor[END]
    left = float(feedback.purse[BUDGET] - feedback.purse[SPENT])
    other_ends = feedback.two_valued and (feedback.low, feedback.high) != (-1, 1)
    if other_ends or len(feedback.edges) or (left and len(feedback.coins)):
        return None
    shifts = costs = np.zeros(len(feedback.means))
    if left:
        row = 0
        if len(feedback.rows):  # the favourite stays for as many rounds as it is ahead
            row = feedback.rows[feedback.cursor[FAVOURITE]]
            end = min(end, turn + max(1, np.ptp(np.sort(feedback.plays)[-2:])))
        shifts, costs = feedback.shifts[row], feedback.costs[row]
    draws = feedback.draws[turn:end]
    return Stretch(feedback.means, shifts, costs, left, draws, feedback.two_valued)


def _pull_each(feedback: Feedback, arms: Counts) -> None:
    for arm in arms:
        pull(feedback, arm)
