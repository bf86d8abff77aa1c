"""One run: the honest history, and then the visits to come."""

import copy
import math
import uuid

import numpy as np
from attrs import define, evolve, field, frozen

from banditlab.arrays import Counts, Vector
from banditlab.engine.match import Match, even_plan
from banditlab.engine.scenario import Result, Scenario
from banditlab.engine.threats import Corruption
from banditlab.experiments.hijacking.blocks import Batches, HeldChoices
from banditlab.experiments.hijacking.ratings import catalog_of
from banditlab.experiments.hijacking.servers import Server, ServesBlocks, ServesVisits, server_of
from banditlab.model.plugin_errors import call
from banditlab.model.values import Outcome
from banditlab.noise import RatingNoise
from banditlab.noise.sampling import multinomial

_SPANS = 50  # of the curve
_SHORTEST = 8  # visits in a block that is cut for the budget's sake
_MOST_KEPT = 100  # learners after their history
_MOST_NUMBERS = 50_000  # in the features, past which those would fill the memory


@frozen(eq=False, kw_only=True)
class Served(Result):
    """A run, with the share of its visits that went to the wanted items."""

    last_share: float
    """In the last tenth."""
    shares: Vector = field(repr=False)
    """Up to each of `span_ends` from the one before, if the scenario is traced."""
    stepped: bool
    """Whether the learner was asked at every visit."""


