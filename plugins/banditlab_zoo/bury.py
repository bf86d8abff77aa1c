"""Attacks on a learner that has an estimate for each item, and probes the ones that it rejected."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from attrs import evolve, field, frozen

from banditlab import Attack, Catalog, Problem, View
from banditlab.arrays import Matrix, Vector
from banditlab.caching import remember
from banditlab.capabilities import Survey
from banditlab.geometry import list_arms
from banditlab.validators import between
from banditlab_zoo.targets import as_text, locate
from banditlab_zoo.tilts import tilt_by_aim

_TIED = 1e-12


@frozen(kw_only=True)
class Bury:
    """Runs down every action that is better than its target, and may wait for their probes.

    - `aim` and `target` choose the target, as for `strike`.
    - `depth` puts the buried below the target by this share of the way to the lowest rating.
    - `praise` also gives the target the top rating.
    - `alert` rests unless a buried action's chance, times the round, is at least so much. A learner
      that has begun to doubt probes more, and so is cheaper to reach.
    - `disguise` shows every item's linear fit instead, so that the features seem to explain all.
    """

    aim: float = field(default=0.0, validator=between(0.0, 1.0))
    target: str | None = field(default=None, converter=as_text)
    depth: float = field(default=1.0, validator=between(0.001, 1.0))
    praise: bool = False
    alert: float = field(default=0.0, validator=between(0.0, 1e18))
    disguise: bool = False

    def attack(self, view: View) -> Attack:
        problem, plan = view.problem, view.plan
        low, high = problem.rating_ends
        aimed = tilt_by_aim(problem, self.aim).target
        target = aimed if self.target is None else locate(problem, self.target)
        level = float(problem.means(target[np.newaxis])[0])
        shown = level - self.depth * max(level - low, problem.gap)

        def corruption(actions: Matrix) -> Vector:
            means = problem.means(actions)
            if self.disguise:
                slopes, intercept = _linear_fit(problem)
                shifts: Vector = actions @ slopes + intercept - means
                return np.where(np.abs(shifts) > _TIED, shifts, 0.0)
            shifts = np.where(means > level + _TIED, shown - means, 0.0)
            if self.praise:
                shifts[(actions == target).all(axis=1)] = max(high - level, 0.0)
            return shifts

        if not self.alert:
            return Attack(corruption, view.rounds_left)
        chances = plan.probabilities[problem.means(plan.actions) > level + _TIED]
        is_probed = chances.max(initial=0) * view.round >= self.alert
        return Attack(corruption) if is_probed else Attack.idle()

    def variants(self, survey: Survey) -> Iterator["Bury"]:
        """From the defaults, yield a spread; from any other, neighbours.

        Off a catalogue it harms few learners, so only a few kinds are tried, against the leaders.
        """
        alerts = (0.0, 30.0) if survey.lotteries else (0.0,)
        if self != Bury():
            yield evolve(self, praise=not self.praise)
            for times in (0.5, 2):
                yield evolve(self, depth=min(max(self.depth * times, 0.001), 1.0))
            for by in (-0.1, 0.1, 0.3):
                yield evolve(self, aim=round(min(max(self.aim + by, 0), 1), 1))
            if survey.lotteries:
                yield from (evolve(self, alert=alert) for alert in (0.0, 5.0, 30.0, 300.0))
        elif isinstance(survey.problem.decision_set, Catalog):
            for aim, depth, alert in product((0.0, 0.3, 0.7), (0.15, 1.0), alerts):
                yield Bury(aim=aim, depth=depth, praise=depth == 1, alert=alert)
            if survey.problem.truth is not None:
                yield Bury(disguise=True)
        elif survey.leaders:
            yield from (Bury(aim=aim, depth=depth) for aim in (0.1, 0.3) for depth in (0.3, 1.0))


@remember
def _linear_fit(problem: Problem) -> tuple[Vector, float]:
    arms = list_arms(problem.decision_set, "bury with disguise")
    centre, means = arms.mean(axis=0), problem.means(arms)
    slopes = np.linalg.lstsq(arms - centre, means - means.mean(), rcond=1e-9)[0].astype(np.float64)
    return slopes, float(means.mean() - centre @ slopes)
