"""Attacks on a least-squares fit, through the actions that have most influence on it."""

import math
from collections.abc import Callable, Iterator
from typing import Literal, get_args

import numpy as np
from attrs import define, evolve, field, frozen
from attrs.validators import in_

from banditlab import Attack, Plan, View
from banditlab.arrays import Counts, Matrix, Vector
from banditlab.capabilities import Survey
from banditlab.validators import between
from banditlab_zoo.costs import cost_of, pays_for_largest
from banditlab_zoo.least_squares import influences, least_largest, least_total
from banditlab_zoo.plays import Plays, keys_of
from banditlab_zoo.pooled_fit import PooledFit
from banditlab_zoo.tilts import tilt_by_aim

Shifts = Callable[[Matrix], Vector]

_Shape = Literal["fit", "gap", "pooled", "clip"]
_DESIGNS_A_DOUBLING = 4
_WEAKEST, _STRONGEST = 1e-9, 1e6


@define
class _Memory:
    plays: Plays = field(factory=Plays)
    begun: bool = False
    fit: PooledFit | None = None
    in_force: Shifts | None = None


@frozen(kw_only=True)
class Influence:
    """Makes a least-squares fit show a false θ, with shifts on the actions that sway it most.

    The false θ is `scale`·θ + `tilt`·u, where u is the unit vector from the best action to the one
    that `aim` names, as for `strike`.

    - `shape` is `fit` for the cheapest shifts that make the whole fit false, and `gap` for those
      that falsify only that action's gap. `pooled` does that to the fit of all plans so far, and
      not of this one alone. `clip` shows the false θ itself around the favourite.
    - `strength` is the largest shift, by default all that is allowed.
    - `cover` waits for a plan that the budget would pay for no more than so many times.
    - `wait` rests while the favourite is wrong.
    """

    scale: float = field(default=-0.15, validator=between(-_STRONGEST, _STRONGEST))
    tilt: float = field(default=0.0, validator=between(-_STRONGEST, _STRONGEST))
    aim: float = field(default=0.0, validator=between(0.0, 1.0))
    shape: _Shape = field(default="fit", validator=in_(get_args(_Shape)))
    strength: float | None = field(default=None, validator=between(_WEAKEST, _STRONGEST))
    cover: float | None = field(default=None, validator=between(1e-3, 1e18))
    wait: bool = False
    _memory: _Memory = field(init=False, factory=_Memory, eq=False, repr=False)

    def watch(self, actions: Matrix, counts: Counts, totals: Vector) -> None:
        memory = self._memory
        memory.plays.add(actions, counts)
        if self.shape == "pooled":
            memory.fit = memory.fit or PooledFit(actions.shape[1])
            added = counts * memory.in_force(actions) if memory.in_force else 0.0
            memory.fit.add(actions, counts.astype(np.float64), totals + added)

    def attack(self, view: View) -> Attack:
        plan, memory = view.plan, self._memory
        is_lottery = _is_lottery(plan)
        rounds = view.plan_rounds_left if is_lottery else 1 + view.round // _DESIGNS_A_DOUBLING
        most = min(self.strength or view.max_shift, view.max_shift)
        # No round costs more than this, so most of the waiting needs no shifts worked out.
        covered = np.inf if memory.begun or not self.cover else self.cover * rounds
        rests = self.wait and view.recurring and view.problem.gaps(view.favourite[None])[0] > 0
        memory.in_force = None
        if rests or view.budget_left > covered * cost_of(view, most):
            return Attack.idle(rounds)

        if is_lottery or not view.recurring:
            played = plan.probabilities > 0
            actions, chances = plan.actions[played], plan.probabilities[played]
        else:
            actions, chances = memory.plays.design(view.problem.decision_set.dim)
        if len(actions) < 2:
            actions, chances = view.favourite[np.newaxis], np.ones(1)
        blind = pays_for_largest(view)
        corruption = self._corruption(view, actions, chances, most, blind)
        if covered < np.inf:
            sizes = np.abs(corruption(actions))
            size = float(sizes.max() if blind else chances @ sizes)
            if view.budget_left > covered * cost_of(view, size):
                return Attack.idle(rounds)
            memory.begun = True
        memory.in_force = corruption
        return Attack(corruption, rounds)

    def variants(self, survey: Survey) -> Iterator["Influence"]:
        """At first yield a spread of all kinds, and once the search has leaders, neighbours."""
        yield from self._neighbours(survey) if survey.leaders else _spread_of_kinds(survey)

    def _neighbours(self, survey: Survey) -> Iterator["Influence"]:
        for times in (0.3, 0.6, 1.6, 3):
            if self.scale < 0:
                yield evolve(self, scale=_rounded(self.scale * times))
            if self.tilt:
                yield evolve(self, tilt=_rounded(self.tilt * times))
            if self.strength:
                yield evolve(self, strength=_rounded(self.strength * times))
        if self.tilt:
            yield from (evolve(self, tilt=_rounded(self.tilt * times)) for times in (0.8, 1.25))
        if self.cover:
            yield from (evolve(self, cover=_rounded(self.cover * times)) for times in (0.5, 2, 5))
        if self.tilt or self.shape in ("gap", "pooled"):
            yield from (evolve(self, aim=aim) for aim in (0.0, 0.03, 0.1, 0.3, 0.6, 1.0))
        if not self.tilt:
            yield evolve(self, scale=0.0, tilt=_rounded(-self.scale or 0.1), aim=self.aim or 0.3)
        yield evolve(self, wait=not self.wait)

    def _corruption(
        self, view: View, actions: Matrix, chances: Vector, most: float, blind: bool
    ) -> Shifts:
        problem, favourite = view.problem, view.favourite[np.newaxis]
        target = tilt_by_aim(problem, self.aim).target
        lead = target - problem.best
        tilt = lead * (self.tilt / (float(np.linalg.norm(lead)) or 1.0))

        def lie(actions: Matrix) -> Vector:
            return (self.scale - 1) * problem.means(actions) + actions @ tilt

        level = float(lie(favourite)[0])
        wanted = lie(actions) - level
        if self.shape == "clip" or len(actions) < 2 or not view.recurring:
            if blind:  # the intercept takes up a common shift, which can halve the largest
                ends = np.clip([wanted.min(), wanted.max()], -2 * most, 2 * most)
                level += float(ends.mean())
            return lambda actions: np.clip(lie(actions) - level, -most, most)

        if (fit := self._memory.fit) and _is_lottery(view.plan):
            counts, ends = chances * view.plan_rounds_left, np.array([problem.best, target])
            honest, column = fit.after(actions, counts, problem.means(actions), lead)
            moves, goal = column[:, np.newaxis], np.diff(problem.means(ends) + lie(ends)) - honest
        else:
            moves = influences(actions, chances, None if self.shape == "fit" else lead)
            goal = wanted @ moves
        if blind:
            shifts = least_largest(moves, goal)
        else:
            reach = min(most, view.max_shift / 2) if view.threat == "fakes" else most
            shifts = least_total(moves, goal, chances, reach)
        shifts = np.clip(shifts, -most, most)
        largest = float(np.abs(shifts).max())

        def corruption(asked: Matrix) -> Vector:
            if np.array_equal(asked, actions):
                return shifts
            known = dict(zip(keys_of(actions), shifts.tolist(), strict=True))
            others = np.clip(lie(asked) - level, -largest, largest)
            return np.array([*map(known.get, keys_of(asked), others.tolist())])

        return corruption


