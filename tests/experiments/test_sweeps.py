import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

from banditlab import InputError, read_results, run, sweep
from banditlab.errors import BanditlabWarning
from banditlab.experiments.sweeps.store import open_store
from banditlab.registry import Registry
from tests.support import ROOT, TRIANGLE

FIXTURES = ROOT / "tests" / "fixtures"
REGISTRY = Registry([FIXTURES / "troublemakers.py"])
STUDY = 'learners = ["sbe", "oful"]\nadversaries = "sniper"\nbudgets = [10, 1e3]\nseeds = 3\n'
V1_REGRETS = [
    1423.655191843572,
    891.1795991239571,
    825301.8693341651,
    935911.7666693539,
    127512.62319847726,
    121769.5306704691,
    133160.5241965659,
    122089.23664723363,
]


def counts(result):
    return result.total, result.stored, result.played, result.failed


def test_a_sweep_stores_what_run_gives_with_one_worker_or_two(write, tmp_path):
    study = write("study.toml", STUDY)
    for jobs in (1, 2):
        assert counts(sweep(study, tmp_path / f"{jobs}.db", jobs=jobs)) == (12, 0, 12, 0)
    one, two = (read_results(tmp_path / f"{jobs}.db") for jobs in (1, 2))
    assert one.to_dict() == two.to_dict()
    assert one.varying == ("learner", "budget")
    direct = run("cube", "sbe", "sniper", budget=1e3, seeds=3).runs
    for stored, played in zip(one.groups[-1].runs, direct, strict=True):
        assert (stored.regret, stored.spent) == (played.regret, played.spent)
        assert (stored.curve.regret == played.curve.regret).all()
        assert (stored.curve.rounds == played.curve.rounds).all()
        assert set(stored.versions) == {"banditlab-robust", "numpy", "scipy"}
    assert len({row["regret"] for row in one.rows() if row["budget"] == 10}) == 6


@pytest.mark.usefixtures("forked_workers")
def test_a_second_call_plays_only_what_is_missing(write, tmp_path):
    out = tmp_path / "results.db"
    sweep(write("study.toml", STUDY), out, jobs=1)
    respelt = (
        STUDY.replace('"sbe"', '"sbe:delta=0.05"').replace("1e3", "1_000") + "horizons = 1e6\n"
    )
    assert counts(sweep(write("study.toml", respelt), out)) == (12, 12, 0, 0)
    grown = write("study.toml", STUDY.replace('"oful"', '"uniform", "oful"').replace("= 3", "= 4"))
    assert counts(sweep(grown, out, dry_run=True)) == (24, 12, 0, 0)
    assert counts(sweep(grown, out, jobs=1)) == (24, 12, 12, 0)


@pytest.mark.usefixtures("forked_workers")
def test_a_file_counts_by_its_contents_and_is_found_beside_the_study(write, tmp_path):
    out, text = (
        tmp_path / "results.db",
        'problems = {vertices = "in/t.csv", theta = [0.3, 0.9]}\nseeds = 2',
    )
    for folder, corner, played in (("a", 0.7, 2), ("b", 0.7, 0), ("b", 0.8, 2)):
        write(f"{folder}/in/t.csv", f"0.2,0.2\n0.9,0.3\n0.3,{corner}\n")
        assert sweep(write(f"{folder}/study.toml", text), out, jobs=1).played == played
    groups = read_results(out).groups
    assert len({group.settings["problem"] for group in groups}) == 2
    assert run(TRIANGLE, "sbe", seeds=2).regret in [group.regret for group in groups]


@pytest.mark.usefixtures("forked_workers")
def test_a_run_that_raises_is_recorded_and_retried(write, tmp_path):
    flag, out = write("flag", ""), tmp_path / "results.db"
    study = write("study.toml", f"adversaries = ['none', 'fragile:flag={flag}']\nseeds = 2")
    first = sweep(study, out, jobs=1, registry=REGISTRY)
    assert counts(first) == (4, 0, 4, 2)
    assert "the flag is up" in read_results(out).groups[0].errors[1]
    flag.unlink()
    assert counts(sweep(study, out, jobs=1, registry=REGISTRY)) == (4, 2, 2, 0)
    assert len(read_results(out).rows()) == 4
    assert "troublemakers.py" in read_results(out).groups[0].runs[0].versions


@pytest.mark.parametrize(("once", "failed"), [("true", 0), ("false", 1)])
@pytest.mark.usefixtures("forked_workers")
def test_a_workers_death_costs_at_most_the_run_that_causes_it(write, tmp_path, once, failed):
    killer = f"fragile:flag={write('flag', '')},kills=true,once={once}"
    study = write("study.toml", f"adversaries = ['tie', '{killer}', 'sniper']\nseeds = 1")
    assert counts(sweep(study, tmp_path / "r.db", jobs=1, registry=REGISTRY)) == (3, 0, 3, failed)


