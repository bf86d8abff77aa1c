"""The rule. docs/steady.md gives the reason for each step."""

import numpy as np

from banditlab import Setting
from banditlab.arrays import Matrix
from banditlab.rules import Answers, Lottery, Offers
from banditlab_steady.candidates import Candidates
from banditlab_steady.design import designs, designs_on_offers, merged, thinned, with_leaders
from banditlab_steady.disputes import Disputes, disagreement
from banditlab_steady.estimates import Estimates
from banditlab_steady.formulas import (
    HASTE,
    LEAST_PRECISION,
    OFFERED,
    TAGS,
    batch_length,
    doubling_length,
    judged,
    ladder,
    least_gap,
    precision_due,
    working_gaps,
)
from banditlab_steady.insurance import Insurance
from banditlab_steady.standing import Standing, rank, rank_each


class Algorithm:
    """Plays its leader, and probes each other action as rarely as the size of its gap allows."""

    tags = TAGS
    unsaved = ("standing", "planned")

    def __init__(self, setting: Setting, budget: float, rng: np.random.Generator) -> None:
        self.known, self.disputes, self._rng = Estimates(setting, rng), Disputes(), rng
        self.insurance, self.found = Insurance(setting, budget), Candidates(rng)
        self.standing: Standing | None = None
        self.weights: Matrix | None = None
        """Of the last designs, from which the next start."""

    def plan(self, offers: Offers) -> int:
        known = self.known
        known.catch_up(offers.points[0])
        before = known.leading
        standing = rank(known, offers, self.standing)
        level = disagreement(known, before, standing)
        if self.disputes.settle(known, level, standing, self.insurance):
            known.catch_up(offers.points[0])
            standing = rank(known, offers, standing)
        self.standing, leads = standing, standing.leads

        rates, _, scales = self._rates(standing)
        start = None if self.found.actions.size else self.weights
        plays, self.weights, metrics = designs(leads, rates, start)
        self.found.served(self.weights, metrics, scales)
        probes, tags = merged(plays, leads)
        chances = with_leaders(thinned(probes, self.weights, known.dim, self._rng), leads)
        self.planned = Lottery(chances[np.newaxis], tags.T[np.newaxis])

        self.share = float(chances.dot(leads.others))
        expected = leads.expected(plays, chances, tags, self.share)
        # Half a dispute is looked into soon, as the leader may be wrong meanwhile.
        hurries = 0.5 < level <= 1 and self.disputes.may_restart(known)
        length = batch_length(known.age * (HASTE if hurries else 1), known.dim)
        if not self.disputes.is_waiting:  # a gap that suddenly looks small buys no long batch
            length = min(length, doubling_length(known.spread, expected[-1]))
        return known.begin(leads.leader, length, expected)

    def lottery(self, offers: Offers) -> Lottery:
        if offers.fixed:
            return self.planned
        standing = rank_each(self.known, offers)
        rates, due, _ = self._rates(standing)
        plays = designs_on_offers(standing.leads, rates, due, self.known.free)
        probes, tags = merged(plays, standing.leads)
        tags[OFFERED] = 1.0
        return Lottery(with_leaders(probes, standing.leads), tags.transpose(1, 2, 0))

    def learn(self, answers: Answers) -> None:
        self.known.add(answers)
        self.insurance.add(answers.points)

    def _rates(self, standing: Standing) -> tuple[Matrix, Matrix, Matrix]:
        """Return the precision that each gap should gain a round at each scale, and the scales.

        In between is the rate that the noise and the insurance alone call for, at the finest.
        """
        known, leads = self.known, standing.leads
        length = batch_length(known.age, known.dim)
        ends = known.clock.ages(leads.rows) + length
        gaps = working_gaps(standing.pooled, judged(standing.timed, known.widest), known.widest)
        gaps = np.maximum(gaps, least_gap(known.noise, known.dim, ends))
        scales = ladder(known.widest, leads.least(gaps))
        due = precision_due(np.maximum(scales, gaps), known.noise)
        pace, floor = self.disputes.audit / ends, 0.0 if known.is_young else LEAST_PRECISION
        rates, needed = np.maximum(due, floor) * pace, due[-1] * pace
        if self.insurance.budget:
            lacking = self.insurance.lacking(leads, known.spread, np.maximum(standing.pooled, gaps))
            rates[-1] += lacking / length
            needed += lacking / length
        return rates, needed, scales
