"""Ridge regression, and the choice of an action by optimism or by sampling."""

import math
from collections.abc import Callable

import numpy as np

from banditlab import Setting
from banditlab.arrays import Matrix, Vector
from banditlab.capabilities import Feedback, compiled
from banditlab.limits import MAX_HORIZON
from banditlab_baselines.ridge.formulas import (
    BASELINE,
    Constants,
    bonuses,
    narrowed,
    radius,
    update,
)
from banditlab_baselines.ridge.loops import HELPERS, Shortlisting, play_offers

_TIE_BREAK = 1e-10
_VAGUE = 1e-2  # what is known of an intercept beforehand, in plays
_NUMBERS_A_PART = 2**18


class Ridge:
    """Plays the x with the most ⟨x, θ̂⟩ + β·bonus. Its state has a column for each coordinate."""

    unsaved = ("_constants", "_units", "_on_set")

    def __init__(
        self, tune: Callable[[Setting], Constants], setting: Setting, rng: np.random.Generator
    ) -> None:
        self._tune, self._setting, self._rng = tune, setting, rng
        self._constants, self._units = tune(setting), (0.0, 0.0)
        self._on_set = Shortlisting(setting.horizon, rng)
        self.prior = self._prior()
        # A prior mean of almost 0 breaks ties between symmetric arms by chance, not by rounding.
        means = _TIE_BREAK * rng.standard_normal(len(self.prior))
        self.columns: Matrix = np.vstack([np.eye(len(means)), means]) / np.sqrt(self.prior)
        self.sums = np.array([0.0, _VAGUE if setting.intercept else math.inf])
        self.answers = 0

    @property
    def private(self) -> bool:
        return self._constants.samples

    def choose(self, actions: Matrix) -> int:
        constants, dim = self._current(), actions.shape[1]
        short, extra = np.empty(dim), np.empty(dim if constants.samples else len(actions))
        if constants.samples:  # its draws spread open decisions, and narrower ones would less
            bonuses(constants, self.columns[:-1], short, extra, self._rng)
            extra = actions @ extra
        else:
            roots, step = self._roots(), 1 + _NUMBERS_A_PART // dim
            for start in range(0, len(actions), step):
                part = slice(start, start + step)
                bonuses(constants, roots @ actions[part].T, short, extra[part], self._rng)
        return int((actions @ self.columns[-1] + radius(constants, self.sums) * extra).argmax())

    def learn(self, action: Vector, reward: float) -> None:
        self.learn_many(action, reward, 1)

    def learn_many(self, action: Vector, mean: float, count: int) -> None:
        constants, state, done = self._current(), self.columns, 0
        while done < count:
            # Capped weights grow as the width shrinks, so those plays go in a few at a time.
            part = count if constants.cap == math.inf else min(1 + done // 8, count - done)
            column, long = state @ action, np.empty(len(action))
            update(constants, state, state[:-1], self.sums, part, mean, column, column[:-1], long)
            done += part
        self.answers += count

    def play_loop(self, feedback: Feedback, actions: Matrix) -> None:
        if actions.ndim == 2:
            self._on_set.play(self._current(), self.columns, self.sums, feedback, actions)
        else:
            self.play_late(feedback, actions, np.empty((1, 0)), 0)

    def play_late(self, feedback: Feedback, actions: Matrix, ring: Matrix, played: int) -> None:
        offers = np.array(actions, ndmin=3) if actions.ndim == 2 else actions
        loop = compiled(play_offers, self._setting.horizon, *HELPERS)
        loop(self._current(), self.columns, self.sums, self._rng, feedback, offers, ring, played)

    def _roots(self) -> Matrix:
        """Return Sᵀ as it will be once the open decisions are answered."""
        roots, pending = self.columns[:-1], self._setting.pending
        if pending is None:
            return roots
        return narrowed(roots, pending * ((self.sums[BASELINE] + 1) / (self.answers + 1)))

    def _current(self) -> Constants:
        """Return the constants for the noise and signal as now known, and take their prior."""
        if self._units != (units := (self._setting.noise_scale, self._setting.signal)):
            self._constants, self._units = self._tune(self._setting), units
            if (added := self._prior() - self.prior).any():
                self.columns[:-1] = roots = narrowed(self.columns[:-1], np.diag(added))
                self.columns[-1] -= roots @ (added * self.columns[-1]) @ roots
                self.prior = self._prior()
        return self._constants

    def _prior(self) -> Vector:
        prior = np.full(self._setting.decision_set.dim, float(self._constants.regularisation))
        prior[: self._setting.intercept] = _VAGUE
        return prior


class RarelySwitching(Ridge):
    """Holds each choice among fixed actions until det V has more than doubled."""

    def hold(self, action: Vector) -> int:
        # After n plays of x, the determinant has grown by the factor 1 + n·‖x‖² in V⁻¹.
        variance = float(np.sum((self._roots() @ action) ** 2))
        return math.floor((1 + 1e-12) / max(variance, 1 / MAX_HORIZON)) + 1
