"""Hide the gap."""

from attrs import frozen

from banditlab import Attack, Problem, View
from banditlab.arrays import Vector
from banditlab.caching import remember
from banditlab_zoo.false_rewards import favouring


@frozen
class Tie:
    """Makes the best two actions look equal, so that the learner keeps exploring.

    It shows the nearest linear reward under which they tie for first place. That costs about Δ a
    round, so a budget C buys C/Δ rounds of doubt: the C/Δ term of SBE's theorem.
    """

    def attack(self, view: View) -> Attack:
        second, tilt = view.problem.runner_up, _tilt(view.problem)
        return Attack(lambda actions: (actions - second) @ tilt, view.rounds_left)


@remember
def _tilt(problem: Problem) -> Vector:
    tilt = favouring(problem, problem.runner_up, 0.0)
    return -problem.theta if tilt is None else tilt  # θ′ = 0 ties everything
