"""The store's tables: a journal that only grows, and a few snapshots from which to replay it."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from banditlab.errors import InputError, StoreError
from banditlab.online.store.database import Database
from banditlab.online.store.postgres import PostgreSQL
from banditlab.online.store.sqlite import SQLite

FORMAT_VERSION = 1
PAGE = 500

_SCHEMA = """
CREATE TABLE banditlab_store (format {integer} NOT NULL);
CREATE TABLE banditlab_journal (
    position {integer} PRIMARY KEY, time DOUBLE PRECISION NOT NULL, kind TEXT NOT NULL,
    decision {integer}, tag TEXT, data TEXT NOT NULL
);
CREATE INDEX banditlab_by_decision ON banditlab_journal (decision);
CREATE INDEX banditlab_by_tag ON banditlab_journal (tag, kind, decision) WHERE tag IS NOT NULL;
CREATE TABLE banditlab_snapshots (position {integer} PRIMARY KEY, agent {bytes} NOT NULL)
"""
_ENTRIES = "SELECT position, time, kind, decision, tag, data FROM banditlab_journal WHERE "


class Entry(NamedTuple):
    """One row of the journal. Positions count from 1, with no gap."""

    position: int
    time: float
    kind: str
    decision: int | None
    tag: str | None
    """A visitor's hash, or the digest of the items as they now are."""
    data: str


def database_at(store: object) -> Database:
    """Return the database at a path or a URL. No error repeats it, as it may hold a password."""
    text = os.fspath(store) if isinstance(store, str | os.PathLike) else None
    if not isinstance(text, str) or text.strip() in ("", ":memory:") or "\0" in text:
        raise InputError("store must be the path of a file, or a postgresql:// URL.")
    if found := re.fullmatch(r"\s*postgres(?:ql)?(?:\+\w+)?://(.*?)\s*", text, re.I | re.S):
        return PostgreSQL(found[1])
    if re.search(r"\w\w:/|:.*:.*@|password\s*=", text, re.I | re.S):
        raise InputError("store must be a plain path for SQLite, or a postgresql:// URL as text.")
    return SQLite(text)


class Journal:
    """Every statement on the store's tables."""

    def __init__(self, database: Database) -> None:
        self.database, self._run = database, database.run

    def exists(self) -> bool:
        """Tell whether the tables are there, and refuse a format that is not this one."""
        if "banditlab_store" not in self.database.tables():
            return False
        formats = [version for (version,) in self._run("SELECT format FROM banditlab_store")]
        if len(formats) != 1 or not isinstance(formats[0], int) or formats[0] < 1:
            raise self.damaged("it has no format version")
        if formats[0] > FORMAT_VERSION:
            raise InputError(
                f"The store {self.database.name} is from a newer banditlab: it has format version "
                f"{formats[0]}, and this one reads up to {FORMAT_VERSION}. Upgrade banditlab."
            )
        return True

    def create(self) -> None:
        """Make the tables."""
        for statement in _SCHEMA.format(**self.database.types).split(";"):
            self._run(statement)
        self._run("INSERT INTO banditlab_store VALUES (?)", FORMAT_VERSION)

    def damaged(self, how: str) -> StoreError:
        """Return the error for tables that make no sense."""
        return StoreError(f"The store {self.database.name} is damaged: {how}.")

    def append(self, entries: list[Entry]) -> None:
        """Add entries."""
        for start in range(0, len(entries), PAGE):
            part = entries[start : start + PAGE]
            rows = ", ".join(["(?, ?, ?, ?, ?, ?)"] * len(part))
            values = [value for entry in part for value in entry]
            self._run(f"INSERT INTO banditlab_journal VALUES {rows}", *values)

    def page_from(self, position: int) -> list[Entry]:
        """Return a page of entries. The one at this position, which is known, lacks its data."""
        query = _ENTRIES.replace("data", "CASE WHEN position > ? THEN data ELSE '' END")
        rows = self._run(
            f"{query} position >= ? ORDER BY position LIMIT {PAGE}", position, position
        )
        return list(map(Entry._make, rows))

    def of(self, decisions: Sequence[int], *kinds: str) -> Iterator[Entry]:
        """Yield the entries of some kinds about these decisions."""
        for start in range(0, len(decisions), PAGE):
            part = decisions[start : start + PAGE]
            entries = self._entries(f"decision IN ({', '.join('?' * len(part))})", *part)
            yield from (entry for entry in entries if entry.kind in kinds)

    def tagged(self, tag: str) -> list[tuple[int | None, int]]:
        """Return the decision and the position of each entry with this tag."""
        return self._run("SELECT decision, position FROM banditlab_journal WHERE tag = ?", tag)

    def last_visit(self, visitor: str) -> Entry | None:
        """Return the entry that began a visitor's latest visit."""
        found = self._entries("tag = ? AND kind = 'visit' ORDER BY decision DESC LIMIT 1", visitor)
        return found[0] if found else None

    def later_asks(self, visitor: str, since: int, most: int) -> list[Entry]:
        """Return a visitor's first entries from this id on, apart from any that began a visit."""
        condition = "tag = ? AND kind = 'ask' AND decision >= ? ORDER BY decision LIMIT ?"
        return self._entries(condition, visitor, since, most)

    def retracted_after(self, position: int) -> set[int]:
        """Return the decisions that were retracted after this position."""
        query = "SELECT decision FROM banditlab_journal WHERE position > ? AND kind = 'retract'"
        return {decision for (decision,) in self._run(query, position)}

    def last_snapshot(self) -> int:
        """Return the position of the latest snapshot, or 0."""
        return int(self._run("SELECT max(position) FROM banditlab_snapshots")[0][0] or 0)

    def snapshot(self, before: int = 2**62) -> tuple[int, float, bytes]:
        """Return the latest snapshot before a position: its own, that entry's time, and itself."""
        rows = self._run(
            "SELECT position, time, agent FROM banditlab_snapshots JOIN banditlab_journal "
            "USING (position) WHERE position = "
            "(SELECT max(position) FROM banditlab_snapshots WHERE position < ?)",
            before,
        )
        if not rows or not isinstance(rows[0][2], bytes):
            raise self.damaged("it has no snapshot")
        return rows[0][0], rows[0][1], rows[0][2]

    def add_snapshot(self, position: int, agent: bytes, drop_from: int = 2**62) -> None:
        """Add a snapshot, and keep one other for each fourfold distance, for `retract` to use."""
        sizes = set()
        for (old,) in self._run("SELECT position FROM banditlab_snapshots ORDER BY 1"):
            if (size := (position - old).bit_length() // 2) in sizes or old >= drop_from:
                self._run("DELETE FROM banditlab_snapshots WHERE position = ?", old)
            sizes.add(size)
        self._run("INSERT INTO banditlab_snapshots VALUES (?, ?)", position, agent)

    def _entries(self, condition: str, *values: object) -> list[Entry]:
        return list(map(Entry._make, self._run(_ENTRIES + condition, *values)))
