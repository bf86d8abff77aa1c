import csv
import io
import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

PLUGIN = ROOT / "tests" / "fixtures" / "troublemakers.py"
RESULTS = ROOT / "tests" / "fixtures" / "results-v1.db"
TRIANGLE = "0.2,0.2\n0.9,0.3\n0.3,0.7\n"
ITEMS = "name,x,y,stars\n[bold]x[/],3,1,5\n$a_$,2,2,4\n=1+1,0,3,1\n_\x1b[2Jq,0,0,1.5\n"


def test_the_main_command_reports_on_80_columns(cli):
    done = cli("run --learner sbe --adversary sniper")
    assert (done.code, done.err) == (0, "")
    assert max(map(len, done.out.splitlines())) <= 80
    for phrase in ("d = 5, Δ = 0.26", "unattacked", "20 of 20", "exploration share", "not cover"):
        assert phrase in done.words


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("run --horizon 1", "inside the first epoch"),
        ("run --problem cube:dim=1", "d = 1"),
        ("run --vertices t.csv --theta 0,0", "tie"),
        ("run --vertices t.csv --theta 0.4,0.6", "tie"),
        ("run --vertices t.csv --theta 3,9", "Normalised"),
        ("run --problem topk:n=30,k=10 --seeds 2", "Fell back to the weak basis"),
        ("run --horizon 1e18 --learner sbe:constants=paper --seeds 1", "one seed"),
        ("run --horizon 300 --engine rounds --noise student --seeds 2", "student noise"),
        (
            "compare --seeds 2 --adversary tie",
            "the worst of those named, without linucb, lints, cwoful",
        ),
        (
            "compare --seeds 2 --learner sbe --learner lints --horizon 1e12 --effort 0.1",
            "cannot run: LinTS",
        ),
        (
            "compare --learner sbe --problem cube:dim=13 --adversary none --adversary topn:n=3",
            "cannot run: topn",
        ),
        ("attack --seeds 2 --effort 0.1", "worst found"),
        ("run --problem fresh --learner lints --horizon 99", "best action on offer"),
        ("run --adversary tie --threat fakes --budget 500", "500 fake ratings (0.05% of all"),
        ("benchmark --learner sbe:label=Ours", "Ours (given)"),
        ("run --redraw --seeds 2", "drawn anew"),
        ("breakdown --learner uniform --horizon 100", "no attack at all"),
        ("breakdown --adversary none --seeds 2", "No budget"),
        ("breakdown --learner oful --adversary targeted --seeds 4", "< breaks"),
        ("audit --seeds 2", "untested"),
        ("basis --vertices t.csv", "Centre (0.46667, 0.4)"),
        ("list", "growing epochs. options: constants=practical zeta=none basis=auto"),
        ("list adversaries", "start=ROUND"),
        ("check sniper", "5 of 5"),
        (f"report {RESULTS}", "2 of 2"),
        ("--version", "banditlab 0."),
        ("", "Commands:"),
    ],
)
@pytest.mark.usefixtures("forked_workers")
def test_a_report_says_what_matters_and_fits(cli, write, line, phrase):
    write("t.csv", TRIANGLE)
    done = cli(line)
    assert done.code == 0
    assert phrase in done.words
    assert max(map(len, done.out.splitlines())) <= 80
    assert "…" not in done.out.replace(", …)", "")


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("run --learner sbee", '"sbe"'),
        ("run --learner sbe:zta=1", '"zeta"'),
        ("run --learner sbe:delta=1", "delta must lie"),
        ("run --learner sbe:basis=exact --problem topk:n=30,k=10", "Use the weak basis"),
        ("run --budget -1", "budget"),
        ("run --budget inf", "budget"),
        ("run --horizon 0", "horizon"),
        ("run --horizon 1e19", "1e18"),
        ("run --seeds 0", "seeds"),
        ("run --seed -1", "seed"),
        ("run --jobs 0", "jobs"),
        ("run --threat mild", "weak"),
        ("run --format xml", "json"),
        ("run --colour red", "--colour"),
        ("run --vertices t.csv --theta 1,2,3", "theta has 3 numbers"),
        ("run --vertices t.csv --theta 1,x", "--theta"),
        ("run --vertices t.csv", "--theta"),
        ("run --vertices t.csv --problem cube", "only one"),
        ("run --theta 1,2", "goes with"),
        ("run --catalog t.csv", "--reward"),
        ("run --halfspaces absent.csv --theta 1", "absent.csv"),
        ("run --plot figure.gif", ".png"),
        ("run --plot absent/figure.png", "no folder"),
        ("run --plugin absent.py", "no such file"),
        ("run --problem topk:n=3,k=3", "less than n"),
        ("audit --learner oful", "no claims"),
        ("sweep absent.toml --out r.db", "absent.toml"),
        ("report absent.db", "no results"),
        ("report t.csv", "not a banditlab results file"),
        ("list lerners", '"learner"'),
        ("check nobody", "no plugin"),
        ("rnu", "rnu"),
        ("attack --effort 0", "effort"),
        ("run --max-shift 0", "largest shift"),
        ("run --offer 33 --learner linucb", "32 actions"),
        ("run --offer 3", "SBE needs a fixed set"),
        ("run --offer 3 --learner linucb --problem fresh", "offers of its own"),
        ("run --problem fresh --learner steady --horizon 1e12", "at most 1e9"),
        ("run --problem fresh --learner linucb --adversary sniper", "makes no sense"),
        ("run --adversary tie:start=9,stop=3", "comes before"),
        ("benchmark --out t.csv", "left untouched"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(cli, write, line, phrase):
    write("t.csv", TRIANGLE)
    done = cli(line)
    assert (done.code, done.out) == (2, "")
    assert done.err.count("\n") == 1
    assert phrase in done.err


def test_a_folder_in_a_plots_place_is_refused_before_any_work(cli, write):
    write("figure.png/other", "")
    done = cli("run --plot figure.png")
    assert (done.code, done.out) == (2, "")
    assert "it is a folder" in done.err


def test_an_unattacked_runs_table_and_lines_describe_the_same_seeds(cli):
    catalog = ROOT / "docs" / "snacks.csv"
    done = cli("run --learner thompson --threat bots --seeds 2 --reward stars --catalog", catalog)
    in_table, in_line = re.findall(r"(?:unattacked|Regret) (\d\S*)", done.words)
    assert in_table == in_line


def test_a_failed_run_audit_check_or_sweep_exits_1(cli, write):
    write("flag", "")
    write("study.toml", "adversaries = 'fragile:flag=flag'\nseeds = 1")
    write("no such file", "")
    assert cli("audit --adversary sniper --threat strong --horizon 1e17 --budget 1e11").code == 1
    done = cli("run --adversary fragile --plugin", PLUGIN)
    assert done.code == 1
    assert done.err.startswith("Error: Fragile (from troublemakers")
    for line in (
        "check fragile",
        "sweep study.toml --out r.db",
        "compare --learner sbe --adversary fragile",
    ):
        assert cli(line, "--plugin", PLUGIN).code == 1


def test_large_numbers_are_read_exactly(cli):
    done = cli("run --horizon 999_999_999_999_999_999 --seeds 1 --format json")
    assert done.json()["horizon"] == 10**18 - 1


def test_a_plugin_file_works_in_workers_and_cannot_spoil_the_json(cli):
    line = "run --adversary threads --seeds 4 --format json --plugin"
    assert cli(line, PLUGIN, "--jobs", 2).json() == cli(line, PLUGIN, "--jobs", 1).json()


def test_item_names_stay_plain_text_in_tables_csv_and_plots(cli, write):
    path = write("$b_$.csv", ITEMS)
    line = "run --reward stars --seeds 2 --horizon 1e8 --budget 1e8 --catalog"
    done = cli(line, path, "--adversary", "targeted:target=$a_$", "--plot", "p.svg")
    assert "Best [bold]x[/]" in done.words
    assert "Ended on $a_$" in done.words
    assert "in stars" in done.words
    assert "R² =" in done.words
    assert "against targeted:target=$a_$" in (path.parent / "p.svg").read_text()
    done = cli(line.replace("stars", "y"), path, "--format", "csv")
    assert [row["item"] for row in csv.DictReader(io.StringIO(done.out))] == ["'=1+1"] * 2
    done = cli(line, path, "--adversary", "targeted:target=_\x1b[2Jq")
    assert "target=_ [2Jq" in done.out


@pytest.mark.parametrize(
    "command", ["compare --learner sbe --effort 0.1", "breakdown --effort 0.1", "audit", "basis"]
)
def test_the_other_commands_take_a_catalogue(cli, write, command):
    more = () if command == "basis" else ("--seeds", 1, "--horizon", "1e5")
    assert cli(f"{command} --reward stars --catalog", write("items.csv", ITEMS), *more).code == 0


@pytest.mark.parametrize(
    ("extra", "module", "line"),
    [
        ("plot", "matplotlib", "run --plot p.png"),
        ("cluster", "distributed", "sweep s.toml --out r.db --scheduler tcp://127.0.0.1:1"),
    ],
)
def test_a_missing_extra_gives_the_command_that_installs_it(
    cli, write, monkeypatch, extra, module, line
):
    write("s.toml", "")
    monkeypatch.setitem(sys.modules, module, None)
    done = cli(line)
    assert done.code == 2
    assert f'pip install "banditlab-robust[{extra}]"' in done.err


def test_long_work_shows_a_progress_bar_on_a_terminal():
    reader, terminal = pty.openpty()
    arguments = "run", "--adversary", "slow:seconds=0.5", "--seeds", "3", "--jobs", "1"
    command = [sys.executable, "-m", "banditlab", *arguments, "--plugin", PLUGIN]
    environment = {"PATH": os.environ["PATH"], "TERM": "xterm"}
    out = subprocess.check_output(command, stderr=terminal, env=environment, text=True)
    os.set_blocking(reader, False)
    shown = os.fdopen(reader, "rb", 0, closefd=False).readall()
    assert re.search(rb"[1-5]/6", shown)
    assert "/6" not in out
    os.close(reader)
    os.close(terminal)


def test_a_legacy_code_page_does_not_crash_a_report():
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    command = [sys.executable, "-m", "banditlab", "run", "--seeds", "1"]
    assert b"unattacked" in subprocess.check_output(command, env=environment)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_that_cannot_be_written_costs_neither_the_plot_nor_a_traceback(tmp_path):
    command = [sys.executable, "-m", "banditlab", "run", "--seeds", "1", "--plot", "p.png"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, cwd=tmp_path, text=True)
    assert (done.returncode, done.stderr) == (1, "Error: [Errno 28] No space left on device\n")
    assert (tmp_path / "p.png").exists()
