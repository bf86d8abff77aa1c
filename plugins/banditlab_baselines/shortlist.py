"""Optimism on many arms, of which only those near the top are kept up to date.

Take the state at some moment as the prior. Since then an arm's width w can only have shrunk, and
its mean has moved by at most w times the drift of θ̂, measured in that prior's norm. So an arm that
was left out scores at most its old score plus w·(drift + the rise in the radius). While the best
of the shortlist beats that bound, it is the arm that a full update would have chosen.
"""

from collections.abc import Callable

import numpy as np

from banditlab.arrays import Matrix
from banditlab.capabilities import Feedback, goes_on
from banditlab_baselines.rule import Rivals, Rule, radius

WORTH_A_SHORTLIST = 200  # arms
_SHORTEST = 16
_OVERHEAD = 2e5  # of making a list, in the multiplications that would take as long


class Shortlist:
    """Plays on shortlists, and tunes their length so that making one costs as much as using it."""

    def __init__(self, arms: int) -> None:
        self._length = float(arms)

    def play(
        self,
        play: Callable[..., tuple[int, float]],
        rule: Rule,
        state: Matrix,
        log_det: float,
        rng: np.random.Generator,
        feedback: Feedback,
    ) -> float:
        """Play the feedback to its end, leave the state up to date, and return log det."""
        dim, count = len(state) - 1, state.shape[1]
        while goes_on(feedback):
            length = min(int(self._length), count - 1)
            widths, then = (
                np.sqrt(np.einsum("ij,ij->j", state[:-1], state[:-1])),
                radius(rule, log_det),
            )
            scores = state[-1] + then * widths
            order = np.argpartition(-scores, length)
            kept, others = np.sort(order[:length]), order[length:]
            slope = float(widths[others].max())
            rivals = Rivals(kept, float(scores[others[0]]) - slope * then, slope)
            # The added columns, at first the identity, gather the change that all arms are due.
            local = np.hstack([state[:, kept], np.eye(dim + 1, dim)]).copy(order="C")
            rounds, log_det = play(rule, local, log_det, rng, feedback, rivals)
            moved = local[:, length:] @ state[:-1]
            state[:-1] = moved[:-1]
            state[-1] += moved[-1]
            if not rounds and length == count - 1:  # a tie, which only the whole list can break
                everyone = Rivals(np.arange(count), -np.inf, 0.0)
                return play(rule, state, log_det, rng, feedback, everyone)[1]
            making, using = _OVERHEAD + count * dim * (3 + dim / 8), 3 * rounds * length * dim
            if goes_on(feedback) or using > making:
                change = 1.25 if using < making else 0.85
                self._length = min(max(self._length * change, _SHORTEST), count)
        return log_det
