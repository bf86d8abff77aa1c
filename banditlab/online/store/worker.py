"""One process's share of a stored agent.

To change the agent, a worker locks the journal, replays what the others have written, makes the
change in memory and appends it. If that is not committed, it throws its memory away.
"""

import io
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from banditlab.errors import BanditlabError, InputError
from banditlab.online.agent_state import AgentState
from banditlab.online.changes import Added, Answered, Removed
from banditlab.online.saved_sets import item_digest
from banditlab.online.saving import write_agent
from banditlab.online.store.entries import written
from banditlab.online.store.journal import PAGE, Entry, Journal
from banditlab.online.store.replica import Load, Replica

_BETWEEN_SNAPSHOTS = 2000  # entries, at least
_BYTES_AN_ENTRY = 1000  # of a snapshot, which take far less time to write than one entry does
_log = logging.getLogger("banditlab.online")


class Worker:
    """Keeps a replica up to date, and writes its changes."""

    def __init__(self, journal: Journal, load: Load, spec: str) -> None:
        self.journal, self.database, self.load, self._spec = journal, journal.database, load, spec
        self.replica: Replica | None = None

    @contextmanager
    def reading(self) -> Iterator[AgentState]:
        """Give the state with all that is committed."""
        with self.database.lock:
            yield self.caught_up().state

    @contextmanager
    def writing(self, long: bool = False) -> Iterator[AgentState]:
        """Give the state, and commit what is done to it before any other worker goes on."""
        with self.database.lock:
            with self._locked("long" if long else "write") as replica:
                self.replica = None  # until the database agrees with it again
                try:
                    yield replica.state
                except InputError:
                    self.replica = None if replica.state.changes else replica
                    raise
                self._append(replica)
            self.replica = replica
            gap = max(_BETWEEN_SNAPSHOTS, replica.snapshot_size // _BYTES_AN_ENTRY)
            if long or replica.position - replica.snapshot_at >= gap:
                self._take_snapshot(replica, 1 if long else gap)

    def caught_up(self) -> Replica:
        """Return the replica, with all that is committed."""
        while not self._follow_page():
            if self.replica and self.journal.last_snapshot() > self.replica.position + (
                self.replica.snapshot_size // _BYTES_AN_ENTRY
            ):
                self.replica = None
        assert self.replica is not None
        return self.replica

    def snapshot_of(self, state: AgentState) -> bytes:
        """Return a state as a saved agent's file."""
        write_agent(file := io.BytesIO(), state.frozen(self._spec)())
        return file.getvalue()

    @contextmanager
    def _locked(self, purpose: str) -> Iterator[Replica]:
        """Begin a transaction, up to date. A long replay comes first, so that no other waits."""
        if self.replica:
            with self.database.transaction(purpose):
                if self._follow_page():
                    yield self.replica
                    return
        self.caught_up()
        with self.database.transaction(purpose):
            yield self.caught_up()

    def _follow_page(self) -> bool:
        """Replay some entries, and tell whether there are no more."""
        replica, self.replica = self.replica or Replica(self.journal, self.load), None
        page = replica.next_page()
        if page is None:  # restored from a backup, say
            return False
        if retractions := [entry.position for entry in page if entry.kind == "retract"]:
            if self.journal.last_snapshot() < retractions[0]:
                raise self.journal.damaged("it lacks the snapshot that a retraction made")
            return False
        replica.replay(page)
        self.replica = replica
        return len(page) < PAGE - 1

    def _append(self, replica: Replica) -> None:
        state, now, entries = replica.state, time.time(), list[Entry]()
        answered: set[int] = set()
        for change in state.changes or ():
            if isinstance(change, Answered):
                if change.late and (change.id in answered or self._has_answer(change.id)):
                    continue
                answered.add(change.id)
            kind, decision, tag, data = written(change, state.driver.generators)
            if isinstance(change, Added | Removed) and state.items:
                tag = item_digest(state.items)
            entries.append(
                Entry(replica.position + len(entries) + 1, now, kind, decision, tag, data)
            )
        state.changes = []
        if entries:
            self.journal.append(entries)
            replica.position, replica.time = entries[-1].position, now

    def _has_answer(self, number: int) -> bool:
        return any(self.journal.of([number], "tell", "late"))

    def _take_snapshot(self, replica: Replica, gap: int) -> None:
        """Spare the next worker a long replay, unless another has. The call is committed by now."""
        position = replica.snapshot_at = replica.position
        try:
            if position - (latest := self.journal.last_snapshot()) < gap:
                replica.snapshot_at = latest
                return
            content = self.snapshot_of(replica.state)
            replica.snapshot_size = len(content)
            with self.database.transaction():
                # A later one may be a retraction's, which has made this state wrong.
                is_latest = self.journal.last_snapshot() < position
                if is_latest and replica.next_page() is not None:
                    self.journal.add_snapshot(position, content)
        except BanditlabError as error:
            _log.warning("No snapshot was taken, so workers will be slower to start. %s", error)
