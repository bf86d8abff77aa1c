"""A learner that is quick to learn and hard to fool."""

from banditlab import Learner, hookimpl
from banditlab_steady.learner import Steady

__all__ = ["Steady"]


@hookimpl
def banditlab_learners() -> dict[str, type[Learner]]:
    return {"steady": Steady}