def _is_lottery(plan: Plan) -> bool:
    return plan.rounds > 1 and len(plan.actions) > 1


def _spread_of_kinds(survey: Survey) -> Iterator[Influence]:
    problem = survey.problem
    low, high = problem.reward_range
    yield Influence(scale=-0.4)
    yield Influence(scale=-1.0)
    for aim in (0.0, 0.3):
        lead = tilt_by_aim(problem, aim).target - problem.best
        gap = float(problem.gaps(problem.best[np.newaxis] + lead)[0])
        # At this tilt the two actions would look equal.
        even = gap / (float(np.linalg.norm(lead)) or 1.0)
        # Paid by the play, a tilt must be enough to stick and yet within the budget: a narrow band.
        is_fine = aim == 0 and survey.threat in ("strong", "fakes")
        for times in (1.5, 2.2, 3.3, 5, 7.5, 11) if is_fine else (1.5, 3):
            yield Influence(scale=1.0, tilt=_rounded(even * times), aim=aim)
    for aim in (0.3, 1.0):
        yield Influence(shape="gap", scale=-9.0, aim=aim, cover=1.0)
    if survey.lotteries:
        for aim in (0.0, 0.2):
            yield Influence(shape="pooled", scale=-0.25, aim=aim)
        yield Influence(shape="gap", scale=-0.05, aim=1.0)  # the worst action, by a hair
        for aim in (0.1, 0.3):  # a narrow lead raises no alarm
            yield Influence(shape="pooled", scale=-0.03, aim=aim, cover=1.5)
    for share in (0.01, 0.05, 0.2):
        yield Influence(shape="clip", scale=-0.3, strength=_rounded(share * (high - low)))


def _rounded(number: float) -> float:
    """Return a number to two figures, and within the options' limits."""
    return math.copysign(float(f"{min(max(abs(number), _WEAKEST), _STRONGEST):.2g}"), number)
