"""The loop: plan, attack, charge, draw, observe."""

import numpy as np

from banditlab.arrays import Counts, Matrix, Vector, read_only
from banditlab.capabilities import PlaysStretches, Stretch, offers
from banditlab.engine.favourite import Tally
from banditlab.engine.ledger import Ledger, strong_block, weak_block
from banditlab.engine.opponent import Opponent
from banditlab.engine.plan_checks import Inspector
from banditlab.engine.regret import Regret
from banditlab.engine.rewards import Rewards
from banditlab.engine.scenario import Scenario
from banditlab.model.plugin_errors import call, fault
from banditlab.model.problem import Problem
from banditlab.model.protocols import Policy
from banditlab.model.values import Outcome, Plan, View
from banditlab.noise.sampling import multinomial

_MOST_REMEMBERED = 1_000


class Referee:
    """Plays one policy's plans against one adversary, on a normalised problem."""

    def __init__(
        self,
        scenario: Scenario,
        problem: Problem,
        policy: Policy,
        rngs: tuple[np.random.Generator, np.random.Generator, np.random.Generator],
    ) -> None:
        self._scenario = scenario
        self._problem = problem
        self._policy = policy
        self._adversary_rng, self._rng, noise_rng = rngs
        self._rewards = Rewards(problem.noise, noise_rng)
        self._inspector = Inspector(scenario.learner, problem.decision_set)
        self._opponent = None if scenario.adversary is None else Opponent(scenario.adversary)
        self._tally = Tally()
        self._singles: dict[bytes, tuple[Vector, Vector]] = {}
        self._outcome: Outcome | None = None
        self._last_actions: Matrix | None = None
        self._disguise: Plan | None = None
        self._arms: tuple[Matrix, list[bytes], Vector, Vector] | None = None
        self._sprinter = policy if offers(policy, PlaysStretches) else None
        self.ledger = Ledger(scenario.budget)
        self.regret = Regret(scenario.horizon)

    def next_plan(self) -> Plan:
        """Get the policy's next plan."""
        self._plan, self._keys = self._inspector.next_plan(self._policy)
        return self._plan

    def play_plan(self) -> None:
        """Play that plan to its end or the horizon, and show the policy what came of it."""
        plan = self._plan
        end = min(self.regret.rounds + int(plan.rounds), self._scenario.horizon)
        means, gaps = self._truths()
        stepwise = self._scenario.engine == "rounds" or plan.rounds == 1
        counts, totals = np.zeros(len(means), dtype=np.int64), np.zeros(len(means))
        while self.regret.rounds < end:
            rounds, shifts, cost = self._attack(end)
            if stepwise:
                self._play_rounds(rounds, shifts, cost, means, gaps, counts, totals)
                continue
            drawn, shifted = self._draw_block(rounds, shifts, cost)
            self.regret.add_block(rounds, float(drawn @ gaps))
            self._tally.add(zip(self._keys, drawn.tolist(), strict=True))
            counts += drawn
            totals += shifted + self._rewards.totals(means, drawn)
        self._outcome, self._last_actions = Outcome(counts, totals), plan.actions
        # The adversary will see this too, so neither side may write to it.
        counts.setflags(write=False)
        totals.setflags(write=False)
        call(self._scenario.learner, self._policy.observe, self._outcome)

    def play_stretches(self) -> None:
        """Let a policy that can do so play on by itself, for as long as the attack holds."""
        if self._sprinter is None or self._scenario.engine == "rounds" or not self._rewards.taped:
            return
        while True:
            opponent = self._active_opponent()
            end = self._scenario.horizon
            if opponent:
                # An attack's last round is played in the open, to give the next view its outcome.
                end = min(end, opponent.until - 1)
            if end <= self.regret.rounds or not self._play_stretch(self._sprinter, opponent, end):
                return

    def favourite(self) -> Vector:
        """Return the learner's favourite action as things stand."""
        return self._tally.favourite(self._plan, self._keys)

    def _truths(self) -> tuple[Vector, Vector]:
        """Return the plan's means and gaps. Single actions recur, so theirs are remembered."""
        actions, key = self._plan.actions, self._keys[0]
        if len(actions) == 1 and key in self._singles:
            return self._singles[key]
        truths = self._problem.means(actions), self._problem.gaps(actions)
        if len(actions) == 1 and len(self._singles) < _MOST_REMEMBERED:
            self._singles[key] = truths
        return truths

    def _active_opponent(self) -> Opponent | None:
        return self._opponent if self.ledger.left > 0 else None

    def _attack(self, end: int) -> tuple[int, Vector | None, float]:
        """Return how long the attack holds within the plan, its shifts, and its weak cost."""
        opponent, played, plan = self._active_opponent(), self.regret.rounds, self._plan
        if opponent is None:
            return end - played, None, 0.0
        if opponent.until <= played:
            opponent.ask(self._view(end), end)
        if plan.support is None:
            shifts, cost = opponent.shifts(plan.actions)
            if len(shifts) > 1 and not plan.probabilities.all():
                cost = float(np.abs(shifts[plan.probabilities > 0]).max())
        else:
            shifts, cost = opponent.shifts(plan.support)
            shifts = shifts.take(self._inspector.rows_in_support(self._keys))
        return min(end, opponent.until) - played, shifts, cost

    def _view(self, end: int) -> View:
        plan, played = self._plan, self.regret.rounds
        if self._sprinter is None:
            steady = self._tally.holds_for(plan, self._keys, end - played)
        else:
            steady = max(1, self._tally.lead)
        if plan.support is not None:
            shown = self._disguise
            if shown is None or shown.actions is not plan.support or shown.rounds != plan.rounds:
                equal = np.full(len(plan.support), 1 / len(plan.support))
                shown = self._disguise = Plan(plan.support, equal, plan.rounds)
            plan = shown
        return View(
            problem=self._problem,
            round=played + 1,
            horizon=self._scenario.horizon,
            threat=self._scenario.threat,
            budget_left=self.ledger.left,
            plan=plan,
            last_outcome=self._outcome,
            last_actions=self._last_actions,
            favourite=self.favourite(),
            favourite_rounds=steady,
            rng=self._adversary_rng,
        )

    def _draw_block(
        self, rounds: int, shifts: Vector | None, cost: float
    ) -> tuple[Counts, Vector | float]:
        chances = self._plan.probabilities
        if shifts is None or cost == 0:
            return multinomial(rounds, chances, self._rng), 0.0
        if self._scenario.threat == "weak":
            return weak_block(rounds, chances, shifts, cost, self.ledger, self._rng)
        return strong_block(rounds, chances, shifts, self.ledger, self._rng)

    def _play_rounds(
        self,
        rounds: int,
        shifts: Vector | None,
        cost: float,
        means: Vector,
        gaps: Vector,
        counts: Counts,
        totals: Vector,
    ) -> None:
        """Play one round at a time, exactly as the model is stated."""
        weak = self._scenario.threat == "weak"
        edges = self._plan.probabilities.cumsum() if len(means) > 1 else None
        for _ in range(rounds):
            row = 0
            if edges is not None:
                row = int(edges.searchsorted(self._rng.random() * edges[-1], side="right"))
            reward = self._rewards.one(float(means[row]))
            if shifts is not None:
                shift = float(shifts[row])
                reward += shift * self.ledger.charge(cost if weak else abs(shift))
            counts[row] += 1
            totals[row] += reward
            self.regret.add_block(1, float(gaps[row]))
            self._tally.add([(self._keys[row], 1)])

    def _play_stretch(self, policy: PlaysStretches, opponent: Opponent | None, end: int) -> bool:
        """Play one stretch, and tell whether it went as far as it was allowed to."""
        learner = self._scenario.learner
        if self._arms is None:
            arms = read_only(call(learner, policy.arms))
            keys = self._inspector.keys_of(arms)
            self._arms = (arms, keys, self._problem.means(arms), self._problem.gaps(arms))
        arms, keys, means, gaps = self._arms
        support = self._plan.support
        if not (support is None or support is arms or np.array_equal(support, arms)):
            raise fault(learner, "plays stretches, so its plans' support must be its arms().")
        shifts, largest = opponent.shifts(arms) if opponent else (np.zeros(len(arms)), 0.0)
        costs = np.abs(shifts)
        if self._scenario.threat == "weak" and support is not None:
            costs.fill(largest)
        draws = self._rewards.ahead(end - self.regret.rounds)
        stretch = Stretch(means, shifts, costs, self.ledger.left, draws, self._rewards.binary)

        chosen = call(learner, policy.play_stretch, stretch)
        counts = call(learner, np.bincount, chosen, minlength=len(arms))
        if len(chosen) > len(draws) or len(counts) > len(arms):
            raise fault(learner, "played more rounds or other arms than its stretch had.")
        cost = float(counts @ costs)
        if cost > self.ledger.left + 1e-9 * self.ledger.budget:
            raise fault(learner, "played past the budget; stop before a round that costs too much.")
        self.ledger.charge(cost)
        self._rewards.skip(len(chosen))
        self.regret.add_each(gaps[chosen])
        self._tally.add((keys[row], int(counts[row])) for row in np.flatnonzero(counts).tolist())
        return len(chosen) == len(draws)
