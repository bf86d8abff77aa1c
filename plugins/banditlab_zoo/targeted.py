"""Make a chosen vertex look best."""

import numpy as np
from attrs import field, frozen

from banditlab import Attack, InputError, Problem, View
from banditlab.arrays import Matrix, Vector
from banditlab.caching import remember
from banditlab.text import point
from banditlab_zoo.false_rewards import favouring
from banditlab_zoo.targets import as_text, locate

_HALVINGS = 8


@frozen
class Targeted:
    """Steers the learner to a target, and leaves the target's own reward alone.

    The target y is an item's name or a vertex's coordinates, by default the runner-up. Action x
    shows the mean μ(y) + ⟨x − y, θ′⟩, where θ′ is the nearest vector to θ under which y is best by
    Δ. Once the learner plays only y, a strong attacker pays nothing more.
    """

    target: str | None = field(default=None, converter=as_text)

    def attack(self, view: View) -> Attack:
        target, tilt = _illusion(view.problem, self.target)

        def corruption(actions: Matrix) -> Vector:
            return (actions - target) @ tilt

        return Attack(corruption, view.rounds_left)


@remember
def _illusion(problem: Problem, name: str | None) -> tuple[Vector, Vector]:
    """Return the target and θ′ − θ."""
    target = problem.runner_up if name is None else locate(problem, name)
    low, high = problem.reward_range
    margin = problem.gap or (high - low) / 10 or 0.1
    tilts = []
    # A target on a blunt corner needs a steep θ′. A smaller lead keeps the shifts within ±1.
    for halvings in range(_HALVINGS):
        tilt = favouring(problem, target, margin / 2**halvings)
        if tilt is None:
            raise InputError(
                f'No linear reward could make "{name or point(target)}" the best: it is a mixture '
                "of other actions, one of which always does as well. Choose another target."
            )
        ends = np.array([problem.decision_set.argmax(sign * tilt) for sign in (1, -1)])
        if np.abs((ends - target) @ tilt).max() <= 1:
            return target, tilt
        tilts.append(tilt)
    return target, tilts[0]
