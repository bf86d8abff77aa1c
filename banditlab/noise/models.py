"""Noise models. Each gives the exact law of a sum of rewards."""

import math
from typing import ClassVar

import numpy as np
from attrs import field, frozen

from banditlab.arrays import Counts, Vector
from banditlab.errors import InputError
from banditlab.limits import MAX_STEPPED_HORIZON
from banditlab.noise.sampling import binomials
from banditlab.text import brief
from banditlab.validators import between

_CHUNK = 2**16
_SCALE = between(0, 1e6)


@frozen
class GaussianNoise:
    """Normal noise with standard deviation sigma."""

    sigma: float = field(default=1.0, validator=_SCALE)

    @property
    def scale(self) -> float:
        return self.sigma

    def draws(self, count: int, rng: np.random.Generator) -> Vector:
        return self.sigma * rng.standard_normal(count)

    def totals(self, means: Vector, counts: Counts, rng: np.random.Generator) -> Vector:
        return means * counts + np.sqrt(counts) * self.draws(len(means), rng)


@frozen
class BernoulliNoise:
    """Rewards of +1 or -1, such as a thumb up or down."""

    scale: ClassVar[float] = 1.0

    def totals(self, means: Vector, counts: Counts, rng: np.random.Generator) -> Vector:
        ups = binomials(counts, np.clip((1 + means) / 2, 0, 1), rng)
        return (2 * ups - counts).astype(np.float64)


@frozen
class ClickNoise:
    """Rewards of low or high, such as no click and a click.

    `sigma` is the scale that learners assume. By default it is the largest, (high − low)/2.
    """

    low: float = field(default=-1.0, validator=between(-1e12, 1e12))
    high: float = field(default=1.0, validator=between(-1e12, 1e12))
    sigma: float | None = field(default=None, validator=between(0, 1e12))

    def __attrs_post_init__(self) -> None:
        if self.low >= self.high:
            raise InputError(f"low must be below high = {self.high}, not {self.low}.")

    @property
    def scale(self) -> float:
        return (self.high - self.low) / 2 if self.sigma is None else self.sigma

    def totals(self, means: Vector, counts: Counts, rng: np.random.Generator) -> Vector:
        rates = np.clip((means - self.low) / (self.high - self.low), 0, 1)
        clicks = binomials(counts, rates, rng)
        totals: Vector = clicks * float(self.high) + (counts - clicks) * float(self.low)
        return totals


@frozen
class NoNoise:
    """Every reward equals its mean."""

    scale: ClassVar[float] = 0.0

    def draws(self, count: int, rng: np.random.Generator) -> Vector:
        return np.zeros(count)

    def totals(self, means: Vector, counts: Counts, rng: np.random.Generator) -> Vector:
        return means * counts


@frozen
class _Drawn:
    """A law whose sums have no closed form, so that every single reward is drawn."""

    sigma: float = field(default=1.0, validator=_SCALE)
    max_horizon: ClassVar[int] = MAX_STEPPED_HORIZON

    @property
    def scale(self) -> float:
        return self.sigma

    def draws(self, count: int, rng: np.random.Generator) -> Vector:
        raise NotImplementedError

    def totals(self, means: Vector, counts: Counts, rng: np.random.Generator) -> Vector:
        if sum(counts.tolist()) > MAX_STEPPED_HORIZON:
            raise InputError(
                f"{type(self).__name__} draws every reward, at most {brief(MAX_STEPPED_HORIZON)} "
                "of them. Use gaussian or bernoulli noise for more."
            )
        sums = np.zeros(len(counts))
        for row, count in enumerate(counts.tolist()):
            for done in range(0, count, _CHUNK):
                sums[row] += self.draws(min(_CHUNK, count - done), rng).sum()
        return means * counts + sums


@frozen
class UniformNoise(_Drawn):
    """Uniform noise with standard deviation sigma.

    That is also its `scale`, as a uniform law is sub-Gaussian with its own standard deviation.
    """

    def draws(self, count: int, rng: np.random.Generator) -> Vector:
        reach = math.sqrt(3) * self.sigma
        return rng.uniform(-reach, reach, count)


@frozen
class StudentNoise(_Drawn):
    """Heavy-tailed Student's t noise with standard deviation sigma.

    With df of 2 or less the variance is infinite, and sigma is what multiplies a standard t.
    """

    df: float = field(default=3.0, validator=between(1.001, 1e6))

    def draws(self, count: int, rng: np.random.Generator) -> Vector:
        shrink = math.sqrt(1 - 2 / self.df) if self.df > 2 else 1.0
        return self.sigma * shrink * rng.standard_t(self.df, count)
