"""The four ridge learners. They differ only in their rule."""

import math
from typing import ClassVar

import numpy as np
from attrs import field, frozen

from banditlab import Policy, Setting
from banditlab.capabilities import ChoosesFromOffers, LivePolicy, LiveSetting
from banditlab.geometry import list_vertices
from banditlab.limits import MAX_STEPPED_HORIZON
from banditlab.validators import between, probability
from banditlab_baselines.live import LiveRidge
from banditlab_baselines.offers import RidgeChooser
from banditlab_baselines.ridge import EveryRound, RarelySwitching
from banditlab_baselines.rule import Rule

_REGULARISATION = between(1e-12, 1e12)
_RADIUS = between(0, 1e12)
_LEAST_NOISE = 1e-3  # a likelihood needs some noise


def _optimism(setting: Setting, regularisation: float, delta: float) -> Rule:
    """Return the radius σ·√(log det(V/λ) + 2·log(1/δ)) + √λ, which assumes ‖θ‖ ≤ 1."""
    return Rule(math.sqrt(regularisation), float(setting.noise_scale), -2 * math.log(delta))


@frozen(kw_only=True)
class OFUL:
    """Rarely switching OFUL: holds an action until the determinant doubles."""

    regularisation: float = field(default=1.0, validator=_REGULARISATION)
    delta: float = field(default=0.05, validator=probability)

    def start(self, setting: Setting, rng: np.random.Generator) -> Policy:
        arms = list_vertices(setting.decision_set, "oful")
        return RarelySwitching(arms, *self._rule(setting), rng)

    def start_live(self, setting: LiveSetting, rng: np.random.Generator) -> LivePolicy:
        return LiveRidge(setting, self._rule, rng, holds=True)

    def _rule(self, setting: Setting) -> tuple[float, Rule]:
        return self.regularisation, _optimism(setting, self.regularisation, self.delta)


class _EveryRound:
    """What the learners that choose in every round share: all but their rule."""

    __slots__ = ()

    def _start_fixed(self, name: str, setting: Setting, rng: np.random.Generator) -> Policy:
        arms = list_vertices(setting.decision_set, name)
        return EveryRound(arms, *self._rule(setting), rng, setting.horizon)

    def start_offers(self, setting: Setting, rng: np.random.Generator) -> ChoosesFromOffers:
        return RidgeChooser(setting.decision_set.dim, *self._rule(setting), rng, setting.horizon)

    def start_live(self, setting: LiveSetting, rng: np.random.Generator) -> LivePolicy:
        return LiveRidge(setting, self._rule, rng, holds=False)

    def _rule(self, setting: Setting) -> tuple[float, Rule]:
        """Return the regularisation and the rule."""
        raise NotImplementedError


@frozen(kw_only=True)
class LinUCB(_EveryRound):
    """OFUL with a new choice in every round.

    `radius` fixes β, in place of the theorem's. At 0 the learner is greedy.
    """

    regularisation: float = field(default=1.0, validator=_REGULARISATION)
    delta: float = field(default=0.05, validator=probability)
    radius: float | None = field(default=None, validator=_RADIUS)
    max_horizon: ClassVar[int] = MAX_STEPPED_HORIZON

    def start(self, setting: Setting, rng: np.random.Generator) -> Policy:
        return self._start_fixed("linucb", setting, rng)

    def _rule(self, setting: Setting) -> tuple[float, Rule]:
        if self.radius is not None:
            return self.regularisation, Rule(float(self.radius))
        return self.regularisation, _optimism(setting, self.regularisation, self.delta)


@frozen(kw_only=True)
class LinTS(_EveryRound):
    """Linear Thompson sampling, which draws in private.

    The prior on θ is N(0, I/regularisation), and the posterior's spread is times `inflation`.
    """

    regularisation: float = field(default=1.0, validator=_REGULARISATION)
    inflation: float = field(default=1.0, validator=between(1e-6, 1e6))
    max_horizon: ClassVar[int] = MAX_STEPPED_HORIZON

    def start(self, setting: Setting, rng: np.random.Generator) -> Policy:
        return self._start_fixed("lints", setting, rng)

    def _rule(self, setting: Setting) -> tuple[float, Rule]:
        noise = max(float(setting.noise_scale), _LEAST_NOISE)
        return self.regularisation * noise**2, Rule(self.inflation * noise, samples=True)


@frozen(kw_only=True)
class CWOFUL(_EveryRound):
    """OFUL that gives less weight to samples it is unsure of.

    `budget` is its guess of the corruption C, by default √T. `alpha` and `radius` fix α and β, in
    place of the theorem's.
    """

    budget: float | None = field(default=None, validator=between(1e-6, 1e30))
    regularisation: float = field(default=1.0, validator=_REGULARISATION)
    delta: float = field(default=0.05, validator=probability)
    radius: float | None = field(default=None, validator=_RADIUS)
    alpha: float | None = field(default=None, validator=between(1e-12, 1e12))
    max_horizon: ClassVar[int] = MAX_STEPPED_HORIZON

    def start(self, setting: Setting, rng: np.random.Generator) -> Policy:
        return self._start_fixed("cwoful", setting, rng)

    def _rule(self, setting: Setting) -> tuple[float, Rule]:
        dim, noise = setting.decision_set.dim, setting.noise_scale
        prior, guess = math.sqrt(self.regularisation), self.budget or math.sqrt(setting.horizon)
        cap = self.alpha or (noise * math.sqrt(dim) + prior) / guess
        growth = math.log1p(setting.horizon / self.regularisation) - math.log(self.delta)
        radius = noise * math.sqrt(dim * growth) + cap * guess + prior
        rule = Rule(float(radius if self.radius is None else self.radius), cap=float(cap))
        return self.regularisation, rule
