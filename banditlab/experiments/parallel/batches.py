"""Runs, packed for another process and played there."""

import pickle
import sys
import time
import uuid
from typing import TypeAlias

from attrs import evolve, frozen

from banditlab.caching import remember
from banditlab.engine.scenario import Result, Scenario
from banditlab.engine.simulation import play
from banditlab.errors import BanditlabError, InputError, PluginError
from banditlab.experiments.parallel.blas import one_thread
from banditlab.experiments.parallel.fingerprints import loaded_version
from banditlab.model.problem import Problem
from banditlab.registry.plugin_files import PluginFile, files_in

Task: TypeAlias = tuple[Scenario, int]
RunOutcome: TypeAlias = Result | BanditlabError

_SLICE = 0.1  # seconds, after which a worker hands back what it has, done or not


@frozen
class Batch:
    """Runs on one problem. The problem travels apart, so a worker can keep it and its basis."""

    files: tuple[PluginFile, ...]
    token: str
    problem: bytes | None
    """None if the worker has it from the last batch."""
    tasks: bytes
    count: int
    distributions: tuple[str, ...]
    """Those whose versions to report. Only a sweep names any, and it stores no epochs or notes."""


@frozen
class Reply:
    """The outcomes of a batch's first runs, and the versions that played them."""

    outcomes: list[RunOutcome]
    versions: dict[str, str]


def attempt(task: Task) -> RunOutcome:
    """Play one run, and return its error rather than raise it."""
    try:
        return play(*task)
    except BanditlabError as error:
        return error
    except Exception as error:
        failure = PluginError(f"The run raised {type(error).__name__}: {error}")
        failure.__cause__ = error
        return failure


def pack(tasks: list[Task], distributions: tuple[str, ...], local: bool) -> Batch:
    """Pack runs that share a problem. A `local` worker imports the script that is running."""
    token, problem, problem_files = _shipment(tasks[0][0].problem, local)
    terms = {
        s: (s.learner, s.adversary, s.terms, s.audited, s.traced, s.pruning, s.way)
        for s, _ in tasks
    }
    packed = _pickled([(terms[scenario], seed) for scenario, seed in tasks], local)
    files = tuple(dict.fromkeys([*problem_files, *files_in(packed)]))
    return Batch(files, token, problem, packed, len(tasks), distributions)


@remember
def _shipment(problem: Problem, local: bool) -> tuple[str, bytes, list[PluginFile]]:
    pickled = _pickled(problem, local)
    return uuid.uuid4().hex, pickled, files_in(pickled)


def _pickled(value: object, local: bool) -> bytes:
    try:
        pickled = pickle.dumps(value, protocol=5)
        # A worker cannot import a notebook, nor a cluster's the script, so their code travels.
        if b"__main__" in pickled and not (local and _main_is_a_script()):
            import cloudpickle

            pickled = cloudpickle.dumps(value, protocol=5)
        return pickled
    except Exception as error:
        raise InputError(
            f"A component cannot be sent to a worker process: {error}. Define it at the top level "
            "of a module, or use one job."
        ) from error


def _main_is_a_script() -> bool:
    """Tell whether a new process imports the main module. It skips a package's `__main__.py`."""
    path = getattr(sys.modules["__main__"], "__file__", None)
    return path is not None and not path.endswith("__main__.py")


_problems: dict[str, Problem] = {}


@one_thread()
def play_batch(batch: Batch) -> Reply:
    """Play a batch's runs, in a worker, until they are done or the time slice is up."""
    versions = {name: loaded_version(name) for name in batch.distributions}
    try:
        for file in batch.files:
            file.load()
        problem = _problems.get(batch.token)
        if problem is None:
            problem = pickle.loads(batch.problem or b"")
            _problems.clear()
            _problems[batch.token] = problem
        tasks = pickle.loads(batch.tasks)
    except Exception as error:
        failure = PluginError(
            f"A worker could not load a component: {error}. Workers need the same plugins, and "
            "classes that they can import."
        )
        return Reply([failure] * batch.count, versions)

    outcomes: list[RunOutcome] = []
    scenario, last, deadline = None, None, time.monotonic() + _SLICE
    for terms, seed in tasks:
        if scenario is None or terms is not last:
            scenario, last = Scenario(problem, *terms), terms
        outcome = attempt((scenario, seed))
        if isinstance(outcome, BanditlabError):
            # A plugin's own class of error might not survive the journey back.
            outcome = (InputError if isinstance(outcome, InputError) else PluginError)(str(outcome))
        elif batch.distributions:
            outcome = evolve(outcome, epochs=(), notes=())
        outcomes.append(outcome)
        if time.monotonic() > deadline:
            break
    return Reply(outcomes, versions)
