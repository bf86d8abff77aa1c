"""Ask for a decision, tell its reward."""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from banditlab.engine.scenario import require_kind
from banditlab.errors import InputError
from banditlab.files.table import StrPath, TableSource
from banditlab.geometry.catalog import require_features
from banditlab.limits import MAX_POINTS, MAX_SEED
from banditlab.model.environment import DecisionSet
from banditlab.model.protocols import Learner
from banditlab.model.terms import DEFAULT_HORIZON
from banditlab.online.agent_state import AgentState
from banditlab.online.asking import Request, ask
from banditlab.online.changes import Added, Logged, Removed
from banditlab.online.drivers import new_driver
from banditlab.online.feature_names import matched_actions, matched_items
from banditlab.online.items import NewItems, checked_features, new_items
from banditlab.online.keeper import Keeper
from banditlab.online.loading import load_state
from banditlab.online.logs import read_log
from banditlab.online.open_decisions import OpenDecisions
from banditlab.online.saving import File, write_agent
from banditlab.online.store.history import rows_between
from banditlab.online.store.retraction import retract
from banditlab.online.terms import VISITOR_DAYS, AgentTerms
from banditlab.online.values import MOST_ALARMS, Alarm, Decision, Estimates
from banditlab.online.visitors import Visitor, checked_visitor
from banditlab.registry import Registry, default_registry
from banditlab.text import whole_number


