"""An agent's state as of one entry of the journal."""

import io
from collections.abc import Callable, Container

from banditlab.errors import PluginError
from banditlab.online.agent_state import AgentState
from banditlab.online.changes import Opened
from banditlab.online.loading import DAMAGE
from banditlab.online.store.entries import read
from banditlab.online.store.journal import Entry, Journal
from banditlab.online.visitors import MOST_SHOWN, Shown, Visits

Load = Callable[[io.BytesIO], AgentState]


class Replica:
    """Begins at a snapshot, and replays the entries after it."""

    def __init__(self, journal: Journal, load: Load, before: int = 2**62) -> None:
        self._journal = journal
        with journal.database.lock:
            if not journal.exists():
                raise journal.damaged("its tables are gone")
            self.position, self.time, content = journal.snapshot(before)
        self.snapshot_at, self.snapshot_size = self.position, len(content)
        file = io.BytesIO(content)
        file.name = f"The store {journal.database.name}"
        self.state = load(file)
        self.state.visitors.visits, self.state.changes = _StoredVisits(journal), []

    def next_page(self) -> list[Entry] | None:
        """Return some later entries, or None if this is no longer the journal that it followed."""
        with self._journal.database.lock:
            page = self._journal.page_from(self.position)
        return page[1:] if page and page[0][:2] == (self.position, self.time) else None

    def replay(self, page: list[Entry], retracted: Container[int | str | None] = ()) -> None:
        """Apply entries. The answers to `retracted` decisions, or visitors, do not count."""
        state = self.state
        state.changes = None
        for entry in page:
            if entry.position != self.position + 1:
                raise self._journal.damaged(f"entry {self.position + 1:,} is missing")
            try:
                if entry.kind != "retract":
                    change = read(entry, state.driver.generators)
                    if isinstance(change, Opened) and (
                        entry.decision in retracted or entry.tag in retracted
                    ):
                        change = change._replace(ticket=b"")
                    state.replay(change)
            except (*DAMAGE, PluginError) as error:
                raise self._journal.damaged(f"entry {entry.position:,} makes no sense") from error
            self.position, self.time = entry.position, entry.time
        state.changes = []


class _StoredVisits(Visits):
    """Looks visitors up in the journal, so that memory does not grow with their number."""

    def __init__(self, journal: Journal) -> None:
        super().__init__()
        self._journal = journal

    def find(self, visitor: str, since: int, count: int) -> tuple[float, Shown] | None:
        if (visit := self._journal.last_visit(visitor)) is None or visit.decision is None:
            return None
        entries = [visit] if visit.decision >= since else []
        most = max(MOST_SHOWN, count) - len(entries)
        entries += self._journal.later_asks(visitor, max(since, visit.decision), most)
        changes = [change for change in map(read, entries) if isinstance(change, Opened)]
        return visit.time, tuple((opened.turn, opened.decision) for opened in changes)

    def add(self, opened: Opened, since: int) -> None:
        pass  # the decision's own entry has the hash
