"""A `Rule` in the simulator."""

from collections.abc import Callable
from functools import partial
from typing import Any

from banditlab.arrays import Matrix, Vector
from banditlab.model.feedback import TURN, Feedback, goes_on, pull
from banditlab.model.plugin_errors import call
from banditlab.model.values import Outcome, Plan
from banditlab.rules.backlogs import RoundBacklog
from banditlab.rules.protocols import Rule, checked_row
from banditlab.rules.state import Saved


def pass_on(policy: object, rule: object, *names: str) -> None:
    """Give a policy whichever of some optional methods its rule has."""
    vars(policy).update({name: getattr(rule, name) for name in names if hasattr(rule, name)})


def is_private(rule: Rule) -> bool:
    """Tell whether a rule draws at random, as one is taken to unless it says otherwise."""
    return bool(getattr(rule, "private", True))


def held(rule: Any, action: Vector) -> int:
    """Return for how many rounds a rule keeps a choice among fixed actions."""
    rounds: int = call(rule, rule.hold, action) if hasattr(rule, "hold") else 1
    return rounds


def teach(rule: Any, action: Vector, mean: float, count: int) -> None:
    """Show a rule so many plays of an action, with this mean reward."""
    if hasattr(rule, "learn_many"):
        call(rule, rule.learn_many, action, mean, count)
        return
    for _ in range(count):
        call(rule, rule.learn, action, mean)


class _Rounds(Saved):
    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        pass_on(self, rule, "notes")

    @property
    def private(self) -> bool:
        return is_private(self.rule)

    def choose(self, offer: Matrix) -> int:
        return checked_row(self.rule, call(self.rule, self.rule.choose, offer), len(offer))

    def observe_one(self, action: Vector, reward: float) -> None:
        call(self.rule, self.rule.learn, action, reward)


class RoundsOnOffers(_Rounds):
    """Plays a rule many rounds to a call, and holds its rewards back under a delay."""

    _delay = 0
    _backlog: RoundBacklog | None = None

    def withhold(self, rounds: int) -> None:
        self._delay = rounds

    def observe_one(self, action: Vector, reward: float) -> None:
        due = self._late(len(action)).swap(action, reward) if self._delay else (action, reward)
        if due:
            super().observe_one(*due)

    def play_loop(self, feedback: Feedback, offers: Matrix | None = None) -> None:
        assert offers is not None
        rule: Any = self.rule
        if self._delay and hasattr(rule, "play_late"):
            backlog = self._late(offers.shape[-1])
            call(rule, rule.play_late, feedback, offers, backlog.ring, backlog.played)
            backlog.played += int(feedback.cursor[TURN])
        elif self._delay or not hasattr(rule, "play_loop"):
            learn = self.observe_one if self._delay else rule.learn
            call(rule, _play, rule, learn, feedback, offers)
        else:
            call(rule, rule.play_loop, feedback, offers)

    def _late(self, dim: int) -> RoundBacklog:
        self._backlog = self._backlog or RoundBacklog(self._delay, dim)
        return self._backlog


class RoundsOnSet(_Rounds):
    """Plays a rule on a list of arms. One that holds its choices is played in blocks."""

    unsaved = ("_arms",)

    def __init__(self, rule: Rule, arms: Matrix) -> None:
        super().__init__(rule)
        self._arms, self.row = arms, 0

    def plan(self) -> Plan:
        self.row = self.choose(self._arms)
        action = self._arms[self.row]
        return Plan.single(action, held(self.rule, action), self._arms if self.private else None)

    def observe(self, outcome: Outcome) -> None:
        self._observe(self.row, outcome)

    def late_observer(self) -> Callable[[Outcome], None]:
        return partial(self._observe, self.row)

    def _observe(self, row: int, outcome: Outcome) -> None:
        count = int(outcome.counts[0])
        teach(self.rule, self._arms[row], float(outcome.totals[0]) / count, count)


class LoopOnSet(RoundsOnSet, RoundsOnOffers):
    """Plays a rule that chooses afresh in each round, as if every offer were the whole list."""

    def observe(self, outcome: Outcome) -> None:
        self.observe_one(self._arms[self.row], float(outcome.totals[0]))

    def arms(self) -> Matrix:
        return self._arms

    def play_loop(self, feedback: Feedback, offers: Matrix | None = None) -> None:
        super().play_loop(feedback, self._arms)


def _play(
    rule: Rule, learn: Callable[[Vector, float], None], feedback: Feedback, actions: Matrix
) -> None:
    """Play on a list of arms, or on a list for each round."""
    if not (fixed := actions.ndim == 2):
        actions = actions.view()
        actions.setflags(write=False)
    turn = 0
    while goes_on(feedback):
        offer = actions if fixed else actions[turn]
        row = checked_row(rule, rule.choose(offer), len(offer))
        learn(offer[row], float(pull(feedback, row)))
        turn += 1