class Agent:
    """Runs a learner on real rewards, which lie in `reward_range`. Safe to share between threads.

    Without a `store` it is for one process. With the path of an SQLite file or a postgresql:// URL,
    any number of processes share one agent, and a call that has returned outlasts a crash.

    Decisions may be answered late, out of order or never. Past `max_open` unanswered decisions, by
    default 100,000, the oldest expires. With `expired_reward`, a decision expires after `max_open`
    later ones, and counts as that reward. `rating_sd` is one reward's standard deviation, which is
    otherwise learnt. `horizon` tunes the learner, and the agent carries on beyond it. A visitor
    counts once in `visitor_days`.

    Any learner can `ask()`, `tell` and raise `alarms` and, if its policy has a state, be saved or
    stored. The rest takes one that plays live, such as `merit`, `steady` or a ridge learner.
    """

    def __init__(
        self,
        learner: Learner | str,
        decision_set: DecisionSet,
        *,
        reward_range: tuple[float, float],
        rating_sd: float | None = None,
        expired_reward: float | None = None,
        horizon: float = DEFAULT_HORIZON,
        seed: int | None = None,
        max_open: int | None = None,
        registry: Registry | None = None,
        store: StrPath | None = None,
        visitor_days: float = VISITOR_DAYS,
    ) -> None:
        _require_set(decision_set)
        terms = AgentTerms.read(
            {
                "reward_range": reward_range,
                "horizon": horizon,
                "max_open": max_open,
                "rating_sd": rating_sd,
                "expired_reward": expired_reward,
                "visitor_days": visitor_days,
            }
        )
        if isinstance(learner, str):
            learner = (registry or default_registry()).learner(learner)
        require_kind(learner, Learner, "a learner", "start(setting, rng)")
        require_features(learner, decision_set)
        entropy = None if seed is None else whole_number(seed, "The seed", 0, MAX_SEED)
        driver = new_driver(learner, decision_set, terms, np.random.default_rng(entropy).spawn(2))
        state = AgentState(learner, decision_set, terms, driver, OpenDecisions(terms))
        self._keeper = Keeper(state, store, registry)

    def __copy__(self) -> Self:
        return copy.deepcopy(self)

    @property
    def open_decisions(self) -> tuple[int, ...]:
        """The ids that still await an answer, oldest first."""
        with self._keeper.using(reads=True) as state:
            return state.decisions.ids()

    def ask(
        self,
        *,
        available: Iterable[str] | None = None,
        actions: ArrayLike | None = None,
        visitor: Visitor | None = None,
    ) -> Decision:
        """Return the next decision: among all items, those `available`, or rows of `actions`.

        A DataFrame's columns are matched to the catalogue's `feature_names`. A `visitor` gets the
        same decision for as long as the plan lasts, and only its first counts.
        """
        if available is not None or actions is not None:
            return self.ask_many(1, available=available, actions=actions, visitor=visitor)[0]
        request = Request(1, visitor=None if visitor is None else checked_visitor(visitor))
        with self._keeper.using() as state:
            return ask(state, request)[0]

    def ask_many(
        self,
        k: int,
        *,
        available: Iterable[str] | None = None,
        actions: ArrayLike | None = None,
        visitor: Visitor | None = None,
    ) -> list[Decision]:
        """Return decisions for `k` different items or rows, each chosen from those still left."""
        count = whole_number(k, "k", 1, MAX_POINTS)
        if available is not None and actions is not None:
            raise InputError("Give only one of available and actions.")
        if count > (most := self._keeper.terms.max_open):
            raise InputError(f"k is {count:,}, but max_open is only {most:,}.")
        who, available = None if visitor is None else checked_visitor(visitor), _listed(available)
        actions = matched_actions(actions, self._keeper.feature_names)
        with self._keeper.using("choose several items, or from some of them") as state:
            rows = matrix = None
            if available is not None:
                rows = state.setting.items("available=").rows_of(available, "available")
            if actions is not None:
                matrix = checked_features(actions, "The actions", len(state.setting.frame.origin))
            return ask(state, Request(count, rows, matrix, who))

    def tell(self, decision: Decision | int, reward: float) -> bool:
        """Report a reward. Return False if the learner does not use it, as when it is too late.

        With a store or with visitors, that goes for a second answer too. Otherwise it is an error.
        """
        answer = decision, self._keeper.terms.checked(reward)
        with self._keeper.using() as state:
            return state.tell([answer])[0]

    def tell_many(
        self, answers: Iterable[tuple[Decision | int, float]] | Mapping[Any, float]
    ) -> list[bool]:
        """Report pairs of a decision and its reward, as `tell` does: all of them, or none."""
        checked = []
        pairs = answers.items() if isinstance(answers, Mapping) else _many(answers, "answers")
        for place, pair in enumerate(pairs, 1):
            try:
                decision, reward = pair
                checked.append((decision, self._keeper.terms.checked(reward)))
            except InputError as error:
                raise InputError(f"Answer {place:,}: {error}") from None
            except (TypeError, ValueError):
                raise InputError(f"Answer {place:,} must be (decision, reward).") from None
        with self._keeper.using() as state:
            return state.tell(checked)

    def add_items(self, catalog: NewItems) -> None:
        """Serve these items too. What was learnt of their features applies to them at once.

        Items without features may be given as a list of names.
        """
        catalog = matched_items(catalog, self._keeper.feature_names)
        with self._keeper.using("add items") as state:
            width = state.setting.items("add_items").features.shape[1]
            features, names = new_items(catalog, width)
            if names:
                state.apply(Added(features, names))

    def remove_items(self, names: Iterable[str]) -> None:
        """Serve these items no more. What they taught is kept, and their open decisions count."""
        names = _listed(names)
        with self._keeper.using("remove items") as state:
            items = state.setting.items("remove_items")
            if rows := items.rows_of(names, "The items to remove").tolist():
                state.apply(Removed(tuple((items.names or ())[row] for row in rows)))

    def learn_from(
        self,
        log: Iterable[Sequence[Any] | Mapping[str, Any]] | TableSource,
        *,
        item: str = "item",
        reward: str = "reward",
    ) -> None:
        """Learn from past rewards: rows of (name or features, reward), a DataFrame or a file.

        `item` and `reward` name the columns of a table, or the keys of rows that are dicts.
        """
        self._keeper.require_live("learn from a log")
        played, rows, rewards = read_log(log, item, reward, self._keeper.terms)
        if played:
            with self._keeper.using("learn from a log", long=True) as state:
                state.apply(Logged(played, rows, rewards))

    def estimates(self, *, actions: ArrayLike | None = None) -> Estimates:
        """Return the estimated reward of each item, or of each row of `actions`, and its error."""
        actions = matched_actions(actions, self._keeper.feature_names)
        with self._keeper.using("estimate each item's reward", reads=True) as state:
            estimates = state.live.estimates(actions)
            ids = sorted({*estimates.disagreements, *state.watch.alarms})
        return attrs.evolve(estimates, disagreements=tuple(ids[-MOST_ALARMS:]))

    def alarms(self) -> list[Alarm]:
        """Return the spans in which an item's ratings changed, oldest first: the last 1,000."""
        with self._keeper.using(reads=True) as state:
            return list(state.watch.alarms.values())

    def retract(
        self, *, decisions: Iterable[Decision | int] = (), visitors: Iterable[Visitor] = ()
    ) -> int:
        """Unlearn the answers to some decisions, and some visitors'. Return how many there were."""
        worker = self._keeper.worker("retract")
        ids = [d.id if isinstance(d, Decision) else d for d in _many(decisions, "decisions")]
        people = [checked_visitor(visitor) for visitor in _many(visitors, "visitors")]
        with self._keeper.using("retract answers", reads=True) as state:
            numbers = sorted(set(map(state.decisions.checked_id, ids)))
            tags = set(map(state.visitors.hashed, people))
        return retract(worker, numbers, tags)

    def history(self, since: int = 1) -> Iterator[dict[str, Any]]:
        """Yield a row for each decision from this id on, with its probability and its answer."""
        worker, first = self._keeper.worker("history"), whole_number(since, "since", 0, 2**53)
        with worker.reading() as state:
            return rows_between(worker.journal, first, state.decisions.next_id - 1)

    def save(self, path: File) -> None:
        """Write the agent, open decisions included, as JSON. A path is replaced atomically.

        `path` may be a file object. Other threads can ask and tell while the file is written.
        """
        spec = (self._keeper.registry or default_registry()).spec(
            self._keeper.learner, defaults=True
        )
        with self._keeper.saving:  # so that an older state never replaces a newer one
            with self._keeper.using(reads=True) as state:
                content = state.frozen(spec)
            write_agent(path, content())

    @classmethod
    def load(
        cls,
        path: File,
        *,
        learner: Learner | None = None,
        decision_set: DecisionSet | None = None,
        registry: Registry | None = None,
        store: StrPath | None = None,
    ) -> Self:
        """Continue from a path or a file object. Pass the learner or the set if it is your own.

        An empty `store` gets the saved agent. One that already has an agent is joined.
        """
        if decision_set is not None:
            _require_set(decision_set)
        state = load_state(path, learner, decision_set, registry or default_registry())
        agent = cls.__new__(cls)
        agent._keeper = Keeper(state, store, registry)
        return agent

    def close(self) -> None:
        """Disconnect from the store, if there is one. A later call connects again."""
        self._keeper.close()


def _require_set(decision_set: object) -> None:
    if not isinstance(decision_set, DecisionSet):
        raise InputError(f"{type(decision_set).__name__} is not a decision set.")


def _listed(names: Any) -> Any:
    """Run a generator before the lock is taken, since it may call the agent."""
    return list(names) if isinstance(names, Iterator) else names


def _many(values: Any, name: str) -> list[Any]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list, not {type(values).__name__}.")
    return list(values)
