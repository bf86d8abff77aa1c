"""The actions that a plan may use: all of a listed set, or those that its oracle has turned up."""

import contextlib

import numpy as np

from banditlab import DecisionSet, InputError
from banditlab.arrays import Matrix, Vector, read_only
from banditlab.caching import remember
from banditlab.capabilities import GivesHalfspaces, offers
from banditlab.geometry import Frame, frame_of, list_arms, spanning_vertices

_LISTED_DIM = 8  # past this, half-spaces have too many corners to be worth listing
_KEPT_AN_AXIS = 6
_MOST_STEPS = 5


@remember
def survey(decision_set: DecisionSet) -> tuple[Frame, Matrix, Matrix, bool]:
    """Return a set's frame, some actions, their local points, and whether the set has no more."""
    actions = None
    if decision_set.dim <= _LISTED_DIM or not offers(decision_set, GivesHalfspaces):
        with contextlib.suppress(InputError):
            actions = list_arms(decision_set, "steady")
    if complete := actions is not None:
        frame = frame_of(actions)
    else:
        spanning = spanning_vertices(decision_set)
        first = frame_of(spanning)
        lines = np.random.default_rng(0).standard_normal((4 * first.dim, first.dim))
        others = [decision_set.argmax(first.to_local @ line) for line in lines]
        frame = frame_of(actions := read_only(np.unique([*spanning, *others], axis=0)))
    return frame, actions, frame.localise(actions), complete


class Candidates:
    """Actions, their local coordinates, and their weights in the last design."""

    def __init__(self, actions: Matrix, points: Matrix) -> None:
        self.actions, self.points = actions, points
        self.weights: Vector = np.full(len(actions), 1 / len(actions))
        self.metric: Matrix = np.eye(points.shape[1])
        """The inverse of that design's matrix, which is large where it measures badly."""

    def renew(self, leaders: list[Vector], floor: float) -> None:
        """Look for better candidates, given some estimates of θ. A whole list has none to find."""


class FromOracle(Candidates):
    """Keeps the actions that designs use most, and asks the oracle for those served worst."""

    def __init__(self, decision_set: DecisionSet, rng: np.random.Generator) -> None:
        self._set, self._rng = decision_set, rng
        self.frame, self._spanning, points, _ = survey(decision_set)
        super().__init__(self._spanning, points)

    def renew(self, leaders: list[Vector], floor: float) -> None:
        dim, theta = self.frame.dim, leaders[0]
        found = [self._argmax(line) for line in leaders]
        best = self.frame.localise(found[0])
        sizes, axes = np.linalg.eigh(self.metric)
        lines = self._rng.standard_normal((2 + dim // 4, dim)) * np.sqrt(np.abs(sizes)) @ axes.T
        for line in lines:
            found += self._steepest(line, theta, best, floor)
            lead = self.frame.localise(found[-1]) - best
            found += self._steepest(self.metric @ lead, theta, best, floor)[-1:]
        kept = np.argsort(-self.weights, kind="stable")[: _KEPT_AN_AXIS * dim]
        # A few of the first actions come back in turn, so that no direction is lost for long.
        found += list(self._spanning[self._rng.integers(len(self._spanning), size=2 + dim // 4)])
        weights = {action.tobytes(): 0.0 for action in np.array(found) + 0.0}
        weights |= {(self.actions[row] + 0.0).tobytes(): self.weights[row] for row in kept}
        self.actions = np.frombuffer(b"".join(weights)).reshape(len(weights), -1)
        self.points = self.frame.localise(self.actions)
        self.weights = np.array([*weights.values()]) / sum(weights.values())

    def _argmax(self, line: Vector) -> Vector:
        return self._set.argmax(self.frame.to_local @ line)

    def _steepest(self, line: Vector, theta: Vector, best: Vector, floor: float) -> list[Vector]:
        """Climb to the x with the most ⟨x − best, line⟩/(gap + floor), as Dinkelbach does."""
        path, ratio = list[Vector](), 0.0
        for _ in range(_MOST_STEPS):
            vertex = self._argmax(line + ratio * theta)
            step = self.frame.localise(vertex) - best
            reached = float(step @ line / (max(-float(step @ theta), 0) + floor))
            if path and reached <= 1.1 * ratio:
                break
            path.append(vertex)
            ratio = reached
        return path[:1] + path[1:][-1:]
