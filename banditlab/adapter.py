"""A `Learner` made from a policy that you already have."""

import copy
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar, Protocol, cast, runtime_checkable

import numpy as np
from attrs import define, frozen

from banditlab.arrays import Matrix, Vector, read_only
from banditlab.caching import remember
from banditlab.capabilities import ChoosesFromOffers
from banditlab.errors import InputError
from banditlab.geometry import Catalog, list_vertices
from banditlab.geometry.own_units import own_units_of
from banditlab.limits import MAX_STEPPED_HORIZON
from banditlab.model.environment import DecisionSet
from banditlab.model.plugin_errors import call, fault
from banditlab.model.problem import Problem
from banditlab.model.protocols import Learner
from banditlab.model.values import Setting
from banditlab.rules.protocols import checked_row
from banditlab.rules.rounds import LoopOnSet, RoundsOnOffers

__all__ = ["ItemSelector", "Items", "Selector", "adapt"]


@runtime_checkable
class Selector(Protocol):
    """An ordinary bandit policy over a list of arms."""

    def select(self, arms: Matrix, /) -> int:
        """Return the index of the arm to play. On offers, the arms are this round's."""

    def update(self, arm: int, reward: float, /) -> None:
        """Learn the reward of the arm with that index."""


@define(eq=False)
class Items:
    """What a policy in its own units chooses from. On offers, it changes with each round."""

    names: tuple[str, ...]
    features: Matrix
    """A row an item, with no columns if there are no features."""
    columns: tuple[str, ...]
    """The features' titles, if they came from a table."""
    reward_range: tuple[float, float]

    def __len__(self) -> int:
        return len(self.names)


class ItemSelector(Protocol):
    """An ordinary bandit policy, which meets items and rewards as the user wrote them."""

    def select(self, items: Items, /) -> int | str:
        """Return the name or the index of the item to show."""

    def update(self, item: Any, reward: float, /) -> None:
        """Learn the reward of an item, which is given as `select` returned it."""


Made = Selector | ItemSelector
Maker = Callable[[Any, np.random.Generator], Made]


def adapt(policy: Made | Maker, *, private: bool = True, own_units: bool = False) -> Learner:
    """Return a learner that plays a policy with `select` and `update`, one round at a time.

    By default its arms and rewards are normalised: arms are centred or scaled, and rewards shifted
    and scaled, so that a click may arrive as 11.7. With `own_units`, its arms are `Items`, with
    names and features as you wrote them, and its rewards are on their own scale.

    Pass the object, which is copied for each run, or a class or function that makes one from the
    arms and the run's generator. Only the second lets the seed drive the policy's own draws.
    With `private`, the adversary does not see a choice before it is played; set it to False for a
    deterministic policy, whose choice an adversary could work out.
    """
    if not (callable(policy) or isinstance(policy, Selector)):
        raise InputError(f"{policy!r} needs the methods select(arms) and update(arm, reward).")
    return (InOwnUnits if own_units else Adapted)(policy, private)


class Adapter:
    """Plays the policy that a subclass holds."""

    __slots__ = ()
    policy: Made | Maker
    private: bool
    own_units: ClassVar[bool] = False
    max_horizon: ClassVar[int] = MAX_STEPPED_HORIZON
    needs_features: ClassVar[bool] = False

    def start(self, setting: Setting, rng: np.random.Generator) -> LoopOnSet:
        arms = _listed(setting.decision_set)
        return _Unsaved(_Rule(partial(self._selector, setting, rng), self.private, arms), arms)

    def start_offers(self, setting: Setting, rng: np.random.Generator) -> ChoosesFromOffers:
        return RoundsOnOffers(_Rule(partial(self._selector, setting, rng), self.private))

    def _selector(
        self, setting: Setting, rng: np.random.Generator, arms: Matrix, on_offers: bool
    ) -> Selector:
        if self.own_units:
            return _Translator(lambda items: self._made(items, rng), arms, setting, on_offers)
        return cast(Selector, self._made(arms, rng))

    def _made(self, arms: Matrix | Items, rng: np.random.Generator) -> Any:
        given = self.policy
        is_made = isinstance(given, Selector) and not isinstance(given, type)
        selector = copy.deepcopy(given) if is_made else cast(Maker, given)(arms, rng)
        if not isinstance(selector, Selector):
            raise fault(selector, "needs the methods select(arms) and update(arm, reward).")
        return selector


