"""The truth about a bandit problem, which the engine and the adversary know."""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol, runtime_checkable

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from banditlab.arrays import Matrix, Vector, finite_array, read_only
from banditlab.errors import InputError
from banditlab.model.environment import DecisionSet, MakesOffers, NoiseModel, Truth
from banditlab.noise import BernoulliNoise, ClickNoise, GaussianNoise, RatingNoise
from banditlab.text import plural
from banditlab.ties import TIED

_MANY = 2**14  # actions


@frozen
class Fit:
    """How θ was fitted to a catalogue's ratings."""

    reward: str
    features: tuple[str, ...]
    label: str | None
    left_out: dict[str, str]
    """The reason for each column that was not used."""
    r_squared: float


@frozen(eq=False)
class ItemRatings:
    """What a table or a log says of each of a catalogue's items, in the reward's own units."""

    means: Vector
    """As observed, before any fit or shrinking."""
    counts: Vector | None
    """How many ratings each mean rests on, if that is known."""
    logged: int | None
    """The number of ratings in the log, if there was one."""


def _theta(values: ArrayLike) -> Vector:
    return finite_array(values, "theta", 1)


@frozen(eq=False)
class Problem:
    """A decision set, the hidden vector θ and a noise model: playing x earns ⟨x, θ⟩ + noise.

    With a `truth`, the means are that truth's, and θ is only a linear likeness of them.
    """

    decision_set: DecisionSet
    theta: Vector = field(converter=_theta)
    noise: NoiseModel = field(factory=GaussianNoise)
    name: str = field(default="custom", kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    """What a report should say about where the problem came from."""
    action_scale: float = field(default=1.0, kw_only=True)
    """An action times this is in the user's own coordinates."""
    own_features: Matrix | None = field(default=None, kw_only=True, repr=False)
    """On a catalogue whose features were transformed, each item's as the user wrote them."""
    reward_scale: float = field(default=1.0, kw_only=True)
    """A gap, a regret or a budget times this is in the reward's own units."""
    reward_offset: float = field(default=0.0, kw_only=True)
    """A reward r is `reward_offset + reward_scale * r` in its own units."""
    truth: Truth | None = field(default=None, kw_only=True, repr=False)
    item_ratings: ItemRatings | None = field(default=None, kw_only=True, repr=False)
    fit: Fit | None = field(default=None, kw_only=True)
    rating_range: tuple[float, float] | None = field(default=None, kw_only=True)
    """The lowest and highest rating, which fakes give, in the means' units. By default ±1."""
    offers: MakesOffers | None = field(default=None, kw_only=True, repr=False)
    """Where the actions change in each round, what draws them."""
    redraw: "Callable[[np.random.Generator], Problem] | None" = field(
        default=None, kw_only=True, repr=False
    )
    """Draws a new instance, where each seed is to have its own. By default only θ is drawn."""

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.decision_set, DecisionSet):
            raise InputError(
                f"{type(self.decision_set).__name__} is not a decision set: it needs dim, argmax, "
                "runner_up and contains. For a list of points, use VertexPolytope(points)."
            )
        if len(self.theta) != self.decision_set.dim:
            raise InputError(
                f"theta has {plural(len(self.theta), 'number')}, but the actions have "
                f"{self.decision_set.dim}."
            )
        if not (self.offers is None or isinstance(self.offers, MakesOffers)):
            raise InputError(f"{type(self.offers).__name__} needs a method draw(rounds, rng).")
        if self.rating_range is not None:
            ends = finite_array(self.rating_range, "rating_range", 1)
            if len(ends) != 2 or ends[0] >= ends[1]:
                raise InputError("rating_range must be (low, high) with low < high.")

    @cached_property
    def best(self) -> Vector:
        """The best vertex, x*."""
        return read_only(self.truth.best if self.truth else self.decision_set.argmax(self.theta))

    @cached_property
    def worst(self) -> Vector:
        """The worst vertex."""
        return read_only(self.truth.worst if self.truth else self.decision_set.argmax(-self.theta))

    @cached_property
    def runner_up(self) -> Vector:
        """The second-best vertex."""
        if self.truth:
            return read_only(self.truth.runner_up)
        return read_only(self.decision_set.runner_up(self.theta))

    @cached_property
    def gap(self) -> float:
        """What the runner-up loses a round, Δ. It is 0 when the best action is tied."""
        return float(self.gaps(self.runner_up[np.newaxis])[0])

    @cached_property
    def reward_range(self) -> tuple[float, float]:
        """The least and the greatest mean reward."""
        if self.truth:
            low, high = self.truth.means(np.array([self.worst, self.best])).tolist()
            return low, high
        return float(self.worst @ self.theta), float(self.best @ self.theta)

    @property
    def rating_ends(self) -> tuple[float, float]:
        """The lowest and the highest rating: the noise's own, or else those of `rating_range`."""
        if isinstance(self.noise, ClickNoise | RatingNoise):
            return float(self.noise.low), float(self.noise.high)
        if isinstance(self.noise, BernoulliNoise) or self.rating_range is None:
            return -1.0, 1.0
        return float(self.rating_range[0]), float(self.rating_range[1])

    def means(self, actions: Matrix) -> Vector:
        """Return the mean reward of each row."""
        return self.truth.means(actions) if self.truth else actions @ self.theta

    def gaps(self, actions: Matrix) -> Vector:
        """Return what each row loses a round: exactly 0 for a best action."""
        if self.truth:
            gaps = self.reward_range[1] - self.truth.means(actions)
        elif len(actions) > _MANY:  # in parts, which need no second array of that size
            parts = (actions[start : start + _MANY] for start in range(0, len(actions), _MANY))
            gaps = np.concatenate([(self.best - part) @ self.theta for part in parts])
        else:
            gaps = (self.best - actions) @ self.theta
        gaps[gaps <= self._rounding] = 0.0
        return gaps

    @cached_property
    def _rounding(self) -> float:
        """Smaller gaps are rounding. Over 1e18 rounds they would add up."""
        if self.truth:
            return TIED * max(map(abs, self.reward_range))
        # The terms of ⟨x, θ⟩ can be large where they cancel, so we look at far vertices too.
        sizes = np.abs(self.theta)
        far = [self.decision_set.argmax(line) for line in (-self.theta, sizes, -sizes)]
        return TIED * float((np.abs([self.best, *far]) @ sizes).max())


@runtime_checkable
class ProblemFactory(Protocol):
    """A family of problems with its options."""

    def build(self, noise: NoiseModel, /) -> Problem:
        """Return the problem, under this noise."""
