"""What an agent hands to its user."""

from attrs import frozen

from banditlab.arrays import Vector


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
    """The ids of the decisions at which the learner saw the sign of an attack or a change."""
