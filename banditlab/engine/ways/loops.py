"""Rounds that a policy plays in its own loop, through `pull`.

An attack that follows the favourite is handed over as a table, with a row for each favourite that
the adversary has answered. The loop stops when another comes up.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from banditlab.arrays import Counts, Matrix, action_keys
from banditlab.engine.match import Match
from banditlab.engine.opponent import Opponent
from banditlab.engine.threats import Corruption
from banditlab.engine.ways.arms import Arms
from banditlab.limits import MAX_HORIZON
from banditlab.model.feedback import SHOWN, SPENT, TURN, Feedback
from banditlab.model.plugin_errors import call, fault
from banditlab.model.values import Outcome

FIXED = np.zeros((0, 0), dtype=np.int64)
"""What is offered where arm k is always action k."""

_NO_ROWS: Counts = np.zeros(0, dtype=np.int64)
_MOST_SHIFTS = 2**22


class _Attacks(NamedTuple):
    """One attack, or one for each of some favourites, and the last round in which they hold."""

    each: Sequence[Corruption] = ()
    end: int = MAX_HORIZON
    favourite: int = 0
    rows: Counts = _NO_ROWS
    plays: Counts = _NO_ROWS


class Loops:
    """Makes the feedback of one run, and enters what was played into the books."""

    def __init__(self, match: Match, private: bool) -> None:
        self._match, self._private = match, private
        self._table: dict[int, Corruption] = {}
        self._table_end = 0
        self._edges: tuple[Arms, Matrix] | None = None

    def play(
        self, loop: Callable[[Feedback], object], arms: Arms, offered: Counts = FIXED
    ) -> Counts:
        """Play while the attack, the draws and the offers last. Return each round's action."""
        match, opponent = self._match, self._match.opponent
        attacks = self._attacks(opponent, arms, offered) if opponent else _Attacks()
        rounds = min(attacks.end, match.scenario.horizon) - match.regret.rounds
        if rounds <= 0:
            return _NO_ROWS
        feedback = self._feedback(arms, offered, attacks, min(rounds, len(offered) or rounds))
        call(match.scenario.learner, loop, feedback)
        return self._settle(feedback, arms, opponent)

    def _attacks(self, opponent: Opponent, arms: Arms, offered: Counts) -> _Attacks:
        """Return the table if it has the present favourite, and else the attack in force."""
        # An attacker that cannot foresee the offer pays for any listed action.
        unseen = not self._match.threat.foresees and arms.keys is not None
        drawn = unseen or (self._private and not len(offered))
        favourite = self._tabulate(opponent, arms, drawn)
        if favourite in self._table:
            rows = np.full(len(arms.means), -1)
            rows[list(self._table)] = range(len(self._table))
            plays = self._match.tally.plays(arms.keys or [])
            return _Attacks([*self._table.values()], self._table_end, favourite, rows, plays)
        if opponent.until <= self._match.regret.rounds:
            return _Attacks(end=opponent.until)
        return _Attacks([opponent.corruption(arms.actions, arms.means, drawn)], opponent.until)

    def _feedback(self, arms: Arms, offered: Counts, attacks: _Attacks, rounds: int) -> Feedback:
        """Return the feedback for so many rounds, or for as many as have been drawn ahead."""
        match = self._match
        tape, coins = match.rewards.tape, match.threat.coins if attacks.each else None
        flips = coins.ahead(rounds) if coins else np.zeros(0)
        # Noise that depends on the mean is drawn by the loop itself, a round at a time.
        draws = tape.ahead(len(flips) or rounds) if tape else np.zeros(len(flips) or rounds)
        if self._edges is None or self._edges[0] is not arms:
            self._edges = arms, match.rewards.edges(arms.means)
        hidden = self._private or not match.threat.foresees
        return Feedback(
            offered,
            arms.means,
            draws,
            match.rewards.two_valued,
            *match.rewards.ends,
            self._edges[1],
            np.array([attack.shifts for attack in attacks.each], ndmin=2),
            np.array([attack.costs for attack in attacks.each], ndmin=2),
            bool(len(offered) and hidden and match.threat.blind),
            flips,
            attacks.rows,
            attacks.plays,
            arms.ranks if len(attacks.rows) else _NO_ROWS,
            cursor=np.array([0, len(draws), attacks.favourite]),
            purse=np.array([match.ledger.left if attacks.each else 0.0, 0.0, 0.0]),
            chosen=np.empty(len(draws), dtype=np.int64),
            honest=np.empty(len(draws)),
        )

    def _tabulate(self, opponent: Opponent, arms: Arms, drawn: bool) -> int:
        """Enter the attack in force into the table if it is reusable, and return the favourite."""
        view, end, played = opponent.view, opponent.reusable_until, self._match.regret.rounds
        full = len(self._table) * len(arms.means) > _MOST_SHIFTS
        if full or min(end, self._table_end) <= played:
            self._table.clear()
        has_twins = len(arms.places) < len(arms.means)  # a loop counts plays by row, not by action
        if view is None or end <= played or has_twins or not self._match.tally.leader:
            return -1
        answered = arms.places.get(action_keys(view.favourite[np.newaxis])[0])
        if answered is not None and answered not in self._table:
            self._table_end = min(end, self._table_end) if self._table else end
            self._table[answered] = opponent.corruption(arms.actions, arms.means, drawn)
        return arms.places.get(self._match.tally.leader, -1)

    def _settle(self, feedback: Feedback, arms: Arms, opponent: Opponent | None) -> Counts:
        match, count = self._match, int(feedback.cursor[TURN])
        if not count:
            raise fault(match.scenario.learner, "played no round; pull while goes_on is true.")
        chosen = feedback.chosen[:count]
        if opponent:
            match.ledger.charge(float(feedback.purse[SPENT]))
            if len(feedback.rows):
                opponent.until = 0  # its last attack may have been for another favourite
            if match.threat.coins:
                match.threat.coins.skip(count)
            outcome = Outcome(np.ones(1, dtype=np.int64), feedback.purse[SHOWN:])
            match.last = arms.actions[chosen[-1:]], outcome
        if match.rewards.tape:
            match.rewards.tape.skip(count)
        arms.record(match, chosen, feedback.honest[:count])
        return chosen
