"""What a Dask worker does with a batch."""

import threading
import warnings
from typing import Any

from attrs import frozen

from banditlab.errors import BanditlabWarning
from banditlab.experiments.parallel.batches import Batch, Reply, play_batch
from banditlab.experiments.parallel.fingerprints import Fingerprint, differences

_lock = threading.Lock()
_heard: dict[int, dict[str, None]] = {}  # by thread, as a worker may play several batches at once


@frozen
class Answer:
    """A reply with the warnings that it raised, or else why the worker would not play."""

    reply: Reply | None
    warnings: tuple[str, ...] = ()
    differences: tuple[str, ...] = ()


@frozen
class _Listener:
    """Takes the warnings of threads that play a batch, and passes on all others."""

    show: Any

    def __call__(self, message: Warning | str, *args: Any, **kwargs: Any) -> None:
        if (heard := _heard.get(threading.get_ident())) is None:
            self.show(message, *args, **kwargs)
        else:
            heard[str(message)] = None


def answer(batch: Batch, driver: Fingerprint) -> Answer:
    """Play a batch, unless this worker's code is not the driver's."""
    heard = _heard[threading.get_ident()] = {}
    try:
        with _lock:
            if not isinstance(warnings.showwarning, _Listener):
                warnings.showwarning = _Listener(warnings.showwarning)
            # Touching the filters makes Python forget what it has shown to an earlier sweep.
            warnings.filterwarnings("default", category=BanditlabWarning, append=True)
            if found := differences(driver, batch.files):
                return Answer(None, differences=tuple(found))
        return Answer(play_batch(batch), tuple(heard))
    finally:
        del _heard[threading.get_ident()]
