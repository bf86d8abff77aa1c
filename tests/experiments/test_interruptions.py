"""Real sweeps, in real processes, that something interrupts."""

import contextlib
import os
import resource
import signal
import socket
import subprocess
import time

import psutil
import pytest

from banditlab import InputError, read_results, run, sweep
from banditlab.registry import Registry
from tests.clusters import start_cluster
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("forked_workers")  # to resume; launched sweeps spawn theirs
PLUGIN = ROOT / "tests" / "fixtures" / "troublemakers.py"
SEEDS = 100


@pytest.fixture(scope="module")
def unbroken():
    result = run("cube", "sbe", "slow:seconds=0", seeds=SEEDS, registry=Registry([PLUGIN]))
    return [(each.seed, each.regret, each.spent) for each in result.runs]


@pytest.fixture(autouse=True)
def _study(write):
    write("study.toml", f"adversaries = 'slow'\nseeds = {SEEDS}")


def start_sweep(launch, *more, **options):
    arguments = "sweep", "study.toml", "--out", "r.db", "--plugin", PLUGIN, *more
    return launch("banditlab", *arguments, stderr=subprocess.PIPE, **options)


def stored(folder):
    try:
        return [(r["seed"], r["regret"], r["spent"]) for r in read_results(folder / "r.db").rows()]
    except InputError:
        return []


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def assert_resumes(folder, unbroken):
    before = stored(folder)
    assert 0 < len(before) < SEEDS
    assert set(before) <= set(unbroken)
    result = sweep(folder / "study.toml", folder / "r.db", registry=Registry([PLUGIN]))
    assert result.stored == len(before)
    assert stored(folder) == unbroken


def test_ctrl_c(launch, tmp_path, unbroken):
    process = start_sweep(launch, "--jobs", 1)
    wait_until(lambda: stored(tmp_path))
    os.killpg(process.pid, signal.SIGINT)
    _, errors = process.communicate(timeout=60)
    assert process.returncode == 130
    assert errors.startswith("Interrupted")
    assert "Traceback" not in errors
    assert_resumes(tmp_path, unbroken)


def test_kill_9_which_also_ends_the_workers(launch, tmp_path, unbroken):
    process = start_sweep(launch, "--jobs", 1)
    wait_until(lambda: stored(tmp_path))
    children = psutil.Process(process.pid).children()
    process.kill()
    process.communicate(timeout=60)
    wait_until(lambda: not any(map(is_alive, children)))
    assert_resumes(tmp_path, unbroken)


def test_a_disk_that_takes_no_more(launch, tmp_path, unbroken):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (70_000, 70_000))

    process = start_sweep(launch, preexec_fn=limit)
    _, errors = process.communicate(timeout=60)
    assert process.returncode == 1
    assert errors.startswith("Error: Cannot use r.db")
    assert_resumes(tmp_path, unbroken)


def test_two_sweeps_on_one_file(launch, tmp_path, unbroken):
    processes = [start_sweep(launch, "--jobs", 1) for _ in range(2)]
    assert [process.communicate(timeout=60)[1] for process in processes] == ["", ""]
    assert stored(tmp_path) == unbroken


def test_a_dask_cluster_that_loses_a_worker(launch, tmp_path, unbroken):
    address, _, workers = start_cluster(launch, 2)
    process = start_sweep(launch, "--scheduler", address)
    wait_until(lambda: stored(tmp_path))
    workers[0].kill()
    assert len(stored(tmp_path)) < SEEDS
    process.communicate(timeout=60)
    assert process.returncode == 0
    assert stored(tmp_path) == unbroken


def test_a_dask_cluster_that_loses_its_scheduler(launch, tmp_path, unbroken):
    address, scheduler, _ = start_cluster(launch, 1)
    process = start_sweep(launch, "--scheduler", address)
    wait_until(lambda: stored(tmp_path))
    scheduler.kill()
    _, errors = process.communicate(timeout=60)
    assert process.returncode == 1
    assert "Error: The cluster at" in errors
    assert "Traceback" not in errors
    assert_resumes(tmp_path, unbroken)


def test_an_unreachable_scheduler_is_refused_before_a_file_is_made(write, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match="Cannot reach"):
            sweep(write("study.toml", "seeds = 1"), tmp_path / "r.db", scheduler=address)
    assert not (tmp_path / "r.db").exists()
