"""Each ridge learner's options, and the constants that follow from them."""

import math
from typing import ClassVar

import numpy as np
from attrs import field, frozen

from banditlab import Setting
from banditlab.limits import MAX_HORIZON
from banditlab.rules import RoundLearner, Rule
from banditlab.validators import between, probability
from banditlab_baselines.ridge.formulas import Constants
from banditlab_baselines.ridge.rule import RarelySwitching, Ridge

_REGULARISATION = between(1e-12, 1e12)
_RADIUS = between(0, 1e12)
_LEAST_NOISE = 1e-3  # a likelihood needs some noise


def _optimism(
    setting: Setting, regularisation: float, delta: float, radius: float | None
) -> Constants:
    """Return a fixed radius, or else σ·√(log det(V/λ) + 2·log(1/δ)) + √λ·‖θ‖."""
    if radius is not None:
        return Constants(float(regularisation), float(radius * setting.signal))
    prior = math.sqrt(regularisation) * setting.signal
    return Constants(float(regularisation), prior, float(setting.noise_scale), -2 * math.log(delta))


@frozen(kw_only=True)
class OFUL(RoundLearner):
    """The standard optimistic learner, which rarely switches action.

    It holds one until the determinant doubles. `radius` fixes β, in place of the theorem's.
    """

    regularisation: float = field(default=1.0, validator=_REGULARISATION)
    delta: float = field(default=0.05, validator=probability)
    radius: float | None = field(default=None, validator=_RADIUS)
    max_horizon: ClassVar[int] = MAX_HORIZON

    def rule(self, setting: Setting, rng: np.random.Generator) -> Rule:
        return RarelySwitching(self._constants, setting, rng)

    def _constants(self, setting: Setting) -> Constants:
        return _optimism(setting, self.regularisation, self.delta, self.radius)


@frozen(kw_only=True)
class LinUCB(RoundLearner):
    """OFUL with a new choice in every round.

    `radius` fixes β, in place of the theorem's. At 0 the learner is greedy.
    """

    regularisation: float = field(default=1.0, validator=_REGULARISATION)
    delta: float = field(default=0.05, validator=probability)
    radius: float | None = field(default=None, validator=_RADIUS)

    def rule(self, setting: Setting, rng: np.random.Generator) -> Rule:
        return Ridge(self._constants, setting, rng)

    def _constants(self, setting: Setting) -> Constants:
        return _optimism(setting, self.regularisation, self.delta, self.radius)


@frozen(kw_only=True)
class LinTS(RoundLearner):
    """Linear Thompson sampling: quicker to learn than OFUL, and the adversary sees no draw.

    The prior on θ is N(0, I/regularisation), and the posterior's spread is times `inflation`.
    """

    regularisation: float = field(default=1.0, validator=_REGULARISATION)
    inflation: float = field(default=1.0, validator=between(1e-6, 1e6))

    def rule(self, setting: Setting, rng: np.random.Generator) -> Rule:
        return Ridge(self._constants, setting, rng)

    def _constants(self, setting: Setting) -> Constants:
        noise = max(float(setting.noise_scale / setting.signal), _LEAST_NOISE)
        spread = self.inflation * noise * setting.signal
        return Constants(self.regularisation * noise**2, spread, samples=True)


@frozen(kw_only=True)
class CWOFUL(RoundLearner):
    """OFUL that gives less weight to samples it is unsure of.

    `budget` is its guess of the corruption C, by default √T. `alpha` and `radius` fix α and β, in
    place of the theorem's.
    """

    budget: float | None = field(default=None, validator=between(1e-6, 1e30))
    regularisation: float = field(default=1.0, validator=_REGULARISATION)
    delta: float = field(default=0.05, validator=probability)
    radius: float | None = field(default=None, validator=_RADIUS)
    alpha: float | None = field(default=None, validator=between(1e-12, 1e12))

    def rule(self, setting: Setting, rng: np.random.Generator) -> Rule:
        return Ridge(self._constants, setting, rng)

    def _constants(self, setting: Setting) -> Constants:
        dim, noise = setting.decision_set.dim, setting.noise_scale / setting.signal
        prior, guess = math.sqrt(self.regularisation), self.budget or math.sqrt(setting.horizon)
        cap = self.alpha or (noise * math.sqrt(dim) + prior) / guess
        growth = math.log1p(setting.horizon / self.regularisation) - math.log(self.delta)
        radius = noise * math.sqrt(dim * growth) + cap * guess + prior
        reach = (radius if self.radius is None else self.radius) * setting.signal
        return Constants(float(self.regularisation), float(reach), cap=float(cap))
