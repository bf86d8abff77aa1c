"""An agent's options, checked once."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from attrs import frozen

from banditlab.arrays import finite_array
from banditlab.errors import InputError
from banditlab.limits import MAX_OPEN_DECISIONS
from banditlab.model.terms import read_horizon
from banditlab.text import exact, real_number, whole_number

VISITOR_DAYS = 30.0
_MAX_OPEN = 100_000


@frozen
class AgentTerms:
    """The options, and the map from the user's rewards to [−1, 1]."""

    reward_range: tuple[float, float]
    horizon: int
    max_open: int
    rating_sd: float | None
    expired_reward: float | None
    visitor_days: float

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> Self:
        """Check what a user or a file gave."""
        bounds = finite_array(given["reward_range"], "reward_range", 1).tolist()
        if len(bounds) != 2 or bounds[0] >= bounds[1]:
            raise InputError(f"reward_range must be (low, high) with low < high, not {bounds}.")
        low, high = bounds
        most, deviation, expired = given["max_open"], given["rating_sd"], given["expired_reward"]
        if deviation is not None:
            deviation = real_number(deviation, "rating_sd")
            if not 0 <= deviation <= high - low:
                raise InputError(
                    f"rating_sd must be from 0 to {exact(high - low)}, the length of "
                    f"reward_range, not {exact(deviation)}."
                )
        if expired is not None:
            expired = _within(expired, "expired_reward", low, high)
            if most is None:
                raise InputError(
                    "expired_reward needs max_open: the number of later decisions after which you "
                    "no longer expect an answer."
                )
        most = whole_number(_MAX_OPEN if most is None else most, "max_open", 1, MAX_OPEN_DECISIONS)
        if (days := real_number(given["visitor_days"], "visitor_days")) <= 0:
            raise InputError(f"visitor_days must be above 0, not {exact(days)}.")
        return cls((low, high), read_horizon(given["horizon"]), most, deviation, expired, days)

    @property
    def unit(self) -> float:
        """The user's reward that a policy sees as 1."""
        return (self.reward_range[1] - self.reward_range[0]) / 2

    @property
    def noise(self) -> float | None:
        """`rating_sd`, as a policy sees it."""
        return None if self.rating_sd is None else self.rating_sd / self.unit

    def checked(self, reward: object) -> float:
        """Return a user's reward as a float, or refuse it."""
        low, high = self.reward_range
        if type(reward) is float and low <= reward <= high:
            return reward
        return _within(reward, "The reward", low, high)

    def scaled(self, reward: object) -> float:
        """Return a user's reward as a policy sees it, or refuse it."""
        low, high = self.reward_range
        return 2 * (self.checked(reward) - low) / (high - low) - 1

    def unscaled(self, reward: float) -> float:
        """Return a policy's reward in the user's units."""
        return self.reward_range[0] + self.unit * (1 + reward)


def _within(reward: object, name: str, low: float, high: float) -> float:
    value = real_number(int(reward) if isinstance(reward, bool | np.bool_) else reward, name)
    if not low <= value <= high:
        raise InputError(f"{name} {value} is outside {exact(low)} to {exact(high)}.")
    return value
