"""Lending an agent's state to one call at a time, from memory or from a store."""

import copy
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

from banditlab.compat.saved_agents import gone_live
from banditlab.errors import InputError
from banditlab.online.agent_state import AgentState
from banditlab.online.drivers import plays_live
from banditlab.online.plan_driver import PlanDriver
from banditlab.online.store.joining import joined, rejoined
from banditlab.online.store.worker import Worker
from banditlab.registry import Registry, default_registry

_log = logging.getLogger("banditlab.online")


class Keeper:
    """Its attributes are the parts of the state that never change."""

    def __init__(self, state: AgentState, store: object, registry: Registry | None) -> None:
        self.learner, self.terms = state.learner, state.terms
        self.registry, self.saving = registry, threading.Lock()
        self._home: _Memory | Worker = _Memory(state)
        if store is not None:
            with suppress(InputError), self.using("be stored"):
                pass  # an agent from a version 1 file goes live now, or never
            self._source = state.source
            self._home, state = joined(registry or default_registry(), store, state)
        self.feature_names = state.feature_names

    def __reduce__(self) -> tuple[Any, ...]:
        if isinstance(self._home, _Memory):
            with self._home as state:
                return Keeper, (copy.deepcopy(state), None, self.registry)
        if self._home.database.address is None:
            raise InputError(
                "A pickle of this agent would hold its store's password. Open the store in each "
                "process, or give the password in PGPASSWORD."
            )
        return _reopened, (
            self._home.database.address,
            vars(self) | {"_home": None, "saving": None},
        )

    @contextmanager
    def using(
        self, live_task: str | None = None, reads: bool = False, long: bool = False
    ) -> Iterator[AgentState]:
        """Hold the state, for a task that may need a live policy."""
        with self._home.reading() if reads else self._home.writing(long) as state:
            if live_task and isinstance(state.driver, PlanDriver):
                self.require_live(live_task)
                with gone_live(state):
                    yield state
            else:
                yield state
            raised, state.raised = state.raised, []
        for alarm in raised:  # outside the lock, since a handler may call the agent
            _log.warning("Alarm: %s", alarm, extra={"alarm": alarm})

    def require_live(self, task: str) -> None:
        """Refuse a learner that only has plans."""
        if not plays_live(self.learner):
            raise InputError(
                f"{type(self.learner).__name__} cannot {task}: it only has ask() and tell on a "
                "fixed set. Use merit, steady or a ridge learner, such as lints."
            )

    def worker(self, call: str) -> Worker:
        """Return the store's worker, or say that this call needs one."""
        if not isinstance(self._home, Worker):
            raise InputError(f'{call} needs a store. Make the agent with store="agent.db".')
        return self._home

    def close(self) -> None:
        """Disconnect from the store, if there is one."""
        if isinstance(self._home, Worker):
            with self._home.database.lock:
                self._home.database.close()


class _Memory:
    """A state that has no store, behind a lock."""

    def __init__(self, state: AgentState) -> None:
        self._state, self._lock = state, threading.Lock()

    def __enter__(self) -> AgentState:
        self._lock.acquire()
        return self._state

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def reading(self) -> Self:
        return self

    def writing(self, long: bool) -> Self:
        return self


def _reopened(address: str, attributes: dict[str, Any]) -> Keeper:
    keeper = Keeper.__new__(Keeper)
    vars(keeper).update(attributes, saving=threading.Lock())
    registry = keeper.registry or default_registry()
    keeper._home = rejoined(registry, address, keeper.learner, keeper._source, keeper.terms)
    return keeper
