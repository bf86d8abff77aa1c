"""The loop on a fixed set: plan, attack, play, observe."""

from functools import cached_property

import numpy as np

from banditlab.arrays import Matrix, Vector, read_only
from banditlab.compat.stretches import loop_of
from banditlab.engine.ending import Ending, ending_among
from banditlab.engine.late_rewards import LatePlans, hand_over_delay
from banditlab.engine.match import Match, even_plan
from banditlab.engine.plan_checks import Inspector
from banditlab.engine.threats import Corruption
from banditlab.engine.ways.arms import Arms
from banditlab.engine.ways.blocks import CheckedPlan, play_block
from banditlab.engine.ways.loops import Loops
from banditlab.engine.ways.rounds import play_rounds
from banditlab.geometry.queries import listing
from banditlab.model.plugin_errors import call, fault
from banditlab.model.protocols import Policy
from banditlab.model.values import Outcome, Plan

_MOST_REMEMBERED = 1_000


class Referee:
    """Takes a policy's plans, asks the adversary about them, and picks the way to play each."""

    def __init__(self, match: Match, policy: Policy) -> None:
        self._match, self._policy = match, policy
        self._inspector = Inspector(match.scenario.learner, match.problem.decision_set)
        self._singles: dict[bytes, tuple[Vector, Vector]] = {}
        self._disguise: tuple[Plan, Vector] | None = None
        delay = hand_over_delay(match, policy)
        self._late = LatePlans(match, policy, self._inspector, delay) if delay else None
        self._loop = loop_of(policy, match.scenario.learner, match.scenario.horizon)
        self._plays_alone = self._loop is not None and not delay
        self._truths: tuple[Matrix, Vector, Vector] | None = None
        self._alone: tuple[Arms, Vector, Loops] | None = None

    def next_plan(self) -> Plan:
        """Get the policy's next plan."""
        late = self._late
        plan, keys = late.take_plan() if late else self._inspector.take_plan(self._policy)
        self._match.pace.planned = plan.rounds
        is_open_choice = len(keys) == 1 and plan.support is None
        if is_open_choice and not self._match.threat.foresees and self._choices is not None:
            plan = self._inspector.hidden(plan, keys, self._choices)
        # Single actions recur, and so does a whole list, so their means and gaps are remembered.
        truths = self._singles.get(keys[0]) if len(keys) == 1 else None
        if self._truths and self._truths[0] is plan.actions:
            truths = self._truths[1:]
        if truths is None:
            problem = self._match.problem
            truths = problem.means(plan.actions), problem.gaps(plan.actions)
            if len(keys) > 1:
                self._truths = plan.actions, *truths
            elif len(self._singles) < _MOST_REMEMBERED:
                self._singles[keys[0]] = truths
        self._current = CheckedPlan(plan, keys, *truths)
        return plan

    def play_plan(self) -> None:
        """Play that plan to its end or the horizon, and show the policy what came of it."""
        match, plan, late = self._match, self._current.plan, self._late
        planned_end = match.regret.rounds + int(plan.rounds)
        end = min(planned_end, match.scenario.horizon)
        own = self._play(min(end, planned_end - (late.extra if late else 0)), end)
        extra = self._play(end, end) if match.regret.rounds < end else None
        match.last = plan.actions, own
        if late:
            late.observe(plan, self._current.keys, own, extra)
        else:
            call(match.scenario.learner, self._policy.observe, own)

    def _play(self, stop: int, end: int) -> Outcome:
        """Play up to the round `stop`, of a plan that lasts until `end`."""
        match, current = self._match, self._current
        stepwise = match.scenario.terms["engine"] == "rounds" or current.plan.rounds == 1
        play = play_rounds if stepwise else play_block
        counts, totals = play(match, current, *self._attack(stop, end))
        while match.regret.rounds < stop:
            more = play(match, current, *self._attack(stop, end))
            counts, totals = counts + more[0], totals + more[1]
        # The adversary will see this too, so neither side may write to it.
        counts.setflags(write=False)
        totals.setflags(write=False)
        return Outcome(counts, totals)

    def play_alone(self) -> None:
        """Let a policy that can do so play on by itself, for as long as the attack holds."""
        match, loop = self._match, self._loop
        if loop is None or not self._plays_alone or match.scenario.terms["engine"] == "rounds":
            return
        arms, gaps, loops = self._own_arms()
        while match.rewards.tape and match.regret.rounds < match.scenario.horizon:
            chosen = loops.play(loop.play_loop, arms)
            if not len(chosen):
                return
            match.regret.add_each(gaps[chosen])

    def favourite(self) -> Vector:
        """Return the learner's favourite action as things stand."""
        return self._match.tally.favourite(self._current.plan, self._current.keys)

    def ending(self) -> Ending:
        """Return where the learner stands, if the run ends here."""
        match, current = self._match, self._current
        return ending_among(match.tally.contenders(current.plan, current.keys), match.problem)

    def _attack(self, stop: int, end: int) -> tuple[int, Corruption | None]:
        """Return how long the attack holds before `stop`, and what it does to its actions."""
        match, current = self._match, self._current
        opponent, played, plan = match.opponent, match.regret.rounds, current.plan
        if opponent is None:
            return stop - played, None
        shown, means = (plan, current.means) if plan.support is None else self._disguised(plan)
        if opponent.until <= played:
            if self._plays_alone:
                steady = max(1, match.tally.lead)
            else:
                steady = match.tally.holds_for(plan, current.keys, end - played)
            opponent.ask(match.view(shown, end, self.favourite(), steady))
        if plan.support is None:
            corruption = opponent.corruption(plan.actions, means, True, plan.probabilities)
        else:
            rows = self._inspector.rows_in_support(current.keys)
            corruption = opponent.corruption(plan.support, means, True).of(rows)
        return min(stop, opponent.until) - played, corruption

    def _disguised(self, plan: Plan) -> tuple[Plan, Vector]:
        """Return a private plan as the adversary sees it, and the means of its support."""
        assert plan.support is not None
        known = self._disguise
        if known is None or known[0].actions is not plan.support or known[0].rounds != plan.rounds:
            known = even_plan(plan.support, plan.rounds), self._match.problem.means(plan.support)
        self._disguise = known
        return known

    @cached_property
    def _choices(self) -> Matrix | None:
        """All that the policy may choose in a round, if that can be listed."""
        if self._loop is not None:
            return read_only(call(self._match.scenario.learner, lambda: self._loop.arms()))  # type: ignore[union-attr]
        listed = listing(self._match.problem.decision_set)
        return None if isinstance(listed, str) else listed

    def _own_arms(self) -> tuple[Arms, Vector, Loops]:
        match, support = self._match, self._current.plan.support
        learner = match.scenario.learner
        if self._alone is None:
            actions = self._choices
            assert actions is not None
            arms = Arms(actions, match.problem.means(actions), self._inspector.keys_of(actions))
            self._alone = arms, match.problem.gaps(actions), Loops(match, support is not None)
        actions = self._alone[0].actions
        if not (support is None or support is actions or np.array_equal(support, actions)):
            raise fault(learner, "plays in a loop, so its plans' support must be its arms().")
        return self._alone
