"""Workers on a Dask cluster."""

import logging
import queue
import time
import warnings
from contextlib import suppress
from typing import Any

from banditlab.errors import BanditlabWarning, InputError, SweepError
from banditlab.experiments.parallel.batches import Batch, Reply
from banditlab.experiments.parallel.cluster_worker import Answer, answer
from banditlab.experiments.parallel.fingerprints import Fingerprint, installed_version

_PATIENCE = 3  # seconds to wait for the scheduler, and between looks at its workers


class Cluster:
    """A client of a running scheduler. Dask itself reruns the batches of a worker that dies."""

    def __init__(self, address: str, code: Fingerprint) -> None:
        try:
            self._client = _connect(address)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        except Exception as error:
            ours = installed_version("distributed")
            raise InputError(
                f"Cannot talk to the Dask scheduler at {address} ({type(error).__name__}: {error})"
                f". It needs this machine's version of distributed, {ours}."
            ) from None
        self._address, self._code = address, code
        self._said: set[str] = set()
        self._futures: dict[Any, int] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads, self._looked = 0, -float("inf")

    def free_slots(self) -> int:
        if time.monotonic() > self._looked + _PATIENCE:
            self._look()
        # Two batches a thread, so that none idles while its result travels.
        return max(2 * self._threads, 1) - len(self._futures)

    def submit(self, ticket: int, batch: Batch) -> None:
        try:
            future = self._client.submit(answer, batch, self._code, pure=False)
        except Exception as error:
            raise self._lost(error) from None
        self._futures[future] = ticket
        future.add_done_callback(self._done.put)

    def collect(self) -> tuple[int, Reply | None]:
        from distributed import KilledWorker

        while True:
            try:
                future = self._done.get(timeout=_PATIENCE)
                break
            except queue.Empty:
                self._look()
        ticket = self._futures.pop(future)
        try:
            answered: Answer = future.result()
        except KilledWorker:
            return ticket, None
        except Exception as error:
            raise self._lost(error) from None
        if answered.differences:
            raise SweepError(
                f"A worker at {self._address} would not play this machine's code: "
                f"{'; '.join(answered.differences)}. Install the same on the workers and restart "
                "them, then run the sweep again to resume."
            )
        for message in answered.warnings:
            if message not in self._said:
                self._said.add(message)
                warnings.warn(message, BanditlabWarning, stacklevel=1)
        return ticket, answered.reply

    def close(self) -> None:
        with suppress(Exception):  # a cluster that has failed must not hide how
            self._client.close(timeout=_PATIENCE)

    def _look(self) -> None:
        try:
            self._threads = sum(self._client.nthreads().values())
        except Exception as error:
            raise self._lost(error) from None
        self._looked = time.monotonic()
        if not self._threads:
            message = f"The scheduler at {self._address} has no workers. Waiting for one."
            warnings.warn(message, BanditlabWarning, stacklevel=1)

    def _lost(self, error: Exception) -> SweepError:
        return SweepError(
            f"The cluster at {self._address} failed ({type(error).__name__}: {error}). Check that "
            "it is up and has this machine's versions of banditlab and distributed, then run the "
            "sweep again to resume."
        )


def _connect(address: str) -> Any:
    from distributed import Client

    # We report instead. This follows the import, which sets levels of its own.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)

    class ClosedByHand(Client):
        def __del__(self) -> None:
            """Do nothing: closing a half-connected client waits, and then prints a traceback."""

    client: type[Client] = ClosedByHand
    return client(address, timeout=_PATIENCE, set_as_default=False)
