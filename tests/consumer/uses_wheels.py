"""Run by `nox -s wheels`, in a clean environment that has the two wheels and no extras."""

import json
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)


def banditlab(line):
    command = Path(sys.executable).with_name("banditlab")
    return subprocess.run([command, *line.split()], capture_output=True, text=True)


@pytest.mark.parametrize("name", ["", "_sbe", "_john", "_zoo", "_baselines", "_example"])
def test_each_package_is_installed_and_typed(name):
    folder = Path(find_spec(f"banditlab{name}").origin).parent
    assert folder.is_relative_to(sys.prefix)
    assert (folder / "py.typed").exists()


def test_the_example_plugin_is_listed():
    assert "from banditlab_example" in banditlab("list").stdout


@pytest.mark.parametrize("rival", ["--learner commit", "--adversary flatten"])
def test_each_of_its_components_is_compared_unasked(rival):
    done = banditlab(f"compare {rival} --seeds 1 --horizon 2e4 --effort 0.1 --format json")
    assert done.returncode == 0, done.stderr
    cells = json.loads(done.stdout)["cells"]
    assert ("commit", "flatten") in {(cell["learner"], cell["adversary"]) for cell in cells}


def test_without_the_extras_a_long_run_gets_one_hint_and_a_plot_gets_advice():
    done = banditlab("run --learner lints --horizon 1e5 --seeds 1")
    assert (done.returncode, done.stderr.count("\n")) == (0, 1)
    assert "banditlab-robust[fast]" in done.stderr
    assert "banditlab-robust[plot]" in banditlab("run --plot p.png").stderr


def test_a_consumer_passes_mypy_with_no_any_and_runs():
    done = python("-m", "mypy", "--strict", "--disallow-any-expr", "typed.py")
    assert done.returncode == 0, done.stdout
    assert python("typed.py").returncode == 0


def test_mypy_rejects_wrong_use():
    lines = enumerate(Path("mistyped.py").read_text().splitlines(), 1)
    marked = {str(number) for number, line in lines if line.endswith("# rejected")}
    report = python("-m", "mypy", "--strict", "--disallow-any-expr", "mistyped.py").stdout
    assert set(re.findall(r"mistyped.py:(\d+): error", report)) == marked
