"""What an agent hands to its user."""

import zlib
from functools import cached_property

import numpy as np
from attrs import frozen

from banditlab.arrays import Vector

MOST_ALARMS = 1000  # that are kept, of the watch's and of the learner's own


@frozen(eq=False)
class Decision:
    """An action to take, whose reward the agent would like to hear."""

    id: int
    action: Vector
    """In the user's own coordinates."""
    item: str | None
    """The item's name, on a catalogue."""
    probability: float | None
    """The chance that this action, or item, had; None if the learner drew in private."""
    row: int | None = None
    """Its place in the `actions` that the request gave."""

    @cached_property
    def _coordinates(self) -> str | int:
        """Fixed when the decision is opened, since its user may then write to `action`."""
        action = np.add(self.action, 0.0, dtype="<f8")  # which makes −0.0 and 0.0 one
        return str(action.tolist()) if self.row is None else zlib.crc32(action.tobytes())


def label_of(decision: Decision) -> str | int:
    """Return an item's name, a vertex as text, or a checksum of a request's own action."""
    return decision._coordinates if decision.item is None else decision.item


@frozen(eq=False, kw_only=True)
class Estimates:
    """What an agent believes, in the user's own units."""

    items: tuple[str, ...]
    """The names, if the rows are a catalogue's."""
    rewards: Vector
    """The estimated mean reward of each item or action."""
    errors: Vector
    """The standard error of each, if rewards are linear in the features and honest."""
    rating_sd: float
    """The standard deviation of one reward, as given or as learnt."""
    disagreements: tuple[int, ...]
    """The ids of the decisions that raised an alarm, or the learner's own doubt."""


@frozen(kw_only=True)
class Alarm:
    """A span in which an item's ratings were unlike its earlier ones: an attack, or a change."""

    item: str
    """Its name, or on a set without names its coordinates."""
    first: int
    last: int
    """The ids of the first and the last decision of the span."""
    before: float
    during: float
    """The mean rating before the span, and in it."""
    count_before: int
    count_during: int
    """The number of ratings behind each of those."""
    raised_at: int
    """The id of the decision whose answer raised the alarm."""
    ongoing: bool
    """Whether the span may still grow."""

    def __str__(self) -> str:
        return (
            f"{self.item!r} was rated {self.during:.3g} in decisions {self.first:,} to "
            f"{self.last:,} ({self.count_during:,} ratings), and {self.before:.3g} before "
            f"({self.count_before:,} ratings)."
        )
