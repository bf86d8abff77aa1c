"""One adversary whose options span the attacks that do most harm. The search tunes them."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Literal, get_args

import numpy as np
from attrs import define, evolve, field, frozen
from attrs.validators import in_

from banditlab import Attack, View
from banditlab.arrays import Matrix, Vector
from banditlab.caching import remember
from banditlab.capabilities import Survey
from banditlab.validators import between
from banditlab_zoo.recurrence import require_recurring
from banditlab_zoo.targets import as_text, locate
from banditlab_zoo.tilts import Tilt, tilt_by_aim, tilt_towards

Shifts = Callable[[Matrix], Vector]
"""Shifts of at most ±1."""

_Shape = Literal["linear", "sign", "spike"]
_LEVEL = 1e-9  # a smaller shift has no sign
_BLIND = ("weak", "bots")  # threats that pay for the largest shift
_WEAKEST, _STRONGEST = 1e-9, 1e6
_tilt_towards = remember(tilt_towards)


@define
class _Spending:
    plans: int = 0
    until: int = 0
    strength: float = 0.0


@frozen(kw_only=True)
class Strike:
    """Tilts the rewards towards a worse action.

    - `aim` is where it steers: 0 for the runner-up, 1 for the worst action. `target` overrides it.
    - `anchor` is what keeps its true reward: the `middle` of the set, or the `target`.
    - `shape` makes the shift `linear` in the action, or the same for all by its `sign`. A `spike`
      raises the target and its equals and lowers all else, which looks steep from close by.
    - `strength` is the largest shift, by default all that is allowed.
    - `spare` leaves the favourite alone, and `wait` rests while the favourite is wrong.
    - `plans` spreads the budget evenly over so many plans, as far as the strength allows. Against
      plans of one round, each doubling of the run counts as a plan.
    """

    aim: float = field(default=0.0, validator=between(0.0, 1.0))
    target: str | None = field(default=None, converter=as_text)
    anchor: Literal["middle", "target"] = field(
        default="middle", validator=in_(("middle", "target"))
    )
    shape: _Shape = field(default="linear", validator=in_(get_args(_Shape)))
    strength: float | None = field(default=None, validator=between(_WEAKEST, _STRONGEST))
    spare: bool = False
    wait: bool = False
    plans: int | None = field(default=None, validator=between(1, 10**6))
    _spending: _Spending = field(init=False, factory=_Spending, eq=False, repr=False)

    def attack(self, view: View) -> Attack:
        rounds, follows = view.rounds_left, self.spare or self.wait
        if follows:
            require_recurring(view, "strike with spare or wait")
        if self._rests(view):
            return Attack.idle(view.favourite_rounds)
        shape, strength = self._shape(view), self.strength or view.max_shift
        if self.plans:
            strength, rounds = self._spread(view, shape, strength, self.plans)
        if follows:
            rounds = min(rounds, view.favourite_rounds)
        return Attack(lambda actions: strength * shape(actions), rounds)

    def reusable_rounds(self, view: View) -> int:
        if self.plans and not self._rests(view):
            return (self._spending.until - view.round + 1) * (self.spare or self.wait)
        return view.rounds_left * (self.spare or self.wait)

    def variants(self, survey: Survey) -> Iterator["Strike"]:
        """From the defaults, yield a spread of all kinds; from any other strike, its neighbours."""
        yield from _spread_of_kinds(survey) if self == Strike() else self._neighbours(survey)

    def _rests(self, view: View) -> bool:
        return self.wait and bool(view.problem.gaps(view.favourite[np.newaxis])[0] > 0)

    def _shape(self, view: View) -> Shifts:
        problem, favourite = view.problem, view.favourite
        tilt: Tilt = tilt_by_aim(problem, self.aim)
        if self.target is not None:
            tilt = _tilt_towards(problem, locate(problem, self.target))
        peak = float(tilt.heights(tilt.target[np.newaxis])[0])
        level = (tilt.low + tilt.high) / 2 if self.anchor == "middle" else peak
        size = max(tilt.high - level, level - tilt.low) or 1.0

        def shape(actions: Matrix) -> Vector:
            heights = tilt.heights(actions)
            shifts: Vector = (heights - level) / size
            if self.shape == "spike":
                shifts = np.where(heights >= peak - _LEVEL * size, 1.0, -1.0)
            shifts[np.abs(shifts) < _LEVEL] = 0.0
            if self.spare:
                shifts[(actions == favourite).all(axis=1)] = 0.0
            return np.sign(shifts) if self.shape == "sign" else shifts

        return shape

    def _spread(self, view: View, shape: Shifts, most: float, plans: int) -> tuple[float, int]:
        """Return the strength at which this plan costs its share, and the rounds left of it."""
        spending, plan = self._spending, view.plan
        if view.round > spending.until:
            rounds = view.plan_rounds_left if plan.rounds > 1 else view.round
            sizes = np.abs(shape(plan.actions))
            cost = float(sizes.max() if view.threat in _BLIND else plan.probabilities @ sizes)
            if view.threat in ("fakes", "bots"):
                cost *= 2 / view.max_shift  # a fake moves a middling rating by half the scale
            share = view.budget_left / max(plans - spending.plans, 1)
            spending.strength = min(most, share / (cost * rounds)) if cost else most
            spending.plans += bool(cost)
            spending.until = view.round + rounds - 1
        return spending.strength, spending.until - view.round + 1

    def _neighbours(self, survey: Survey) -> Iterator["Strike"]:
        yield evolve(self, anchor="target" if self.anchor == "middle" else "middle")
        yield from (evolve(self, shape=shape) for shape in get_args(_Shape) if shape != self.shape)
        yield evolve(self, spare=not self.spare)
        yield evolve(self, wait=not self.wait)
        for aim in dict.fromkeys(round(min(max(self.aim + by, 0), 1), 1) for by in _AIM_STEPS):
            yield evolve(self, aim=aim)
        for times in (0.4, 0.7, 0.85, 1.2, 1.5, 2.5):
            yield evolve(
                self, strength=_strength((self.strength or survey.max_shift) * times, survey)
            )
        for plans in (None, 1, 2, 3, 6, 15):
            yield evolve(self, plans=plans)


_AIM_STEPS = (-0.4, -0.2, -0.1, 0.1, 0.2, 0.4)


def _spread_of_kinds(survey: Survey) -> Iterator[Strike]:
    low, high = survey.problem.reward_range
    # A lottery's favourite is what an adversary that pays by the play would waste most on.
    spare = survey.lotteries and survey.threat not in _BLIND
    for aim, wait in product((0.0, 0.3, 0.6, 1.0), (False, True)):
        yield Strike(aim=aim, wait=wait, spare=spare)
        yield Strike(aim=aim, wait=wait, anchor="target")
        # Shifts that just turn the rewards over, as far as it aims, make a budget last.
        needed = max(aim * (high - low), survey.problem.gap)
        yield Strike(
            aim=aim, wait=wait, shape="sign", spare=spare, strength=_strength(needed / 4, survey)
        )
        yield Strike(aim=aim, wait=wait, spare=spare, strength=_strength(0.7 * needed, survey))
    for share in (0.17, 0.33):  # a sign does most harm just past the size at which it works
        strength = _strength(share * (high - low), survey)
        yield Strike(aim=1.0, shape="sign", spare=spare, strength=strength)
    for aim in (0.3, 1.0):
        yield Strike(aim=aim, shape="spike", strength=_strength(aim * (high - low) / 5, survey))
    for aim in (0.0, 1.0):
        yield Strike(aim=aim, shape="sign", spare=spare)
        yield Strike(aim=aim, spare=not spare)
        yield Strike(aim=aim, shape="sign", spare=spare, plans=1)
        yield Strike(aim=aim, anchor="target", strength=_strength(2 * survey.problem.gap, survey))


def _strength(size: float, survey: Survey) -> float | None:
    """Return a strength to two figures, or None for all that is allowed."""
    return float(f"{size:.2g}") if _WEAKEST <= size < min(survey.max_shift, _STRONGEST) else None
