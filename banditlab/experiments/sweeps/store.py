"""The results file: one SQLite database.

It uses SQLite's rollback journal, not its write-ahead log: that keeps the results in one file, and
needs no shared memory, which network file systems lack. Each write is one short transaction.
"""

import json
import sqlite3
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

import numpy as np

from banditlab.engine.scenario import Result
from banditlab.errors import BanditlabError, InputError, SweepError
from banditlab.experiments.sweeps.study import Settings
from banditlab.experiments.sweeps.validation import require, stored_settings
from banditlab.text import clipped

FORMAT_VERSION = 1
_APPLICATION_ID = b"bdlb"
_PATIENCE = 120  # seconds to wait for another sweep's transaction
# Our statements are sound, so one that makes no sense to SQLite has met other tables than ours.
_DAMAGE = (
    sqlite3.SQLITE_CORRUPT,
    sqlite3.SQLITE_NOTADB,
    sqlite3.SQLITE_ERROR,
    sqlite3.SQLITE_CONSTRAINT,
    sqlite3.SQLITE_MISMATCH,
    sqlite3.SQLITE_TOOBIG,
)
_SCHEMA = """
CREATE TABLE settings (
    key TEXT PRIMARY KEY, full TEXT NOT NULL,
    problem TEXT NOT NULL, noise TEXT NOT NULL, learner TEXT NOT NULL, adversary TEXT NOT NULL,
    horizon INTEGER NOT NULL, budget REAL NOT NULL, threat TEXT NOT NULL
);
CREATE TABLE versions (id INTEGER PRIMARY KEY, value TEXT NOT NULL UNIQUE);
CREATE TABLE checkpoints (id INTEGER PRIMARY KEY, value TEXT NOT NULL UNIQUE);
CREATE TABLE runs (
    key TEXT NOT NULL REFERENCES settings, seed INTEGER NOT NULL,
    regret REAL, spent REAL, final_gap REAL, error TEXT,
    versions INTEGER NOT NULL REFERENCES versions,
    checkpoints INTEGER REFERENCES checkpoints, curve BLOB,
    PRIMARY KEY (key, seed)
)
"""
# Only a failed run is ever replaced, so two sweeps cannot spoil each other's results.
_RECORD = """
INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
    (regret, spent, final_gap, error, versions, checkpoints, curve) = (
        excluded.regret, excluded.spent, excluded.final_gap, excluded.error,
        excluded.versions, excluded.checkpoints, excluded.curve
    ) WHERE runs.error IS NOT NULL
"""

_guard = threading.Lock()
_in_use: Counter[Path] = Counter()

Record = tuple[Settings, int, Result | BanditlabError, str]
"""A run's settings, seed and outcome, and the JSON of the versions that played it."""


class Store:
    """An open results file."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection
        self._ids: dict[object, int] = {}

    def finished(self, key: str, seeds: Sequence[int]) -> dict[int, str]:
        """Return the versions behind each good run from the first of these seeds to the last."""
        query = (
            "SELECT seed, value FROM runs JOIN versions ON versions = id "
            "WHERE key = ? AND seed BETWEEN ? AND ? AND error IS NULL"
        )
        return dict(self.connection.execute(query, (key, seeds[0], seeds[-1])).fetchall())

    def full_settings(self) -> dict[str, str]:
        """Return the settings of each key, as JSON."""
        full = dict(self.connection.execute("SELECT key, full FROM settings ORDER BY rowid"))
        for key, text in full.items():
            require(isinstance(key, str), "a run's key")
            stored_settings(text)
        return full

    def restate(self, full: dict[str, str], study: Iterable[Settings]) -> None:
        """Bring the stored settings up to date, and their labels in line with a study's."""
        query = "SELECT key, full, learner, adversary FROM settings"
        before = {key: tuple(row) for key, *row in self.connection.execute(query)}
        after = {key: (full.get(key, row[0]), *row[1:]) for key, row in before.items()}
        for settings in study:
            if settings.key in after:
                names = (_storable(settings.labels[name]) for name in ("learner", "adversary"))
                after[settings.key] = (after[settings.key][0], *names)
        if changed := [(*row, key) for key, row in after.items() if row != before[key]]:
            # A file that is only read can do without; one that must take runs will say so then.
            with suppress(sqlite3.OperationalError), _transaction(self.connection):
                self.connection.executemany(
                    "UPDATE settings SET (full, learner, adversary) = (?, ?, ?) WHERE key = ?",
                    changed,
                )

    def record(self, records: Iterable[Record]) -> None:
        """Store some runs: all of them, or none."""
        described = {}
        rows: list[tuple[object, ...]] = []
        with _transaction(self.connection):
            for settings, seed, outcome, versions in records:
                key, labels = settings.key, map(_storable, settings.labels.values())
                described[key] = (key, settings.full, *labels)
                version = self._intern("versions", versions)
                if isinstance(outcome, Result):
                    axis = self._intern("checkpoints", _as_json(outcome.curve.rounds.tobytes()))
                    figures = outcome.regret, outcome.spent, outcome.final_gap
                    curve = outcome.curve.regret.astype("<f8").tobytes()
                    rows.append((key, seed, *figures, None, version, axis, curve))
                else:
                    error = _storable(str(outcome))
                    rows.append((key, seed, None, None, None, error, version, None, None))
            self.connection.executemany(
                "INSERT OR IGNORE INTO settings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                described.values(),
            )
            self.connection.executemany(_RECORD, rows)

    def _intern(self, table: str, value: str) -> int:
        """Return the id of a value that many runs share."""
        if (table, value) not in self._ids:
            self.connection.execute(f"INSERT OR IGNORE INTO {table} (value) VALUES (?)", (value,))
            query = f"SELECT id FROM {table} WHERE value = ?"
            row = self.connection.execute(query, (value,)).fetchone()
            require(row, f"the index of {table}")
            self._ids[table, value] = row[0]
        return self._ids[table, value]


