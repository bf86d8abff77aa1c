"""`steady` on offers."""

import numpy as np

from banditlab import Outcome
from banditlab.arrays import Matrix, Vector
from banditlab.capabilities import Feedback, compiled, goes_on, pull
from banditlab.geometry import Frame
from banditlab_steady import probing
from banditlab_steady.algorithm import Algorithm
from banditlab_steady.candidates import Candidates
from banditlab_steady.estimates import Estimates, restart_notes
from banditlab_steady.formulas import inverse, plan_length
from banditlab_steady.probing import Probing

_VAGUE = 1e-6  # what is known of a plan's intercept beforehand, in plays


class Chooser:
    """Follows the rule for a fixed set while every offer is the same, and `probing` after that."""

    private = True

    def __init__(
        self,
        frame: Frame,
        estimates: Estimates,
        budget: float,
        rng: np.random.Generator,
        horizon: int,
    ) -> None:
        self._frame, self.estimates, self._budget = frame, estimates, float(budget)
        self._rng, self._horizon = rng, horizon
        self._fixed: _Fixed | None = None
        self._plan: Probing | None = None
        self._left = 0
        """The rounds that remain of that plan."""

    def choose(self, offer: Matrix) -> int:
        if self._plan is None:
            self._fixed = self._fixed or _Fixed(
                offer, self._frame, self.estimates, self._budget, self._rng
            )
            if np.array_equal(offer, self._fixed.offer):
                return self._fixed.choose()
        return probing.choose(self._current(offer), self._frame.localise(offer), self._rng)

    def observe_one(self, action: Vector, reward: float) -> None:
        if self._plan:
            self._left -= 1
            probing.learn(self._plan, self._frame.localise(action), reward)
        elif self._fixed:
            self._fixed.observe(reward)

    def play_loop(self, feedback: Feedback, offers: Matrix | None = None) -> None:
        assert offers is not None
        play, turn = compiled(probing.play, self._horizon, *probing.HELPERS), 0
        while goes_on(feedback):
            if self._plan:
                plan = self._current(offers[turn])
                points = self._frame.localise(offers[turn : turn + self._left])
                played = play(plan, points, self._rng, feedback)
                self._left, turn = self._left - played, turn + played
            else:
                arm = self.choose(offers[turn])
                self.observe_one(offers[turn, arm], pull(feedback, arm))
                turn += 1

    def notes(self) -> list[str]:
        return restart_notes(self.estimates)

    def _current(self, offer: Matrix) -> Probing:
        """Return the plan. If the last is over, learn from it and settle any dispute first."""
        last, known, dim = self._plan, self.estimates, self._frame.dim
        if last and self._left:
            return last
        expected = np.diag([*known.prior.diagonal(), _VAGUE])
        if last:
            sums, expected = last.sums, expected + last.free
            centred = sums[:-1] - np.outer(sums[:-1, dim] / last.length, sums[-1])
            known.add(last.length, centred[:, :dim], centred[:, -1], centred[:, :dim])
        known.standing(self._frame.localise(offer))
        self._left = length = plan_length(known.rounds, dim)
        self._plan = Probing(
            known.pooled,
            known.timed,
            known.spread.copy(order="C"),
            known.probing_noise,
            self._budget,
            length,
            known.rounds + length,
            spread=inverse(expected).copy(order="C"),
            free=np.zeros((dim + 1, dim + 1)),
            sums=np.zeros((dim + 1, dim + 2)),
        )
        return self._plan


class _Fixed:
    """The rule for a fixed set, a round at a time."""

    def __init__(
        self,
        offer: Matrix,
        frame: Frame,
        estimates: Estimates,
        budget: float,
        rng: np.random.Generator,
    ) -> None:
        self.offer, self._rng, self._left = offer.copy(), rng, 0
        # Its "actions" are the rows' numbers, which is what a choice needs.
        numbers = np.arange(len(offer), dtype=np.float64)[:, np.newaxis]
        self._algorithm = Algorithm(
            Candidates(numbers, frame.localise(offer)), estimates, budget, rng
        )

    def choose(self) -> int:
        if not self._left:
            plan = self._algorithm.plan()
            self._left, self._rows = plan.rounds, plan.actions[:, 0]
            self._edges = plan.probabilities.cumsum()
            self._outcome = Outcome(np.zeros(len(self._rows), np.int64), np.zeros(len(self._rows)))
        self._row = int(
            self._edges.searchsorted(self._rng.random() * self._edges[-1], side="right")
        )
        return int(self._rows[self._row])

    def observe(self, reward: float) -> None:
        self._outcome.counts[self._row] += 1
        self._outcome.totals[self._row] += reward
        self._left -= 1
        if not self._left:
            self._algorithm.observe(self._outcome)
