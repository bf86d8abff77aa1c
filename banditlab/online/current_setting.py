"""The setting of a live policy, as the items change and the answers come."""

from typing import cast

import numpy as np

from banditlab.arrays import Counts, Matrix, Vector, read_only
from banditlab.capabilities import LivePolicy, LiveSetting, PlaysLive
from banditlab.errors import InputError
from banditlab.geometry import Frame
from banditlab.geometry.whitening import (
    near_points,
    no_features,
    some_vertices,
    spanning,
    whitening,
)
from banditlab.model.environment import DecisionSet
from banditlab.model.plugin_errors import call, fault
from banditlab.online.calibration import Calibration
from banditlab.online.items import Items
from banditlab.online.terms import AgentTerms


class CurrentSetting:
    """Starts a live policy, and tells it whenever its points or the learnt units change."""

    def __init__(
        self,
        learner: object,
        choices: Items | DecisionSet,
        terms: AgentTerms,
        rng: np.random.Generator,
        saved: tuple[Frame, Calibration] | None = None,
    ) -> None:
        if saved is None:
            sample = choices.features if isinstance(choices, Items) else some_vertices(choices)
            frame = whitening(sample) if sample.shape[1] else no_features()
            saved = frame, Calibration(frame.dim, terms.noise)
        self.learner, self.choices, self.terms = learner, choices, terms
        self.frame, self.calibration = saved
        self.numbers: Counts | None = None
        """With these, each item has a point of its own. Otherwise equal features share one."""
        self.points, self.places = self._listed()
        """The whitened points, and each item's row among them."""
        self.waiting: Matrix = np.zeros((1 + self.frame.dim, 1 + self.frame.dim))
        self.policy = call(learner, cast(PlaysLive, learner).start_live, self._told(), rng)
        if not isinstance(self.policy, LivePolicy):
            kind = type(self.policy).__name__
            raise fault(learner, f"returned {kind} from start_live; return a LivePolicy.")

    def items(self, user: str) -> Items:
        """Return the named items, or say that `user` needs some."""
        if not isinstance(self.choices, Items) or self.choices.names is None:
            raise InputError(f"{user} needs a Catalog, and this agent has another kind of set.")
        return self.choices

    def locate(self, actions: Matrix) -> tuple[Frame, Matrix]:
        """Return the frame with any axes that some actions need, and their points in it."""
        frame = spanning(self.frame, actions)
        return frame, near_points(frame, actions)

    def admit(self, actions: Matrix) -> Matrix:
        """Return the points of some actions, after adding any axes that they need."""
        frame, points = self.locate(actions)
        if frame is not self.frame:
            self.change(self.choices, frame)
        return points

    def change(self, choices: Items | DecisionSet, frame: Frame) -> None:
        """Carry on with these choices, in a frame that may have more axes."""
        if more := frame.dim - self.frame.dim:
            self.waiting = np.pad(self.waiting, (0, more))
            self.calibration.widen(more)
        self.choices, self.frame = choices, frame
        self.points, self.places = self._listed()
        call(self.learner, self.policy.adjust, self._told())

    def calibrate(self, lifted: Matrix, rewards: Vector) -> None:
        """Learn the units from the answers for some (1, point)."""
        if self.calibration.add(lifted, rewards):
            call(self.learner, self.policy.adjust, self._told())

    def _told(self) -> LiveSetting:
        return LiveSetting(
            frame=self.frame,
            choices=self.points if isinstance(self.choices, Items) else self.choices,
            horizon=self.terms.horizon,
            noise=self.calibration.noise,
            signal=self.calibration.signal,
            items=self.numbers,
        )

    def _listed(self) -> tuple[Matrix, Counts]:
        if not isinstance(items := self.choices, Items):
            return np.zeros((0, self.frame.dim)), np.zeros(0, np.int64)
        points, places = self.frame.localise(items.features[items.first]), items.action_of
        if self.numbers is not None:
            points, places = points[places], np.arange(len(places))
        return read_only(points), places
