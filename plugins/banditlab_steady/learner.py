"""`steady` as a component: its option, and what it tells reports and agents."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from attrs import field, frozen

from banditlab import Policy, Setting
from banditlab.capabilities import ChoosesFromOffers, LivePolicy, LiveSetting
from banditlab.validators import between
from banditlab_steady.algorithm import Algorithm
from banditlab_steady.candidates import Candidates, FromOracle, survey
from banditlab_steady.estimates import Estimates, restart_notes
from banditlab_steady.formulas import LEAST_NOISE
from banditlab_steady.live import LiveSteady
from banditlab_steady.offers import Chooser


@frozen(kw_only=True)
class Steady:
    """Quick and hard to fool: checks a fit to all plays against one that counts time evenly.

    `budget` insures it against a strong adversary that has up to so much.
    """

    budget: float = field(default=0.0, validator=between(0.0, 1e18))

    def start(self, setting: Setting, rng: np.random.Generator) -> Policy:
        _, actions, points, complete = survey(setting.decision_set)
        pool = Candidates(actions, points) if complete else FromOracle(setting.decision_set, rng)
        return _Policy(pool, self._estimates(setting, rng), self.budget, rng)

    def start_offers(self, setting: Setting, rng: np.random.Generator) -> ChoosesFromOffers:
        frame = survey(setting.decision_set)[0]
        return Chooser(frame, self._estimates(setting, rng), self.budget, rng, setting.horizon)

    def start_live(self, setting: LiveSetting, rng: np.random.Generator) -> LivePolicy:
        return LiveSteady(setting, self.budget, rng)

    def _estimates(self, setting: Setting, rng: np.random.Generator) -> Estimates:
        noise = max(float(setting.noise_scale), LEAST_NOISE)
        return Estimates(survey(setting.decision_set)[0].dim, noise, self.budget, rng)


class _Policy(Algorithm):
    def epoch_details(self) -> dict[str, float]:
        gaps = self.standing.pooled
        return {
            "exploration_share": math.fsum(self.chances.tolist()[1:]),
            "estimated_gap": float(np.partition(gaps, 1)[1]),
            "restarts": self.estimates.restarts,
        }

    def notes(self) -> list[str]:
        return restart_notes(self.estimates)

    def state(self) -> dict[str, object]:
        pool = self.candidates
        kept = (
            "weights",
            "metric",
            *(("actions", "points") if isinstance(pool, FromOracle) else ()),
        )
        return {
            "estimates": self.estimates.state(),
            "candidates": {name: getattr(pool, name).tolist() for name in kept},
            "probes": self.probes,
            "steps": self.steps.tolist(),
            "chances": self.chances.tolist(),
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self.estimates.restore(state["estimates"])
        for name, values in state["candidates"].items():
            setattr(self.candidates, name, np.array(values))
        self.probes = state["probes"]
        self.steps, self.chances = np.array(state["steps"]), np.array(state["chances"])
