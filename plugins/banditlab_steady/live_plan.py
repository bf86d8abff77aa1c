"""One plan of a live `steady`: what it draws from, and the answers that it has had."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from banditlab.arrays import Matrix, Vector
from banditlab_steady.estimates import Estimates
from banditlab_steady.formulas import inverse, plan_length
from banditlab_steady.probing import Probing
from banditlab_steady.sums import Sums

_VAGUE = 1e-6  # what is known of a plan's intercept beforehand, in plays


class LivePlan:
    """Lasts until it has `length` answers. Its lottery and its probing are made on demand."""

    def __init__(self, known: Estimates, free: Matrix) -> None:
        dim = len(known.pooled)
        self.length = plan_length(known.rounds, dim)
        self.answers = Sums(dim)
        self.actions: Matrix = np.zeros(0)
        self.chances: Vector = np.zeros(0)
        self._edges: Vector = np.zeros(0)
        self._scatter: Matrix = np.zeros((dim, dim))
        """The covariance of the lottery."""
        self._on_time = 0.0
        """The share of the answers that can be expected to be for the lottery's draws."""
        self.probing: Probing | None = None
        self.offers_left = 0
        """Until the probing is renewed, since its probes may never get their answers."""
        self.free = free
        """As in `Probing`. It passes from one plan to the next."""

    def set_lottery(self, actions: Matrix, chances: Vector) -> None:
        """Draw from these on the fixed set. The first is the leader."""
        self.actions, self.chances, self._edges = actions, chances, chances.cumsum()

    def drop_lottery(self) -> None:
        """Have the next request for the fixed set make a new one."""
        self.set_lottery(np.zeros(0), np.zeros(0))
        self._on_time = 0.0

    def expect(self, steps: Matrix, late: float) -> None:
        """Note where the lottery's actions lie, and how many earlier decisions are still open."""
        centred = steps - self.chances @ steps
        self._scatter = centred.T * self.chances @ centred
        self._on_time = max(0.0, 1 - (late + self.answers.count) / self.length)

    def draw(self, rng: np.random.Generator) -> int:
        """Return a row of the lottery."""
        return int(self._edges.searchsorted(rng.random() * self._edges[-1], side="right"))

    def expected(self) -> Matrix:
        """Return the mean of the answers' Σ(x − x̄)(x − x̄)ᵀ. Late ones stand for themselves."""
        share = 0.0 if self.probing else self._on_time
        return share * self.answers.count * self._scatter + (1 - share) * self.answers.centred()[0]

    def renew_probing(self, known: Estimates, budget: float) -> Probing:
        """Plan for offers."""
        self.offers_left = length = plan_length(known.rounds, len(known.pooled))
        expected = np.diag([*known.prior.diagonal(), _VAGUE]) + self.free
        self.free = np.zeros_like(expected)
        self.probing = Probing(
            known.pooled,
            known.timed,
            known.spread.copy(order="C"),
            known.probing_noise,
            budget,
            length,
            known.rounds + length,
            spread=inverse(expected).copy(order="C"),
            free=self.free,
            sums=np.zeros(0),
        )
        return self.probing

    def state(self) -> dict[str, object]:
        """Return a copy of all that changes."""
        probing = self.probing and {n: np.array(v) for n, v in self.probing._asdict().items()}
        return {
            "length": self.length,
            "answers": self.answers.state(),
            "actions": self.actions.ravel(),
            "chances": self.chances,
            "scatter": self._scatter,
            "on_time": self._on_time,
            "probing": probing,
            "offers_left": self.offers_left,
            "free": self.free.copy(),
        }

    def restore(self, state: Mapping[str, Any], known: Estimates, width: int) -> None:
        """Continue from a state, in which an action has `width` numbers."""
        self.answers.restore(state["answers"])
        chances = state["chances"].ravel()
        if len(chances) and not (chances.min() >= 0 and abs(chances.sum() - 1) < 1e-6):
            raise ValueError("the plan's chances do not sum to 1")
        self.set_lottery(state["actions"].reshape(len(chances), width), chances)
        self._scatter = like(self._scatter, state["scatter"])
        if state["probing"] is not None:
            fresh = self.renew_probing(known, 0.0)
            self.probing = Probing(
                *(like(v, state["probing"][n]) for n, v in fresh._asdict().items())
            )
        self.free[:] = state["free"]
        self.probing = self.probing and self.probing._replace(free=self.free)
        self.length, self.offers_left = int(state["length"]), int(state["offers_left"])
        self._on_time = float(state["on_time"])


def like(fresh: Any, saved: Any) -> Any:
    """Return a saved number or array in the type and the shape of a fresh one, or raise."""
    if not np.isfinite(values := np.array(saved, float).reshape(np.shape(fresh))).all():
        raise ValueError("a number is not finite")
    return type(fresh)(values) if isinstance(fresh, int | float) else values
