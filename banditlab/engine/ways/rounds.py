"""One round at a time, exactly as the model is stated."""

import numpy as np

from banditlab.arrays import Counts, Vector
from banditlab.engine.match import Match
from banditlab.engine.threats import Corruption
from banditlab.engine.ways.blocks import CheckedPlan


def play_rounds(
    match: Match, current: CheckedPlan, rounds: int, corruption: Corruption | None
) -> tuple[Counts, Vector]:
    """Return each action's plays, and the sum of what the learner saw of them."""
    size = len(current.keys)
    counts, totals, honest = np.zeros(size, dtype=np.int64), np.zeros(size), np.zeros(size)
    edges = current.plan.probabilities.cumsum() if size > 1 else None
    for _ in range(rounds):
        row = 0
        if edges is not None:
            row = int(edges.searchsorted(match.rng.random() * edges[-1], side="right"))
        reward = match.rewards.one(float(current.means[row]))
        if corruption is not None:
            honest[row] += reward
            shift, cost = float(corruption.shifts[row]), float(corruption.costs[row])
            reward = match.threat.corrupt(reward, shift, cost, match.ledger)
        counts[row] += 1
        totals[row] += reward
        match.regret.add_block(1, float(current.gaps[row]))
        match.tally.add([(current.keys[row], 1)])
    if (opponent := match.opponent) and opponent.watches:
        opponent.show(current.plan.actions, counts.copy(), honest)
    return counts, totals
