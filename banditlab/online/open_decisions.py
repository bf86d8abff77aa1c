"""The decisions that await an answer."""

import copy
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from banditlab.arrays import Matrix
from banditlab.errors import InputError
from banditlab.online.fields import require, saved_array, saved_count
from banditlab.online.terms import AgentTerms
from banditlab.text import clipped


class Closed(NamedTuple):
    """A decision that is over. Without a reward, it expired and teaches nothing."""

    id: int
    ticket: bytes
    reward: float | None


class OpenDecisions:
    """Keeps a ticket for each: the bytes of the numbers that learning from its answer takes.

    A blank ticket, of zeros or of nothing, is for a decision whose answer does not count.

    Where silence counts as a reward, answers are held until all older decisions are over. Clicks
    would otherwise arrive long before the silences beside them, and flatter what was shown last.
    """

    def __init__(self, terms: AgentTerms) -> None:
        self._most, silence = terms.max_open, terms.expired_reward
        self._silence = None if silence is None else terms.scaled(silence)
        self.next_id = self._oldest = 1
        self._tickets: dict[int, bytes] = {}
        self._held: dict[int, float] = {}

    def ids(self) -> tuple[int, ...]:
        """Return the ids that can still be answered, oldest first."""
        return tuple(number for number in self._tickets if number not in self._held)

    def awaits(self, number: int) -> bool:
        """Tell whether a decision can still be answered."""
        return number in self._tickets and number not in self._held

    def counts(self, number: int) -> bool:
        """Tell whether an open decision's answer will be learnt from."""
        return any(self._tickets[number])

    def checked_id(self, number: object) -> int:
        """Return the id of a decision that was made, or refuse it."""
        if (
            isinstance(number, bool)
            or not isinstance(number, int | np.integer)
            or not 0 < number < self.next_id
        ):
            raise InputError(f"There is no decision with the id {clipped(repr(number))}.")
        return int(number)

    def add(self, ticket: bytes) -> list[Closed]:
        """Open the decision `next_id`, and return those that this ends."""
        self._tickets[self.next_id] = ticket
        self.next_id += 1
        if len(self._tickets) <= self._most:
            return []
        while self._oldest not in self._tickets:
            self._oldest += 1
        expired = Closed(self._oldest, self._tickets.pop(self._oldest), self._silence)
        self._oldest += 1
        return [expired, *self._release()]

    def answer(self, number: int, reward: float) -> list[Closed]:
        """Take an awaited answer, and return the decisions that can now be learnt from."""
        if self._silence is None:
            return [Closed(number, self._tickets.pop(number), reward)]
        self._held[number] = reward
        return self._release()

    def copy(self) -> Self:
        """Return a copy, quickly enough to do under a lock."""
        other = copy.copy(self)
        other._tickets, other._held = self._tickets.copy(), self._held.copy()
        return other

    def table(self, width: int, since: int = 1) -> Matrix:
        """Return the tickets from an id on, one a row."""
        return _table([t for number, t in self._tickets.items() if number >= since], width)

    def state(self, width: int) -> dict[str, object]:
        """Return plain data, in which equal tickets appear once."""
        places: dict[bytes, int] = {}
        rows = [places.setdefault(ticket, len(places)) for ticket in self._tickets.values()]
        return {
            "next_id": self.next_id,
            "ids": list(self._tickets),
            "rows": rows,
            "tickets": _table(list(places), width),
            "held_ids": list(self._held),
            "held_rewards": list(self._held.values()),
        }

    def restore(self, state: Mapping[str, Any], width: int) -> None:
        """Continue from a state."""
        self.next_id = saved_count(state["next_id"], 1)
        ids = [saved_count(number, 1, self.next_id - 1) for number in state["ids"]]
        require(ids == sorted(set(ids)) and len(ids) <= self._most, "the list of open decisions")
        tickets = [saved_array(row, width).tobytes() for row in state["tickets"]]
        self._tickets = dict(zip(ids, (tickets[row] for row in state["rows"]), strict=True))
        self._oldest = ids[0] if ids else self.next_id
        rewards = saved_array(state["held_rewards"], None).tolist()
        self._held = dict(zip(map(saved_count, state["held_ids"]), rewards, strict=True))
        require(self._held.keys() <= set(ids[1:]), "the list of held answers")

    def _release(self) -> list[Closed]:
        closed = []
        while (number := self._oldest) in self._held:
            closed.append(Closed(number, self._tickets.pop(number), self._held.pop(number)))
            self._oldest += 1
        return closed


def _table(tickets: list[bytes], width: int) -> Matrix:
    """Return tickets as rows. Those from before an axis was added get zeros."""
    data = b"".join([ticket.ljust(8 * width, b"\0") for ticket in tickets])
    return np.frombuffer(data).reshape(len(tickets), width)
