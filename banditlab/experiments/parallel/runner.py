"""Deciding where each run is played."""

import itertools
import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, Self, TypeAlias

from attrs import frozen

from banditlab.engine.pace import runs_ahead
from banditlab.errors import InputError, PluginError
from banditlab.experiments.parallel.batches import Batch, Reply, RunOutcome, Task, attempt, pack
from banditlab.experiments.parallel.blas import one_thread
from banditlab.experiments.parallel.processes import Processes, usable_cores
from banditlab.limits import MAX_JOBS
from banditlab.text import whole_number

Progress: TypeAlias = Callable[[int, int], None]
"""Told the number of runs done, and the number in all."""

_LARGEST_BATCH = 512
_WORTH_A_POOL = 4.0  # seconds of work left, which repay starting processes


class Workers(Protocol):
    """Somewhere to play batches."""

    def free_slots(self) -> int:
        """Return how many more batches it can take now."""

    def submit(self, ticket: int, batch: Batch) -> None:
        """Start a batch."""

    def collect(self) -> tuple[int, Reply | None]:
        """Wait for a batch. The reply is None if its worker died."""

    def close(self) -> None:
        """Stop all work."""


@frozen
class Finished:
    """Some runs that are over, and the versions of the packages that played them."""

    outcomes: list[tuple[Task, RunOutcome]]
    versions: dict[str, str]


def read_jobs(jobs: object) -> int:
    """Return a number of processes, or refuse it."""
    return whole_number(jobs, "The number of jobs", 1, MAX_JOBS)


class Runner:
    """Plays runs here if `jobs` is 1, in workers if it is more, and as pays if it is None."""

    def __init__(
        self,
        jobs: int | None,
        progress: Progress | None,
        workers: Workers | None = None,
        distributions: tuple[str, ...] = (),
    ) -> None:
        jobs = None if jobs is None else read_jobs(jobs)
        self._automatic = jobs is None and workers is None
        self._progress = progress or (lambda done, total: None)
        self._distributions = distributions
        self._workers = workers
        if workers is None and jobs and jobs > 1:
            self._workers = Processes(jobs)
        self._done = self._total = 0
        self._timed, self._elapsed = -1, 0.0
        self._away: dict[int, tuple[list[Task], bool]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object = None, *_: object) -> None:
        if kind is None and self._done < self._total:  # fewer runs came than were expected
            self._progress(self._done, self._done)
        if self._workers:
            self._workers.close()

    def expect(self, count: int) -> None:
        """Announce about so many runs, which will come in several calls of `play`."""
        self._total = self._done + count

    def play(self, tasks: Iterable[Task], count: int) -> Iterator[Finished]:
        """Yield the runs as they finish, in any order. Tasks are taken only as they are needed."""
        self._total = max(self._total, self._done + count)
        self._progress(self._done, self._total)
        tasks = iter(tasks)
        for finished in itertools.chain(self._play_here(tasks), self._play_away(tasks)):
            self._done += len(finished.outcomes)
            self._progress(self._done, self._total)
            yield finished

    def _play_here(self, tasks: Iterator[Task]) -> Iterator[Finished]:
        if self._workers:
            return
        with one_thread():
            for task in tasks:
                start = time.monotonic()
                told = runs_ahead.set(self._total - self._done)
                try:
                    outcome = attempt(task)
                finally:
                    runs_ahead.reset(told)
                yield Finished([(task, outcome)], {})
                # The first run also builds the basis and loads code, so it says little of the rest.
                self._timed += 1
                self._elapsed += time.monotonic() - start
                if self._timed == 0 and self._elapsed < _WORTH_A_POOL:
                    self._elapsed = 0.0
                ahead = self._elapsed / max(self._timed, 1) * (self._total - self._done)
                if (
                    self._automatic
                    and self._elapsed > 0.2
                    and ahead > _WORTH_A_POOL
                    and usable_cores() > 1
                ):
                    self._workers = Processes(usable_cores())
                    return

    def _play_away(self, tasks: Iterator[Task]) -> Iterator[Finished]:
        workers = self._workers
        if workers is None:
            return
        queue: deque[Task] = deque()
        suspects: deque[Task] = deque()  # held by a worker that died, and so to be played alone
        away = self._away
        while away:  # left over from a call that an error cut short
            del away[workers.collect()[0]]
        tickets, local = itertools.count(), isinstance(workers, Processes)
        finished = None
        while True:
            while (free := workers.free_slots()) > 0:
                queue.extend(itertools.islice(tasks, max(0, free * _LARGEST_BATCH - len(queue))))
                if not (queue or suspects):
                    break
                alone = bool(suspects)
                share = math.ceil(len(queue) / (free + len(away)))
                batch = [suspects.popleft()] if alone else _take(queue, share)
                try:
                    packed = pack(batch, self._distributions, local)
                except InputError:
                    if not self._automatic:
                        raise
                    # Nobody asked for workers, so what cannot travel is played here.
                    queue.extendleft(reversed(batch[1:]))
                    with one_thread():
                        outcome = attempt(batch[0])
                    yield Finished([(batch[0], outcome)], {})
                    continue
                away[ticket := next(tickets)] = (batch, alone)
                workers.submit(ticket, packed)
            if finished:  # only now, so that the workers are busy while the caller stores it
                yield finished
            if not away:
                return
            ticket, reply = workers.collect()
            batch, alone = away.pop(ticket)
            finished = None
            if reply:
                finished = Finished(list(zip(batch, reply.outcomes, strict=False)), reply.versions)
                queue.extendleft(reversed(batch[len(reply.outcomes) :]))
            elif alone:
                finished = Finished([(batch[0], PluginError("The run killed its worker."))], {})
            else:
                suspects.extend(batch)


def _take(queue: deque[Task], most: int) -> list[Task]:
    """Take tasks from the front, for as long as they share a problem."""
    batch = [queue.popleft()]
    while queue and len(batch) < most and queue[0][0].problem is batch[0][0].problem:
        batch.append(queue.popleft())
    return batch