@frozen
class Adapted(Adapter):
    """What `adapt` returns."""

    policy: Made | Maker
    private: bool = True

    @remember
    def as_class(self, name: str, module: str) -> type:
        """Return it as a plugin's hook would: a class, here with no options, from that module."""
        members = {
            "policy": staticmethod(cast(Maker, self.policy)),
            "private": self.private,
            "own_units": self.own_units,
            "__doc__": self.policy.__doc__,
            "__module__": module,
            "__reduce__": lambda _: (type(self), (self.policy, self.private)),
        }
        return frozen(slots=False)(type(name, (Adapter,), members))


@frozen
class InOwnUnits(Adapted):
    """What `adapt` returns with `own_units`."""

    own_units: ClassVar[bool] = True


class _Translator:
    """Stands between normalised arms and rewards, and a policy that has its own."""

    def __init__(
        self, make: Callable[[Items], ItemSelector], arms: Matrix, setting: Setting, on_offers: bool
    ) -> None:
        # A caller that gives no units has no others than those of its arms.
        self._units = setting.own_units or own_units_of(Problem(setting.decision_set, arms[0]))
        self._set, self._arms, self._on_offers = setting.decision_set, arms, on_offers
        self._items = Items((), arms, self._units.columns, self._units.reward_range)
        self._translate()
        self._policy, self._by_name = make(self._items), False

    def select(self, arms: Matrix) -> int:
        if self._on_offers:
            self._translate()
        choice = call(self._policy, self._policy.select, self._items)
        self._by_name = isinstance(choice, str)
        row = self._rows.get(choice) if isinstance(choice, str) else choice
        if not (isinstance(row, int | np.integer) and 0 <= row < len(arms)):
            raise fault(
                self._policy,
                f"selected {choice!r}; return one of items.names, or an index from 0 to "
                f"{len(arms) - 1}.",
            )
        return row

    def update(self, arm: int, reward: float) -> None:
        if self._on_offers:
            self._translate()
        item = self._items.names[arm] if self._by_name else arm
        call(self._policy, self._policy.update, item, self._units.reward(reward))

    def _translate(self) -> None:
        units, items, arms = self._units, self._items, self._arms
        if units.features is None:
            items.names = tuple(f"row {row + 1}" for row in range(len(arms)))
            items.features = read_only(units.actions(arms))
        elif self._on_offers:
            rows = cast(Catalog, self._set).locate(arms)
            items.names = tuple(units.names[row] for row in rows.tolist())
            items.features = read_only(units.features[rows])
        else:
            items.names, items.features = units.names, read_only(units.features)
        self._rows = {name: row for row, name in reversed(list(enumerate(items.names)))}


def _listed(actions: DecisionSet) -> Matrix:
    # Every row of a catalogue, repeats too, so that an index means what it does to its owner.
    if isinstance(actions, Catalog):
        return actions.features
    return list_vertices(actions, "An adapted policy")


class _Rule:
    """Plays a selector. On offers it is made with an array that then holds each round's offer."""

    def __init__(
        self, make: Callable[[Matrix, bool], Selector], private: bool, arms: Matrix | None = None
    ) -> None:
        self._make, self.private, self._on_offers = make, private, arms is None
        self._arms: Matrix = np.zeros(0) if arms is None else arms
        self._selector: Any = None if arms is None else make(arms, False)
        self._chosen = deque[int](maxlen=None if arms is None else 1)

    def choose(self, actions: Matrix) -> int:
        if self._on_offers:
            if self._arms.shape != actions.shape:
                self._arms = np.empty_like(actions)
            self._arms[:] = actions
            if self._selector is None:
                self._selector = self._make(self._arms, True)
        choice = call(self._selector, self._selector.select, self._arms)
        self._chosen.append(checked_row(self._selector, choice, len(actions)))
        return self._chosen[-1]

    def learn(self, action: Vector, reward: float) -> None:
        if self._on_offers:
            arm = self._chosen.popleft()
            self._arms[arm] = action  # under a delay, a later offer has taken its place
        elif self._chosen and self._arms[self._chosen[0]].tobytes() == action.tobytes():
            arm = self._chosen[0]  # and not another row with the same features
        else:
            arm = int(np.abs(self._arms - action).sum(axis=1).argmin())
        call(self._selector, self._selector.update, arm, reward)


class _Unsaved(LoopOnSet):
    """A selector is anyone's object, which may hold more than its attributes show."""

    state = restore = None  # type: ignore[assignment]