def test_workers_have_one_blas_thread(write, tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    sweep(
        write("s.toml", "adversaries = 'threads'\nseeds = 1"), tmp_path / "r.db", registry=REGISTRY
    )
    assert read_results(tmp_path / "r.db").groups[0].spent == 1


@pytest.mark.parametrize("kind", ["text", "database", "newer"])
def test_a_file_that_is_not_ours_is_left_untouched(write, tmp_path, kind):
    out = write("out.db", "precious" if kind == "text" else "")
    if kind == "newer":
        shutil.copy(FIXTURES / "results-v1.db", out)
    if kind != "text":
        connection = sqlite3.connect(out)
        connection.executescript("CREATE TABLE mine (x); PRAGMA user_version = 2")
        connection.close()
    before = out.read_bytes()
    with pytest.raises(InputError, match="Upgrade" if kind == "newer" else "left untouched"):
        sweep(write("study.toml", STUDY), out)
    assert out.read_bytes() == before


def test_a_damaged_file_is_called_so(write):
    with pytest.raises(InputError, match="damaged"):
        read_results(write("cut.db", (FIXTURES / "results-v1.db").read_bytes()[:5000]))


def test_a_version_1_file_opens_whole_and_resumes_with_a_warning_about_versions(tmp_path):
    out = shutil.copy(FIXTURES / "results-v1.db", tmp_path)
    stored = read_results(out)
    assert [row["regret"] for row in stored.rows()] == V1_REGRETS
    assert stored.groups[0].runs[0].curve.regret[-1] == V1_REGRETS[0]
    connection = sqlite3.connect(out)
    connection.executescript("""UPDATE versions SET value = '{"numpy": "0.9"}'""")
    connection.close()
    with pytest.warns(BanditlabWarning, match="numpy 0.9"):
        assert counts(sweep(FIXTURES / "results-v1.toml", out)) == (8, 8, 0, 0)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("learner = 'sbe'", 'no key "learner". Did you mean "learners"'),
        ("learners = ['sbe', 'ofl']", 'key "learners": .*"oful"'),
        ("learners = []", 'key "learners": The list is empty'),
        ("adversaries = 3", 'key "adversaries": .*text'),
        ("budgets = [1, -1]", 'key "budgets"'),
        ("budgets = true", 'key "budgets"'),
        ("horizons = 1.5", 'key "horizons"'),
        ("threats = 'strnog'", 'key "threats": .*"strong"'),
        ("learners = 'lints'\nhorizons = [1e3, 1e12]", 'key "horizons": LinTS'),
        ("seeds = 0", 'key "seeds"'),
        ("problems = {vertices = 'absent.csv', theta = [1]}", 'key "problems": .*absent.csv'),
        ("problems = {catalogue = 'x.csv'}", 'Did you mean "catalog"'),
        ("seeds = 1e6\nbudgets = [1, 2, 3, 4]\nhorizons = [1, 2, 3]", "limit is 10,000,000"),
        ("", "is empty"),
        ("# Only a comment.", "is empty"),
        ("budgets = 1e9999999999999999999", "out of range"),
        ("budgets = 1e999", 'key "budgets": .*finite'),
        pytest.param("seeds = " + "9" * 5000, "400 digits", id="long decimal"),
        pytest.param("budgets = 0x" + "f" * 5000, "400 digits", id="long hexadecimal"),
        pytest.param("seeds = " + "[" * 5000 + "]" * 5000, "deep", id="deep lists"),
        pytest.param("seeds = " + "{a=" * 50 + "1" + "}" * 50, "deep", id="deep tables"),
        pytest.param("seeds" + ".a" * 100_000 + " = 1", "deep", id="deep keys"),
        ("seeds = ", "not valid TOML.*line 1"),
    ],
)
def test_the_whole_study_is_checked_before_any_work(write, tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        sweep(write("study.toml", line + "\n"), tmp_path / "results.db")
    assert not (tmp_path / "results.db").exists()


@pytest.mark.usefixtures("forked_workers")
def test_a_study_saved_on_windows_is_read_exactly(write, tmp_path):
    text = "horizons = 9.007199254740993e15\r\nseeds = [5, 2]\r\n".encode("utf-8-sig")
    sweep(write("study.toml", text), tmp_path / "r.db", jobs=1)
    rows = read_results(tmp_path / "r.db").rows()
    assert [(row["horizon"], row["seed"]) for row in rows] == [(2**53 + 1, 2), (2**53 + 1, 5)]


def test_reading_does_not_drop_this_processs_lock_on_the_file(tmp_path):
    out = Path(shutil.copy(FIXTURES / "results-v1.db", tmp_path))
    program = "import sqlite3, sys; sqlite3.connect(sys.argv[1], 0).execute('BEGIN IMMEDIATE')"
    with open_store(out, create=False) as store:
        store.connection.execute("BEGIN IMMEDIATE")
        read_results(out)
        other = subprocess.run([sys.executable, "-c", program, out], capture_output=True, text=True)
    assert "locked" in other.stderr
