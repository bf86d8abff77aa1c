"""Rounds in each of which the learner chooses from a new offer."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from banditlab.arrays import Counts, Matrix, Vector, action_keys, read_only
from banditlab.capabilities import ChoosesFromOffers, PlaysInLoop, offers
from banditlab.engine.late_rewards import LateChooser, hand_over_delay
from banditlab.engine.match import Match, even_plan
from banditlab.engine.ways.arms import Arms
from banditlab.engine.ways.loops import Loops
from banditlab.geometry.offers import RandomItems, ScaledOffers
from banditlab.model.environment import MakesOffers
from banditlab.model.feedback import TURN, Feedback, goes_on, pull
from banditlab.model.plugin_errors import call, fault

_NUMBERS_A_DRAW = 2**18
_MOST_JUDGED = 10_000
_TIED = 1e-12


def play_offers(
    match: Match, policy: ChoosesFromOffers, source: MakesOffers, rng: np.random.Generator
) -> tuple[Vector, float]:
    """Play a whole run. Return the favourite, and the median gap in the run's last tenth."""
    horizon, regret = match.scenario.horizon, match.regret
    if delay := hand_over_delay(match, policy):
        policy = LateChooser(policy, delay)
    loops = Loops(match, bool(policy.private))
    looping = match.scenario.terms["engine"] == "blocks" and match.rewards.tape
    loop = policy.play_loop if looping and offers(policy, PlaysInLoop) else None
    judged, last_gaps = min(max(horizon // 10, 1), _MOST_JUDGED), np.zeros(0)
    for drawn, offered, table in _draws(match, source, rng):
        best, done = drawn.means.take(offered.T).max(axis=0), 0  # quicker than along short rows
        while done < len(offered) and regret.rounds < horizon:
            arms, rows, first = drawn, offered[done:], 0
            if opponent := match.opponent:
                if opponent.until <= regret.rounds:
                    known = match.threat.foresees or drawn.keys is None
                    plan = even_plan(table[done] if known else drawn.actions, 1)
                    favourite = _favourite(match, table[done, 0])
                    steady = max(1, match.tally.lead)
                    opponent.ask(match.view(plan, regret.rounds + 1, favourite, steady))
                if drawn.keys is None:  # price only the offers that this attack will meet
                    rows = offered[: min(len(rows), opponent.until - regret.rounds)]
                    part = slice(first := offered[done, 0], first + rows.size)
                    arms = Arms(drawn.actions[part], drawn.means[part], None)
            play = partial(loop or partial(_plain_loop, match, policy), offers=table[done:])
            chosen = loops.play(play, arms, rows)
            gaps = best[done : done + len(chosen)] - arms.means[chosen]
            gaps[gaps <= _TIED] = 0.0
            regret.add_each(gaps)
            if horizon - regret.rounds < judged:
                last_gaps = np.append(last_gaps, gaps)[-judged:]
            done += len(chosen)
        if regret.rounds == horizon:
            break
    return _favourite(match, arms.actions[chosen[-1]]), float(np.sort(last_gaps)[judged // 2])


def _favourite(match: Match, otherwise: Vector) -> Vector:
    return np.frombuffer(match.tally.leader) if match.tally.leader else read_only(otherwise)


def _plain_loop(
    match: Match, policy: ChoosesFromOffers, feedback: Feedback, offers: Matrix
) -> None:
    offers = offers.view()
    offers.setflags(write=False)
    while goes_on(feedback):
        turn = feedback.cursor[TURN]
        arm = policy.choose(offers[turn])
        if not (isinstance(arm, int | np.integer) and 0 <= arm < offers.shape[1]):
            last = offers.shape[1] - 1
            raise fault(match.scenario.learner, f"chose {arm!r}; return an index from 0 to {last}.")
        if match.rewards.tape is None:
            mean = float(feedback.means[feedback.offered[turn, arm]])
            feedback.draws[turn] = match.rewards.one(mean) - mean
        policy.observe_one(offers[turn, arm], float(pull(feedback, arm)))


def _draws(
    match: Match, source: MakesOffers, rng: np.random.Generator
) -> Iterator[tuple[Arms, Counts, Matrix]]:
    """Yield some actions, which of them each coming round offers, and those offers themselves.

    How many rounds are drawn at once depends on the problem alone, so every run on a seed meets the
    same offers.
    """
    problem, count = match.problem, 16
    maker = source.source if isinstance(source, ScaledOffers) else source
    if isinstance(source, RandomItems):
        listed = Arms(source.actions, problem.means(source.actions), action_keys(source.actions))
    while True:
        if isinstance(source, RandomItems):
            offered = source.draw_rows(count, rng)
            arms, table = listed, source.actions[offered]
        else:
            table = _checked(maker, call(maker, source.draw, count, rng), count, len(problem.theta))
            actions = table.reshape(-1, table.shape[2])
            actions.setflags(write=False)
            arms = Arms(actions, problem.means(actions), None)
            offered = np.arange(len(actions)).reshape(count, -1)
            if not np.abs(arms.means).max() <= 1 + 1e-6:
                raise fault(maker, "offered an action that is not in the problem's decision set.")
        yield arms, offered, table
        count = max(1, min(8 * count, _NUMBERS_A_DRAW // table[0].size))


def _checked(source: MakesOffers, drawn: Matrix, count: int, dim: int) -> Matrix:
    table: Matrix = call(source, lambda: np.require(drawn, np.float64, ["C", "W"]))
    if table.ndim != 3 or (len(table), table.shape[2]) != (count, dim) or not table.size:
        raise fault(source, f"drew offers of shape {table.shape}; give ({count}, actions, {dim}).")
    return table
