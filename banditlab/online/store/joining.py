"""Creating a store, or joining the agent that is in it."""

import io
import time

import attrs

from banditlab.errors import InputError
from banditlab.model.environment import DecisionSet
from banditlab.model.protocols import Learner
from banditlab.online.agent_state import AgentState
from banditlab.online.loading import load_state
from banditlab.online.saved_sets import item_changes, item_digest
from banditlab.online.store.journal import Entry, Journal, database_at
from banditlab.online.store.worker import Worker
from banditlab.online.terms import AgentTerms
from banditlab.online.visitors import Visits
from banditlab.registry import Registry
from banditlab.text import clipped


def joined(registry: Registry, store: object, own: AgentState) -> tuple[Worker, AgentState]:
    """Return a worker of the agent in a store, and its state. An empty store gets this one."""
    worker = rejoined(registry, store, own.learner, own.source, own.terms)
    journal, database = worker.journal, worker.database
    try:
        with database.lock:
            if not journal.exists():
                own.visitors.make_key()
                own.visitors.visits = Visits()
                content, now = worker.snapshot_of(own), time.time()
                with database.transaction("create"):
                    if not journal.exists():
                        journal.create()
                        digest = item_digest(own.items) if own.items else None
                        journal.append([Entry(1, now, "create", None, digest, "{}")])
                        journal.add_snapshot(1, content)
            _require_known_items(journal, stored := worker.caught_up().state, own)
    finally:
        database.close()  # a server may fork next, in a way that runs no hooks
    return worker, stored


def rejoined(
    registry: Registry,
    store: object,
    learner: Learner,
    source: DecisionSet | None,
    terms: AgentTerms,
) -> Worker:
    """Return a worker that has not connected yet, and that refuses a store with other terms."""
    journal = Journal(database_at(store))

    def load(file: io.BytesIO) -> AgentState:
        try:
            state = load_state(file, learner, source, registry)
        except InputError as error:
            if str(error).startswith(file.name):
                raise
            raise InputError(f"{file.name} holds another agent. {error}") from None
        theirs, ours = attrs.asdict(state.terms), attrs.asdict(terms)
        if other := [f"{k}={theirs[k]}, not {ours[k]}" for k in ours if ours[k] != theirs[k]]:
            raise InputError(f"{file.name} holds an agent with {'; '.join(other)}.")
        return state

    return Worker(journal, load, registry.spec(learner, defaults=True))


def _require_known_items(journal: Journal, state: AgentState, own: AgentState) -> None:
    """Accept any catalogue that the agent has had, so that a worker can restart with its own."""
    stored, given, name = state.items, own.items, f"The store {journal.database.name}"
    if state.feature_names and own.feature_names not in ((), state.feature_names):
        theirs, ours = (clipped(", ".join(each.feature_names)) for each in (state, own))
        raise InputError(f"{name} holds an agent with the features {theirs}, not {ours}.")
    if stored is None and given is None:
        return
    if stored is None or given is None:
        raise InputError(f"{name} holds an agent with another kind of decision set.")
    if not journal.tagged(item_digest(given)):
        changes = item_changes(stored, given)
        raise InputError(
            f"{name} holds an agent with other items: this catalogue {changes}. "
            "Join with one that the agent has had, and then use remove_items and add_items."
        )
