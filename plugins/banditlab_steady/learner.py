"""`steady` as a component."""

import numpy as np
from attrs import field, frozen

from banditlab import DecisionSet, Setting
from banditlab.arrays import Matrix
from banditlab.geometry import Frame
from banditlab.rules import BatchLearner, BatchRule
from banditlab.validators import between
from banditlab_steady.algorithm import Algorithm


@frozen(kw_only=True)
class Steady(BatchLearner):
    """Learns quickly. A weak adversary costs it a few times its spending, perhaps √d times.

    `budget` insures it against a strong adversary, or fakes, of up to so much.
    """

    budget: float = field(default=0.0, validator=between(0.0, 1e18))

    def rule(self, setting: Setting, rng: np.random.Generator) -> BatchRule:
        return _Rule(setting, self.budget, rng)


class _Rule(Algorithm):
    """The rule, and what it tells the framework and reports."""

    def candidates(self, decision_set: DecisionSet, frame: Frame) -> Matrix:
        return self.found.renewed(decision_set, frame, self.known)

    @property
    def alarms(self) -> int:
        return self.disputes.count

    def epoch_details(self) -> dict[str, float]:
        assert self.standing
        gaps = self.standing.pooled
        return {
            "exploration_share": self.share,
            "estimated_gap": float(np.partition(gaps, 1)[1]),
            "restarts": self.disputes.restarts,
        }

    def notes(self) -> list[str]:
        if not self.disputes.count:
            return []
        outcome = " and it restarted" if self.disputes.restarts else ""
        return [
            f"In at least one seed, steady's estimates disagreed{outcome}. That is the sign of an "
            "attack or a change, though noise alone causes it now and then."
        ]