def _storable(value: object) -> object:
    """Return a value that SQLite takes. A file's name can hold bytes that are not UTF-8."""
    return value.encode(errors="replace").decode() if isinstance(value, str) else value


@lru_cache(maxsize=64)
def _as_json(rounds: bytes) -> str:
    return json.dumps(np.frombuffer(rounds, dtype=np.int64).tolist())


def is_started(path: Path) -> bool:
    """Tell whether the path holds results, and refuse it if it holds anything else.

    This reads the header itself, because even opening someone else's database can change it.
    """
    with _guard:
        # Closing any handle on a file drops all of this process's locks on it, SQLite's too.
        return _in_use[path.resolve()] > 0 or _has_our_header(path)


def _has_our_header(path: Path) -> bool:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file.")
        with path.open("rb") as file:
            header = file.read(72)
    except FileNotFoundError:
        return False
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if header and not (header.startswith(b"SQLite format 3\0") and header[68:] == _APPLICATION_ID):
        raise InputError(f"{path} is not a banditlab results file. It was left untouched.")
    version = int.from_bytes(header[60:64])
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this banditlab reads up to {FORMAT_VERSION}. "
            "Upgrade banditlab."
        )
    return bool(header)


@contextmanager
def open_store(path: Path, *, create: bool) -> Iterator[Store]:
    """Open a results file, and give any failure of SQLite's a plain message."""
    started = is_started(path)
    if not (started or create):
        raise InputError(f"There are no results in {path}. Make them with banditlab sweep.")
    try:
        connection = sqlite3.connect(path.absolute(), timeout=_PATIENCE, isolation_level=None)
    except sqlite3.Error:
        raise InputError(
            f"Cannot open {path}. Does its folder exist, and can you write there?"
        ) from None
    with _guard:
        _in_use[place := path.resolve()] += 1
    try:
        if not _has_tables(connection):
            _create_tables(connection)
        yield Store(connection)
    except UnicodeDecodeError:  # SQLite's own message quotes the bad bytes
        raise InputError(f"{path} is damaged: its tables cannot be read.") from None
    except sqlite3.Error as error:
        # An error without a code is about a value, which Python or we could not read.
        if getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF in _DAMAGE:
            raise InputError(f"{path} is damaged: {clipped(error)}.") from None
        raise SweepError(
            f"Cannot use {path}: {error}. The runs recorded so far are intact; run the same "
            "command again to resume."
        ) from None
    finally:
        connection.close()
        with _guard:
            _in_use[place] -= 1


def _has_tables(connection: sqlite3.Connection) -> bool:
    return bool(connection.execute("PRAGMA user_version").fetchone()[0])


def _create_tables(connection: sqlite3.Connection) -> None:
    with _transaction(connection):
        if _has_tables(connection):  # another sweep came first
            return
        connection.execute(f"PRAGMA application_id = {int.from_bytes(_APPLICATION_ID)}")
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        for statement in _SCHEMA.split(";"):
            connection.execute(statement)


@contextmanager
def _transaction(connection: sqlite3.Connection) -> Iterator[None]:
    # IMMEDIATE takes the write lock first, so that two writers queue and do not deadlock.
    connection.execute("BEGIN IMMEDIATE")
    with connection:
        yield