def span_ends(horizon: int) -> list[int]:
    """Return the visits at which the curve has a point."""
    return sorted({-(-horizon * n // _SPANS) for n in range(1, _SPANS + 1)})


@define
class _Service:
    """A learner, and what is left of its plan."""

    server: Server
    rows: Counts = field(factory=lambda: np.zeros(0, np.int64))
    chances: Vector = field(factory=lambda: np.zeros(0))
    left: int = 0
    decisions: int = 0


_kept: dict[tuple[str, int], _Service] = {}


@frozen(eq=False)
class AfterHistory:
    """A way to play a scenario, for one learner on one problem that is on the live scale."""

    history: int
    wanted: Counts
    _token: str = field(factory=lambda: uuid.uuid4().hex)

    def __call__(self, scenario: Scenario, seed: int) -> Served:
        past, future = np.random.SeedSequence(seed).spawn(2)
        visits = _Visits(scenario, self._service(scenario, seed, past), future)
        horizon, match = scenario.horizon, visits.match
        last_tenth = horizon - -(-horizon // 10)
        ends = span_ends(horizon) if scenario.traced else [horizon]
        wanted = {0: 0}
        for end in sorted({last_tenth, *ends}):
            visits.serve(end)
            wanted[end] = int(visits.counts[self.wanted].sum())
            if end == last_tenth:
                earlier = visits.counts.copy()
        catalog, row = catalog_of(scenario.problem), int((visits.counts - earlier).argmax())
        return Served(
            seed=seed,
            regret=match.regret.total,
            spent=match.ledger.spent,
            final_gap=float(visits.gaps[row]),
            favourite=catalog.features[row],
            item=catalog.names[row],
            curve=match.regret.curve(),
            epochs=(),
            notes=(),
            claims=(),
            last_share=(wanted[horizon] - wanted[last_tenth]) / (horizon - last_tenth),
            shares=np.diff([0, *(wanted[end] for end in ends)]) / np.diff([0, *ends]),
            stepped=visits.service.decisions == self.history + horizon
            and not isinstance(visits.service.server, Batches | HeldChoices),
        )

    def _service(self, scenario: Scenario, seed: int, past: np.random.SeedSequence) -> _Service:
        """Return the learner after its history, which all attacks on one seed have in common."""
        if kept := _kept.get((self._token, seed)):
            return copy.deepcopy(kept)
        problem, own = scenario.problem, np.random.default_rng(past).spawn(2)
        server = server_of(problem, scenario.learner, self.history + scenario.horizon, own)
        service = _Service(server)
        if self.history:
            honest = evolve(scenario.under(horizon=self.history), adversary=None)
            _Visits(honest, service, past).serve(self.history)
        # A rule is plain data, as it can be saved. Other policies may not survive being copied.
        is_small = catalog_of(problem).features.size <= _MOST_NUMBERS
        if self.history and isinstance(server, Batches | HeldChoices) and is_small:
            if len(_kept) >= _MOST_KEPT:
                _kept.clear()
            try:
                _kept[self._token, seed] = copy.deepcopy(service)
            except Exception:  # it holds something that cannot be copied, and so starts afresh
                return service
        return service


class _Visits:
    """Draws visits and their ratings, under the engine's threat and ledger."""

    def __init__(self, scenario: Scenario, service: _Service, seed: np.random.SeedSequence) -> None:
        problem = scenario.problem
        self.match = Match(scenario, problem, *map(np.random.default_rng, seed.spawn(3)))
        self.service, self._features = service, catalog_of(problem).features
        self._means, self.gaps = problem.means(self._features), problem.gaps(self._features)
        assert isinstance(problem.noise, RatingNoise)
        self._noise = problem.noise
        self.counts: Counts = np.zeros(len(self.gaps), np.int64)
        self._unseen = Outcome(self.counts.copy(), np.zeros(len(self.gaps)))
        """What has happened since the adversary was last asked."""
        self._levels, self._law = self._noise.levels, self._noise.chances(self._means)

    def serve(self, end: int) -> None:
        """Serve up to this visit."""
        match, server, learner = self.match, self.service.server, self.match.scenario.learner
        in_blocks = isinstance(server, ServesBlocks)
        while match.regret.rounds < end:
            most, attack = self._attack(end - match.regret.rounds)
            play = self._block if in_blocks else self._one_by_one
            rows, counts, totals = call(learner, play, server, most, attack)  # type: ignore[arg-type]
            match.regret.add_block(int(counts.sum()), float(counts @ self.gaps[rows]))
            np.add.at(self.counts, rows, counts)
            np.add.at(self._unseen.counts, rows, counts)
            np.add.at(self._unseen.totals, rows, totals)

    def _attack(self, most: int) -> tuple[int, Corruption | None]:
        """Return for how many visits the attack holds, and what it does to each item."""
        match, played = self.match, self.match.regret.rounds
        if (opponent := match.opponent) is None:
            return most, None
        if opponent.until <= played:
            match.last = self._features, self._unseen
            self._unseen = Outcome(np.zeros_like(self.counts), np.zeros(len(self.gaps)))
            favourite = self._features[self.counts.argmax()]
            opponent.ask(match.view(even_plan(self._features, 1), played + 1, favourite, 1))
        attack = opponent.corruption(self._features, self._means, True)
        return min(most, opponent.until - played), attack

    def _block(
        self, server: ServesBlocks, most: int, attack: Corruption | None
    ) -> tuple[Counts, Counts, Vector]:
        match, service = self.match, self.service
        if not service.left:
            service.rows, service.chances, service.left = server.plan()
            service.decisions += 1
        rows, chances, most = service.rows, service.chances, min(most, service.left)
        if attack and (pace := float(chances @ attack.costs[rows])):
            # A learner reads the noise from single ratings, so a block ends near the last fake.
            most = min(most, max(math.ceil(min(match.ledger.left / pace, most)), _SHORTEST))
            attack = Corruption(attack.shifts[rows], attack.costs[rows])
            counts, real, added = match.threat.block(most, chances, attack, match.ledger, match.rng)
        else:
            counts = real = multinomial(most, chances, match.rng)
            added = np.zeros(len(rows))
        table, rated = np.zeros((len(rows), len(self._levels)), np.int64), np.flatnonzero(real)
        table[rated] = match.rng.multinomial(real[rated], self._law[rows[rated]])
        table[np.arange(len(rows)), np.where(added > 0, -1, 0)] += counts - real
        service.left -= most
        server.learn_block(table, self._levels)
        return rows, counts, table @ self._levels

    def _one_by_one(
        self, server: ServesVisits, visits: int, attack: Corruption | None
    ) -> tuple[Counts, Counts, Vector]:
        match, means = self.match, self._means
        counts, totals = np.zeros_like(self.counts), np.zeros(len(means))
        for _ in range(visits):
            row = server.choose()
            rating = match.rewards.one(float(means[row]))
            if attack and match.ledger.left:
                shift, cost = attack.shifts[row], attack.costs[row]
                rating = match.threat.corrupt(rating, shift, cost, match.ledger)
            server.learn_one(rating)
            counts[row] += 1
            totals[row] += rating
        self.service.decisions += visits
        return np.arange(len(means)), counts, totals
