"""The action that an adversary steers towards."""

from collections.abc import Iterable

import numpy as np

from banditlab import Catalog, InputError, Problem
from banditlab.arrays import Vector
from banditlab.caching import remember
from banditlab.text import point, real_numbers


def as_text(target: str | Iterable[float] | None) -> str | None:
    """Return a target as a spec gives it."""
    if target is None or isinstance(target, str):
        return target
    return ",".join(repr(float(value)) for value in target)


@remember
def locate(problem: Problem, name: str) -> Vector:
    """Return the action that an item's name, or coordinates as the user has them, stand for."""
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
