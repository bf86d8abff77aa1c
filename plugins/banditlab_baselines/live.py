"""The ridge learners behind an `Agent`.

The estimate's units are learnt along the way, and with them the prior. So the state is plain sums
over z = (1, point), and each choice factorises them afresh.
"""

import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from banditlab import InputError, Setting
from banditlab.arrays import Matrix, Vector
from banditlab.capabilities import LiveSetting
from banditlab.geometry import Hypercube
from banditlab.limits import MAX_HORIZON
from banditlab_baselines.rule import Rule, radius

_TIE_BREAK = 1e-10
_VAGUE = 1e-2  # what is known of the baseline beforehand, in plays


class LiveRidge:
    """Ridge regression with an intercept, and the simulator's rule for choosing.

    If it `holds`, it keeps each choice among the fixed points until det V would have doubled.
    """

    alarms = 0

    def __init__(
        self,
        setting: LiveSetting,
        rule_for: Callable[[Setting], tuple[float, Rule]],
        rng: np.random.Generator,
        holds: bool,
    ) -> None:
        self._setting, self._rule_for, self._rng, self._holds = setting, rule_for, rng, holds
        self._gram: Matrix = np.zeros((1, 1))
        self._moment: Vector = np.zeros(1)
        self._answers = self._held = self._left = 0
        self.adjust(setting)

    def adjust(self, setting: LiveSetting) -> None:
        if setting.choices is not self._setting.choices:
            self._left = 0
        self._setting, dim = setting, setting.frame.dim
        if more := dim + 1 - len(self._moment):
            # A prior mean of almost 0 breaks ties between symmetric items by chance.
            self._moment = np.append(self._moment, _TIE_BREAK * self._rng.standard_normal(more))
            self._gram = np.pad(self._gram, (0, more))
        simulated = Setting(Hypercube(dim), setting.horizon, setting.noise / setting.signal)
        self._regularisation, rule = self._rule_for(simulated)
        self._rule = rule if rule.samples else _for_one_more_axis(rule, dim)
        self._prior = np.diag([_VAGUE, *[self._regularisation] * dim])

    def choose(self, waiting: Matrix) -> tuple[int, float | None]:
        points = self._setting.choices
        if not isinstance(points, np.ndarray):
            raise InputError(
                "A ridge learner needs a list of the vertices, and this set has none. "
                "Give ask the actions to choose from, or use steady."
            )
        if not self._holds:
            return self.choose_from(points, waiting)
        if not self._left:
            self._held, root = self._best(points, waiting)
            variance = float(_variances(points[[self._held]], root)[0])
            self._left = math.floor(1 / max(variance, 1 / MAX_HORIZON)) + 1
        self._left -= 1
        return self._held, 1.0

    def choose_from(self, points: Matrix, waiting: Matrix) -> tuple[int, float | None]:
        return self._best(points, waiting)[0], None if self._rule.samples else 1.0

    def learn(self, points: Matrix, rewards: Vector, logged: bool) -> None:
        lifted = np.ones((len(points), len(self._moment)))
        lifted[:, 1:] = points
        self._answers += len(points)
        if logged:
            self._left = 0
        if self._rule.cap == math.inf:
            self._gram += lifted.T @ lifted
            self._moment += rewards @ lifted
            return
        for row, reward in zip(lifted, rewards, strict=True):
            column = row @ _root(self._gram + self._prior)[0]
            weighted = row * min(1.0, self._rule.cap / math.sqrt(column @ column))
            self._gram += weighted[:, np.newaxis] * row
            self._moment += weighted * reward

    def predict(self, points: Matrix) -> tuple[Vector, Vector]:
        """Use the prior that the units imply, whatever the rule's is, so that errors are honest."""
        noise, signal = self._setting.noise, self._setting.signal
        prior = np.diag([1, *[signal**-2] * points.shape[1]]) * noise**2
        boost = self._answers / self._gram[0, 0] if self._answers else 1.0  # weights of mean 1
        root, _ = _root(boost * self._gram + prior)
        theta = root @ (boost * self._moment @ root)
        return theta[0] + points @ theta[1:], noise * np.sqrt(_variances(points, root))

    def state(self) -> dict[str, object]:
        return {
            "gram": self._gram.copy(),
            "moment": self._moment.copy(),
            "answers": self._answers,
            "held": self._held if self._left else 0,
            "left": self._left,
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self._gram = np.array(state["gram"], float).reshape(self._gram.shape)
        self._moment = np.array(state["moment"], float).reshape(self._moment.shape)
        self._answers, self._held, self._left = (int(state[n]) for n in ("answers", "held", "left"))
        points = self._setting.choices
        count = len(points) if isinstance(points, np.ndarray) else 0
        if min(self._answers, self._held, self._left) < 0 or (self._left and self._held >= count):
            raise ValueError("a count is out of range")

    def inherit(self, state: Mapping[str, Any], lift: Matrix) -> None:
        """Take over the state of a `Ridge` that assumed σ = 1. Its arms times `lift` are our z."""
        arms, table = np.array(state["arms"]), np.array(state["state"])
        left, sizes, axes = np.linalg.svd(arms, full_matrices=False)
        kept = sizes > 1e-9 * sizes[0]
        local = table @ left[:, kept] / sizes[kept]  # a column for each axis of the arms' span
        precision = np.linalg.inv(local[:-1].T @ local[:-1])
        regularisation, _ = self._rule_for(Setting(Hypercube(len(lift)), self._setting.horizon))
        plays, directions = np.linalg.eigh(precision - regularisation * np.eye(len(precision)))
        lift = axes[kept] @ lift
        rows = directions.T @ lift
        self._gram += rows.T * np.maximum(plays, 0) @ rows
        self._moment += local[-1] @ precision @ lift
        self._answers = round(float(self._gram[0, 0]))

    def _best(self, points: Matrix, waiting: Matrix) -> tuple[int, Matrix]:
        """Return the row with the best score, and the root of the V⁻¹ that gave its width."""
        rule, dim, matrix = self._rule, points.shape[1], self._gram + self._prior
        root, log_det = _root(matrix)
        theta = root @ (self._moment @ root) / self._setting.signal
        reach = radius(rule, max(log_det - dim * math.log(self._regularisation), 0.0))
        if rule.samples:  # its draws spread open decisions, and narrower ones would spread less
            theta += root @ self._rng.standard_normal(dim + 1) * reach
            return int((points @ theta[1:]).argmax()), root
        if count := waiting[0, 0]:
            # An open decision counts for what decisions have brought so far, as many get no answer.
            share = (self._gram[0, 0] + dim) / (self._answers + dim + count)
            root, _ = _root(matrix + share * waiting)
        return int((points @ theta[1:] + reach * np.sqrt(_variances(points, root))).argmax()), root


def _for_one_more_axis(rule: Rule, dim: int) -> Rule:
    """Return an optimistic rule that explores about as much in all as the simulator's does.

    The simulator knows the baseline, and so has one direction less to explore. The powers are
    fitted to the two regrets on made-up catalogues.
    """
    more = (dim + 1) / dim
    narrower = more ** (-0.3 if rule.cap == math.inf else -0.65)
    return rule._replace(
        fixed=rule.fixed * narrower, noise=rule.noise * narrower, cap=rule.cap * more
    )


def _variances(points: Matrix, root: Matrix) -> Vector:
    """Return zᵀV⁻¹z for each point."""
    rows = points @ root[1:]
    rows += root[0]
    variances: Vector = np.vecdot(rows, rows)
    return variances


def _root(matrix: Matrix) -> tuple[Matrix, float]:
    """Return S with SSᵀ = V⁻¹, and log det V less the intercept's part."""
    factorise, invert = _lapack()
    upper, failed = factorise(matrix)
    if failed:  # rounding has swamped a tiny prior
        sizes, axes = np.linalg.eigh(matrix)
        sizes = np.maximum(sizes, 1e-14 * np.abs(sizes).max())
        return axes / np.sqrt(sizes), float(np.log(sizes[:-1]).sum())
    return invert(upper)[0], 2 * sum(map(math.log, upper.diagonal().tolist()[1:]))


@cache
def _lapack() -> tuple[Any, Any]:
    from scipy.linalg.lapack import dpotrf, dtrtri  # at these sizes, far quicker than NumPy's

    return dpotrf, dtrtri
