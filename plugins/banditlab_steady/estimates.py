"""The estimates of θ: one from all plays, and one at each scale from the passing of time."""

import numpy as np

from banditlab import Setting
from banditlab.arrays import Matrix, Vector
from banditlab.rules import Answers
from banditlab_steady.algebra import centred, identity, inverse, per_scale, sums_of, times
from banditlab_steady.clock import Clock
from banditlab_steady.formulas import OFFERED, WARM_UP, widest_gap
from banditlab_steady.noise import FEW_PLAYS, Noise

_FEW, _LEADERS, _SCALES = range(3)
"""A batch's sums: of rarely played actions, of leaders, and as each scale weighs the plays."""

_PRIOR = 0.3  # in plays without noise: next to nothing, but it keeps every matrix regular


class Estimates:
    """`pooled` counts every play equally, and each row of `timed` every round of the clock.

    A strong adversary pays by the play, and a weak one by the round. To keep the learner on a
    wrong action, it must fool both. Each batch has an intercept of its own, and all logs share one.
    """

    def __init__(self, setting: Setting, rng: np.random.Generator) -> None:
        self._setting, self._rng, self.residuals = setting, rng, Noise(setting)
        self.forget(0)

    def forget(self, dim: int) -> None:
        """Start afresh."""
        self.dim, self.clock = dim, Clock(dim)
        self.age = 0.0
        """The clock on its youngest axis."""
        self.is_new = False
        """Whether a batch was digested that has not been judged."""
        self.length = 1
        self.expected: Matrix = np.zeros((1, dim, dim))
        """The answers that this batch waits for, and each scale's scatter a round if on the set."""
        self.log: Matrix = np.zeros((dim + 2, dim + 2))
        self.new_log: Matrix | None = None
        self.origin: Vector = np.zeros(dim)
        """The leader, from which this batch's points are measured so that nothing large cancels."""
        self.batch: Matrix = np.zeros((_SCALES + 1, dim + 2, dim + 2))
        self.waiting = self.offered = self.rare = 0.0
        """This batch's answers, those for offers, and Σ 1/count over its rarely played actions."""
        self.free: Matrix = np.zeros((dim, dim))
        """The covariance of the leaders in the last batch."""
        # A prior mean of almost 0 leaves the first leader to chance, not to the actions' order.
        self.pool(self.free, self._rng.standard_normal(dim) * 1e-9 * self._setting.signal)
        self.leading = self.pooled
        """The last pooled estimate whose best action was accepted as the leader."""
        self.timed = self.latest = self.pooled[np.newaxis]
        self.timed_spread = self.latest_spread = self.spread[np.newaxis]

    def add(self, answers: Answers) -> None:
        """Sum some answers."""
        self.fit_to(answers.points.shape[1])
        counts, tags, means = answers.counts, answers.tags, answers.totals / answers.counts
        if answers.logged:
            sums = sums_of(answers.points, means, counts)
            self.new_log = sums if self.new_log is None else self.new_log + sums
            return
        tagged = counts.dot(tags).tolist()
        while any(tagged[len(self.batch) - 1 :]):  # a new scale starts as the finest
            for name in ("batch", "timed", "latest", "timed_spread", "latest_spread"):
                setattr(self, name, np.concatenate([stack := getattr(self, name), stack[-1:]]))
        weights = (1 - tags.T[: len(self.batch)]) * counts
        weights[_FEW] = counts <= FEW_PLAYS
        self.batch += sums_of(answers.points - self.origin, means, weights)
        self.waiting = float(self.batch[-1, 0, 0])
        self.offered += tagged[OFFERED]
        self.rare += float(weights[_FEW].dot(1 / counts))

    def fit_to(self, dim: int) -> None:
        """Take the dimension of the first points that are seen."""
        if self.dim < dim:
            self.forget(dim)

    @property
    def is_young(self) -> bool:
        return self.age <= WARM_UP * self.dim

    def begin(self, leader: Vector, length: int, expected: Matrix) -> int:
        """Begin a batch, or carry on with one that ended early. Return the answers to wait for."""
        if not self.waiting:
            self.origin = leader
        self.length, self.expected = length, expected
        return max(1, length - int(self.waiting))

    def digest(self) -> None:
        """Learn from the batch, if it is complete."""
        if self.waiting < self.length * (1 - 1e-12):
            return
        rounds, batch, before = self.waiting, self.batch, self.pooled
        grams, moments = centred(batch)
        self.free, grams, moments = grams[_LEADERS] / rounds, grams[_SCALES:], moments[_SCALES:]
        planned = (rounds - self.offered) / 2  # by its real plays alone, a rare probe overshoots
        usual = grams * (1 - planned / rounds) + per_scale(self.expected, len(grams)) * planned
        self.latest_spread = spread = inverse(usual + self.prior)
        self.latest = before + times(spread, moments - grams @ before)
        self.clock.rounds += rounds
        self.age, self.is_new = self.clock.youngest(), True
        self.pool(self.gram + grams[-1], self.moment + moments[-1])
        if self.rare:
            means = batch[-1, 0] / rounds
            self.residuals.add(batch[_FEW], self.rare, means, self.pooled, self.is_young)
        self.batch, self.waiting, self.offered, self.rare = np.zeros(batch.shape), 0.0, 0.0, 0.0
        if self.is_young:
            self._follow_pooled(before)
            return
        gain = self.clock.share_of(rounds, spread)
        self.timed = self.timed + times(gain, moments - times(grams, self.timed))
        kept = identity(self.dim) - (taken := gain @ grams)
        self.timed_spread = kept @ self.timed_spread @ kept.mT + taken @ gain.mT

    def catch_up(self, points: Matrix) -> None:
        """Learn from a complete batch and from logs, and start any axis that is first used here."""
        self.fit_to(points.shape[1])
        if (axes := self.clock.new_axes(points)) is not None:
            self.length = 1
        self.digest()
        if axes is not None:
            self.clock.restart(axes)
            self.age = self.clock.youngest()
        if self.new_log is not None:
            before, scatter = self.pooled, centred(self.log)[0]
            self.log, self.new_log = self.log + self.new_log, None
            self.clock.add_log(centred(self.log)[0] - scatter)
            self.age = self.clock.youngest()
            self.pool(self.gram, self.moment)
            self._follow_pooled(before)

    def pool(self, gram: Matrix, moment: Vector) -> None:
        """Fit these sums and the logs, at the noise as it is now known."""
        self.noise, signal = self.residuals.scale, self._setting.signal
        self.widest = widest_gap(self.noise, signal)
        self.prior = identity(self.dim) * (_PRIOR * (self.noise / signal) ** 2)
        self.gram, self.moment = gram, moment
        if self.log[0, 0]:
            logged = centred(self.log)
            gram, moment = gram + logged[0], moment + logged[1]
        self.spread = inverse(gram + self.prior)
        self.pooled: Vector = self.spread.dot(moment)

    def believe(self, theta: Vector) -> None:
        """Set every timed estimate to this one."""
        self.timed = self.latest = np.tile(theta, (len(self.timed), 1))

    def keep_coarsest(self) -> None:
        """Replace every estimate by the coarsest timed one, and every error by its error.

        A scale that kept its own smaller error would dispute the next batch, and so on for ever.
        """
        gram = inverse(self.timed_spread[0])
        self.pool(gram, gram @ self.timed[0])
        self.believe(self.pooled)
        self.timed_spread = np.tile(self.timed_spread[0], (len(self.timed), 1, 1))

    def _follow_pooled(self, before: Vector) -> None:
        timed = self.timed + (self.pooled - before)
        self.believe(self.pooled)
        self.timed, self.leading = timed, self.pooled
        if self.clock.rounds <= WARM_UP * self.dim:
            self.timed_spread = np.tile(self.spread, (len(timed), 1, 1))
