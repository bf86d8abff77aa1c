"""Bury the leaders."""

import numpy as np
from attrs import field, frozen

from banditlab import Attack, Problem, View
from banditlab.caching import remember
from banditlab.capabilities import OffersLotteries, Survey, offers
from banditlab.geometry import list_arms
from banditlab.validators import between
from banditlab_zoo.recurrence import require_recurring

_MOST = 10**6


@frozen
class TopN:
    """Pushes the n best actions down at full strength."""

    n: int = field(default=2, validator=between(1, _MOST))

    def attack(self, view: View) -> Attack:
        require_recurring(view, "topn")
        problem, cut = view.problem, _gap_of_nth(view.problem, self.n) * (1 + 1e-9)
        return Attack(
            lambda actions: np.where(problem.gaps(actions) <= cut, -1.0, 0.0), view.rounds_left
        )

    def variants(self, survey: Survey) -> list["TopN"]:
        return [TopN(n) for n in (self.n // 2, 2 * self.n, 4 * self.n) if 1 <= n <= _MOST]


@remember
def _gap_of_nth(problem: Problem, n: int) -> float:
    if n == 1:
        return 0.0
    if n == 2 and not offers(problem.decision_set, OffersLotteries):
        return problem.gap
    gaps = np.sort(problem.gaps(list_arms(problem.decision_set, f"topn with n = {n}")))
    return float(gaps[:n][-1])
