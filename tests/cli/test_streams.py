"""Output that is redirected, in a legacy encoding, or closed."""

import json
import os
import subprocess
import sys

import pytest

ITEMS = "name,x,stars\n寿司,3,5\nTea,2,3\nJam,0,1\n"
CATALOG = "run --catalog items.csv --reward stars --seeds 1"
LOCALES = [
    {"PYTHONIOENCODING": "cp1252:surrogateescape"},
    {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
]


@pytest.fixture
def command(write, tmp_path):
    write("items.csv", ITEMS)

    def call(line, environment=(), closed=()):
        return subprocess.run(
            [sys.executable, "-m", "banditlab", *line.split()],
            capture_output=True,
            cwd=tmp_path,
            env={**os.environ, **dict(environment)},
            preexec_fn=lambda: [os.close(descriptor) for descriptor in closed],
        )

    return call


@pytest.mark.parametrize("locale", LOCALES)
def test_a_table_survives_a_legacy_encoding_and_csv_is_utf_8(command, locale):
    table = command(CATALOG, locale)
    assert (table.returncode, table.stderr) == (0, b"")
    assert b"unattacked" in table.stdout
    assert "寿司" in command(f"{CATALOG} --format csv", locale).stdout.decode("utf-8")


def test_a_closed_output_is_one_line_and_does_not_cost_a_sweep_its_runs(command, write, cli):
    write("study.toml", "seeds = 2")
    done = command("sweep study.toml --out r.db --jobs 1", closed=[0, 1])
    assert done.returncode == 1
    assert b"Standard output is closed" in done.stderr
    assert done.stderr.count(b"\n") == 1
    assert len(cli("report r.db --format json").json()["runs"]) == 2


def test_messages_for_a_closed_standard_error_stay_out_of_the_result(command, write):
    write("copies.csv", "0,0\n1,0\n0,1\n1,1e-7\n")
    done = command("basis --vertices copies.csv --format json", closed=[2])
    assert done.returncode == 0
    assert len(json.loads(done.stdout)["axes"]) == 2


@pytest.mark.parametrize("line", ["--help", "--version", "list", "list --format csv"])
def test_every_kind_of_output_notices_that_it_is_closed(cli, monkeypatch, line):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        done = cli(line)
    assert (done.code, done.err.count("\n")) == (1, 1)
    assert "Standard output is closed" in done.err


def test_running_out_of_memory_is_one_line(cli, monkeypatch):
    def read(_):
        raise MemoryError

    monkeypatch.setattr("banditlab.experiments.read_results", read)
    done = cli("report r.db")
    assert (done.code, done.err.count("\n")) == (1, 1)
    assert done.err.startswith("Error: Out of memory.")
