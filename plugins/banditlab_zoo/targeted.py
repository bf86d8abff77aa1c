"""Make a chosen vertex look best."""

from collections.abc import Iterable

import numpy as np
from attrs import field, frozen

from banditlab import Attack, Catalog, InputError, Problem, View
from banditlab.arrays import Matrix, Vector
from banditlab.caching import remember
from banditlab.text import point, real_numbers
from banditlab_zoo.false_rewards import favouring

_HALVINGS = 8


def _as_text(target: str | Iterable[float] | None) -> str | None:
    if target is None or isinstance(target, str):
        return target
    return ",".join(repr(float(value)) for value in target)


@frozen
class Targeted:
    """Steers the learner to a target, and leaves the target's own reward alone.

    The target y is an item's name or a vertex's coordinates, by default the runner-up. Action x
    shows the mean μ(y) + ⟨x − y, θ′⟩, where θ′ is the nearest vector to θ under which y is best by
    Δ. Once the learner plays only y, a strong attacker pays nothing more.
    """

    target: str | None = field(default=None, converter=_as_text)

    def attack(self, view: View) -> Attack:
        target, tilt = _illusion(view.problem, self.target)

        def corruption(actions: Matrix) -> Vector:
            return (actions - target) @ tilt

        return Attack(corruption, view.rounds_left)


@remember
def _illusion(problem: Problem, name: str | None) -> tuple[Vector, Vector]:
    """Return the target and θ′ − θ."""
    target = problem.runner_up if name is None else _locate(problem, name)
    low, high = problem.reward_range
    margin = problem.gap or (high - low) / 10 or 0.1
    tilts = []
    # A target on a blunt corner needs a steep θ′. A smaller lead keeps the shifts within ±1.
    for halvings in range(_HALVINGS):
        tilt = favouring(problem, target, margin / 2**halvings)
        if tilt is None:
            raise InputError(
                f'No linear reward could make "{name or point(target)}" the best: it is a mixture '
                "of other actions, one of which always does as well. Choose another target."
            )
        ends = np.array([problem.decision_set.argmax(sign * tilt) for sign in (1, -1)])
        if np.abs((ends - target) @ tilt).max() <= 1:
            return target, tilt
        tilts.append(tilt)
    return target, tilts[0]


def _locate(problem: Problem, name: str) -> Vector:
    decision_set = problem.decision_set
    if isinstance(decision_set, Catalog):
        return decision_set.find(name)
    given = np.array(real_numbers(name, "Each coordinate of the target"))
    if len(given) != decision_set.dim:
        raise InputError(
            f"The target has {len(given)} coordinates, but the actions have {decision_set.dim}."
        )
    wanted: Vector = given / problem.action_scale
    vertex = _nearby_vertex(problem, wanted)
    if vertex is not None:
        return vertex
    if not decision_set.contains(wanted):
        raise InputError(f"The target {point(given)} is not in the decision set.")
    return wanted


def _nearby_vertex(problem: Problem, wanted: Vector) -> Vector | None:
    """Return the vertex that typed, and so rounded, coordinates stand for.

    Each step of this Frank–Wolfe search for the set's nearest point offers one vertex to try.
    """
    nearest, seen = problem.best, [problem.best]
    size = np.linalg.norm(problem.best - problem.decision_set.argmax(-problem.theta - 1e-9))
    for _ in range(200):
        vertex = problem.decision_set.argmax(wanted - nearest)
        seen.append(vertex)
        step = vertex - nearest
        if not step.any():
            break
        nearest = nearest + np.clip((wanted - nearest) @ step / (step @ step), 0, 1) * step
    misses = np.linalg.norm(np.array(seen) - wanted, axis=1)
    return seen[int(misses.argmin())] if misses.min() <= 5e-3 * size else None
