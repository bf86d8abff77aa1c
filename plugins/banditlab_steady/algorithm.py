"""The rule, one plan at a time."""

import math

import numpy as np

from banditlab import Outcome, Plan
from banditlab.arrays import Matrix, Vector
from banditlab_steady.candidates import Candidates
from banditlab_steady.design import spread_design, thinned
from banditlab_steady.estimates import Estimates
from banditlab_steady.formulas import (
    LEAST_PRECISION,
    plan_length,
    precision_due,
    uninsured,
    working_gaps,
)


class Algorithm:
    """Plays its leader, and probes each other action as rarely as the size of its gap allows."""

    def __init__(
        self, candidates: Candidates, estimates: Estimates, budget: float, rng: np.random.Generator
    ) -> None:
        self.candidates, self.estimates, self.budget, self.rng = candidates, estimates, budget, rng
        self.probes = 0.0
        """The plays of other actions than the leader, so far."""
        self.steps: Matrix = np.zeros(0)
        self.chances: Vector = np.zeros(0)
        """For each action of the plan, its way from the leader and its probability."""

    def plan(self) -> Plan:
        pool, known, dim = self.candidates, self.estimates, len(self.estimates.pooled)
        pool.renew(
            [known.pooled, known.timed, known.latest], known.noise / math.sqrt(known.rounds + 1)
        )
        self.standing = standing = known.standing(pool.points)
        rounds = plan_length(known.rounds, dim)
        end = known.rounds + rounds

        gaps = working_gaps(standing.pooled, standing.timed, known.noise, dim, end)
        rates = np.maximum(precision_due(gaps, known.noise), LEAST_PRECISION) * (known.audit / end)
        if self.budget:
            rates += uninsured(standing.pooled, gaps, standing.variances, self.budget) / rounds
        scaled = standing.leads * np.sqrt(rates)[:, np.newaxis]
        plays, pool.weights, pool.metric = spread_design(scaled, pool.weights)
        rows, plays = thinned(plays, dim, standing.best, self.rng)
        self.chances = _with_leader(plays * rates[rows])
        self.steps = -standing.leads[rows]

        # A gap that suddenly looks small must not buy a long plan: probes at most double.
        share = max(1 - float(self.chances[0]), 1e-18)
        rounds = min(rounds, max(2 * dim, math.ceil(self.probes / share)))
        return Plan(pool.actions[rows], self.chances, rounds)

    def observe(self, outcome: Outcome) -> None:
        counts, steps = outcome.counts.astype(np.float64), self.steps
        rounds = sum(outcome.counts.tolist())
        gram, mean = _scatter(steps, counts, rounds)
        expected, _ = _scatter(steps, self.chances * rounds, rounds)
        moment = outcome.totals.dot(steps - mean)
        self.estimates.add(rounds, gram, moment, expected)
        self.probes = min(self.probes + (rounds - int(outcome.counts[0])), self.estimates.rounds)


def _with_leader(chances: Vector) -> Vector:
    """Give the first row what the others leave, and hold those down so that it is the likeliest."""
    chances[0] = 0.0
    chances /= max(1, math.fsum(listed := chances.tolist()) + 1.01 * max(listed))
    # With fewer digits, symmetric probes are exactly as likely, however the machine rounds.
    chances[:] = chances.astype(np.float32)
    chances[0] = 1 - math.fsum(chances.tolist())
    return chances


def _scatter(steps: Matrix, counts: Vector, rounds: int) -> tuple[Matrix, Vector]:
    """Return Σ(x − x̄)(x − x̄)ᵀ and x̄. The leader's step is 0, so nothing large cancels."""
    mean = counts.dot(steps) / rounds
    centred = steps - mean
    return (centred.T * counts).dot(centred), mean
