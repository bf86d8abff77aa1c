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
        rates = np.maximum(precision_due(gaps, known.noise), LEAST_PRECISION) / end
        if self.budget:
            rates += uninsured(gaps, standing.variances, self.budget) / rounds
        scaled = standing.leads * np.sqrt(rates)[:, np.newaxis]
        pool.weights, value, pool.metric = spread_design(scaled, pool.weights)
        rows, weights = thinned(pool.weights, dim, standing.best, self.rng)
        chances = value * weights * rates[rows[1:]]
        chances /= max(1, chances.sum() + 1.01 * chances.max())  # the leader stays the likeliest
        share = float(chances.sum())

        # A gap that suddenly looks small must not buy a long plan: probes at most double.
        rounds = min(rounds, max(2 * dim, math.ceil(self.probes / share)))
        self.steps = -standing.leads[rows]
        self.chances = np.concatenate([[1 - share], chances])
        return Plan(pool.actions[rows], self.chances, rounds)

    def observe(self, outcome: Outcome) -> None:
        counts, steps = outcome.counts.astype(np.float64), self.steps
        rounds = int(outcome.counts.sum())
        gram, mean = _scatter(steps, counts / rounds)
        moment = outcome.totals @ steps - outcome.totals.sum() * mean
        expected, _ = _scatter(steps, self.chances)
        self.estimates.add(rounds, rounds * gram, moment, rounds * expected)
        self.probes = min(self.probes + float(counts[1:].sum()), self.estimates.rounds)


def _scatter(steps: Matrix, shares: Vector) -> tuple[Matrix, Vector]:
    """Return the covariance and the mean. The leader's step is 0, so nothing large cancels."""
    mean = shares @ steps
    return steps.T * shares @ steps - mean[:, np.newaxis] * mean, mean
