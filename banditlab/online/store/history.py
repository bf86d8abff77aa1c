"""A store's decisions and their answers, as rows."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from banditlab.online.changes import Answered, Opened
from banditlab.online.store.entries import read
from banditlab.online.store.journal import PAGE, Journal


def rows_between(journal: Journal, first: int, last: int) -> Iterator[dict[str, Any]]:
    """Yield a row for each decision, a page at a time, and hold no lock between the pages."""
    for start in range(first, last + 1, PAGE):
        with journal.database.lock:
            rows = rows_about(journal, range(start, min(start + PAGE, last + 1)))
        yield from rows


def rows_about(journal: Journal, decisions: Sequence[int]) -> list[dict[str, Any]]:
    """Return the rows of some decisions."""
    rows: dict[int | None, dict[str, Any]] = {}
    for entry in sorted(journal.of(decisions, "visit", "ask", "tell", "late", "retract")):
        row, when = rows.get(entry.decision), datetime.fromtimestamp(entry.time, UTC)
        change = None if entry.kind == "retract" else read(entry)
        if isinstance(change, Opened):
            rows[entry.decision] = {
                "id": entry.decision,
                "asked": when,
                "item": change.decision.item,
                "action": change.decision.action.tolist(),
                "row": change.decision.row,
                "probability": change.decision.probability,
                "visitor": change.visitor,
                "answered": None,
                "reward": None,
                "counted": False,
                "retracted": False,
            }
        elif row and isinstance(change, Answered):
            row.update(answered=when, reward=change.reward, counted=change.used)
        elif row:
            row.update(counted=False, retracted=True)
    return list(rows.values())
