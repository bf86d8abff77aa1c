"""What only some components can do: one small optional protocol each."""

from collections.abc import Callable
from functools import cache
from typing import TypeGuard, TypeVar

from banditlab.capabilities.adversaries import (
    FollowsFavourite,
    OffersVariants,
    Survey,
    WatchesPlays,
)
from banditlab.capabilities.compiling import compiled
from banditlab.capabilities.environments import (
    AdditiveNoise,
    GivesHalfspaces,
    LimitsHorizon,
    ListsVertices,
    OffersLotteries,
    StatesScale,
)
from banditlab.capabilities.learners import (
    ChoosesFromOffers,
    LearnsAnytime,
    PlaysInLoop,
    PlaysOffers,
    SavesState,
)
from banditlab.capabilities.live import LivePolicy, LiveSetting, PlaysLive
from banditlab.capabilities.reports import (
    Claim,
    Epoch,
    Evidence,
    GivesNotes,
    StatesClaims,
    TracesEpochs,
)
from banditlab.compat.stretch_protocol import PlaysStretches, Stretch
from banditlab.model.environment import MakesOffers
from banditlab.model.feedback import Feedback, goes_on, pull

__all__ = [
    "AdditiveNoise",
    "ChoosesFromOffers",
    "Claim",
    "Epoch",
    "Evidence",
    "Feedback",
    "FollowsFavourite",
    "GivesHalfspaces",
    "GivesNotes",
    "LearnsAnytime",
    "LimitsHorizon",
    "ListsVertices",
    "LivePolicy",
    "LiveSetting",
    "MakesOffers",
    "OffersLotteries",
    "OffersVariants",
    "PlaysInLoop",
    "PlaysLive",
    "PlaysOffers",
    "PlaysStretches",
    "SavesState",
    "StatesClaims",
    "StatesScale",
    "Stretch",
    "Survey",
    "TracesEpochs",
    "WatchesPlays",
    "compiled",
    "goes_on",
    "offers",
    "pull",
]

T = TypeVar("T")


def offers(component: object, ability: Callable[..., T]) -> TypeGuard[T]:
    """Tell whether a component has an ability's methods, and not just fields of the same names."""
    return all(callable(getattr(component, name, None)) for name in _methods(ability))


@cache
def _methods(ability: object) -> tuple[str, ...]:
    return tuple(name for name in vars(ability) if not name.startswith("_"))
