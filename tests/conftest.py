import contextlib
import gc
import json
import math
import multiprocessing.forkserver
import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest
from hypothesis import settings

from banditlab.cli import main, progress
from banditlab.engine import pace
from banditlab.experiments.parallel import processes, runner
from banditlab.experiments.parallel.blas import one_thread
from tests.machines import other_machine

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.register_profile("long", settings.get_profile("seeded"), max_examples=3_000)
settings.load_profile("seeded")


def pytest_addoption(parser):
    for flag, what in (("nudge", "rounds in another way"), ("streams", "has other random streams")):
        words = f"act as a machine that {what}; each N from 1 up is another"
        parser.addoption(f"--{flag}", type=int, default=0, metavar="N", help=words)


def pytest_configure(config):
    if config.option.nudge or config.option.streams:
        other_machine.become(config.option.nudge, config.option.streams)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported lives to the end, so the garbage collector need never look through it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.set_threshold(50_000)  # runs make many short-lived objects, and few cycles
        gc.enable()


def pytest_collection_modifyitems(items):
    """Tests that mostly wait go first, while nox's other sessions can use their core."""
    items.sort(key=lambda item: item.path.name != "test_interruptions.py")


@pytest.fixture(autouse=True, scope="session")
def _one_blas_thread():
    with one_thread():
        yield


@pytest.fixture(autouse=True)
def _no_unasked_workers(monkeypatch):
    """Other tests fill the cores, and the clock must not choose which code a test runs."""
    monkeypatch.setattr(runner, "_WORTH_A_POOL", math.inf)
    monkeypatch.setattr(pace, "monotonic", float)
    monkeypatch.setattr(progress, "monotonic", float)


@pytest.fixture
def default_numba_cache(monkeypatch):
    """New processes put compiled code where they would without the user's own choice of a place."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)


@pytest.fixture(scope="session")
def _fork_server():
    slow_imports = ["banditlab.experiments", "banditlab.testing", "pytest", "scipy.stats"]
    multiprocessing.set_forkserver_preload(slow_imports)
    multiprocessing.forkserver.ensure_running()
    return multiprocessing.get_context("forkserver")


@pytest.fixture
def forked_workers(_fork_server, monkeypatch):
    """Fork workers from a process that has done their imports, which take longer than a small job.

    They miss a test's changes to the environment. Tests of how workers start do without this.
    """
    monkeypatch.setattr(
        processes, "multiprocessing", SimpleNamespace(get_context=lambda _: _fork_server)
    )


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run a command line in an empty folder, on 80 columns."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")

    def call(line, *more):
        code = main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        words = " ".join(out.split())
        return SimpleNamespace(
            code=code, out=out, err=err, words=words, json=lambda: json.loads(out)
        )

    return call


@pytest.fixture
def write(tmp_path):
    """Write a file into the test's folder."""

    def call(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return call


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Start Python processes, and make sure that none outlives the test."""
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    started = []

    def call(*arguments, **options):
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, **options}
        # A shell's background job ignores Ctrl-C, and would pass that on.
        options.setdefault("preexec_fn", lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        command = [sys.executable, "-m", *map(str, arguments)]
        started.append(
            subprocess.Popen(command, cwd=tmp_path, start_new_session=True, text=True, **options)
        )
        return started[-1]

    yield call
    for process in started:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
