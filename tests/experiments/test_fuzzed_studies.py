"""Any study file or results file gives a result or an InputError."""

import json
import sqlite3
from contextlib import closing, suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from banditlab import InputError, read_results, sweep
from banditlab.experiments.sweeps.study_problems import PROBLEM_KEYS
from banditlab.model.terms import TERMS
from banditlab.report import to_csv, to_json, to_latex, to_markdown
from tests.fuzzing import NUMERALS, SPECS
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::banditlab.errors.BanditlabWarning")

FIXTURES = ROOT / "tests" / "fixtures"
WHOLE = (FIXTURES / "results-v1.db").read_bytes()
KEYS = ["learners", "adversaries", "problems", "noises", "seeds", "seed"]
KEYS += [term.study_key for term in TERMS.values()]
WORDS = st.sampled_from(["t.csv", "items.csv", "stars", "x", "weak", "fakes", "rounds", ".", "\0"])


def table(keys, values, joint):
    pairs = st.dictionaries(st.sampled_from(keys), values, min_size=1, max_size=3)
    return pairs.map(lambda found: joint.join(f"{key} = {value}" for key, value in found.items()))


VALUES = st.recursive(
    NUMERALS
    | st.sampled_from(["true", "2026-01-01", "07:32:00", "[0.3, 0.9]"])
    | (WORDS | SPECS).map(json.dumps),
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{', '.join(items)}]")
        | table(PROBLEM_KEYS, inner, ", ").map("{{{}}}".format)
    ),
    max_leaves=4,
)
FILE_PROBLEMS = st.builds(
    "problems = {{{}, {}}}".format,
    st.sampled_from(['vertices = "t.csv"', 'halfspaces = "t.csv"', 'catalog = "items.csv"']),
    table(PROBLEM_KEYS, VALUES, ", "),
)
CELLS = [
    (name, column)
    for name, columns in {
        "settings": "key full problem noise learner adversary horizon budget threat",
        "runs": "key seed regret spent final_gap error versions checkpoints curve",
        "versions": "value",
        "checkpoints": "value",
    }.items()
    for column in columns.split()
]
JSON = st.recursive(
    st.none() | st.integers() | st.floats() | st.text(max_size=3) | SPECS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("spec"), inner),
    max_leaves=3,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzz")
    (folder / "t.csv").write_text("0.2,0.2\n0.9,0.3\n0.3,0.7\n")
    (folder / "items.csv").write_text("name,x,stars\nFig,3,5\nTea,2,3\nJam,0,1\n")
    return folder


def use_results(path):
    with suppress(InputError):
        results = read_results(path)
        for write in (to_csv, to_json, to_markdown, to_latex):
            write(results)
        assert all(group.band is not None for group in results.groups if group.runs)
    with suppress(InputError):
        sweep(FIXTURES / "results-v1.toml", path, dry_run=True)


def changed(folder, statement, *values):
    (path := folder / "r.db").write_bytes(WHOLE)
    with closing(sqlite3.connect(path)) as connection, connection, suppress(sqlite3.IntegrityError):
        connection.execute("PRAGMA synchronous = OFF")
        connection.execute(statement, values)
    return path


@given((table(KEYS, VALUES, "\n") | FILE_PROBLEMS).map(str.encode) | st.binary(max_size=30))
def test_any_study(folder, content):
    (folder / "study.toml").write_bytes(content)
    with suppress(InputError):
        assert sweep(folder / "study.toml", dry_run=True).total > 0


@given(st.randoms(use_true_random=True), st.integers(1, 6))
def test_any_bad_bytes_in_a_results_file(folder, random, count):
    data, used = bytearray(WHOLE), [place for place, byte in enumerate(WHOLE) if byte]
    for place in random.sample(used, count):
        data[place] = random.randrange(256)
    (folder / "r.db").write_bytes(data)
    use_results(folder / "r.db")


@given(
    st.sampled_from(CELLS),
    st.none() | st.integers(-9, 2**62) | st.floats() | st.binary() | JSON.map(json.dumps),
)
def test_any_value_in_a_cell(folder, cell, value):
    use_results(changed(folder, "UPDATE {} SET {} = ? WHERE rowid = 1".format(*cell), value))


@given(st.sampled_from(["problem", "noise", "learner", "adversary", "other", *TERMS]), JSON)
def test_any_value_in_the_stored_settings(folder, name, value):
    with closing(sqlite3.connect(changed(folder, "SELECT 1"))) as connection:
        full = json.loads(connection.execute("SELECT full FROM settings").fetchone()[0])
    text = json.dumps({**full, name: value})
    use_results(changed(folder, "UPDATE settings SET full = ? WHERE rowid = 1", text))


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE settings SET learner = CAST(x'73ff65' AS TEXT)",
        "UPDATE settings SET full = substr(full, 2)",
        "UPDATE versions SET value = '[' || value",
        "UPDATE runs SET key = 'lost' WHERE rowid = 1",
        "UPDATE runs SET curve = x'00'",
        "DROP TABLE checkpoints",
    ],
)
def test_damage_is_called_so(folder, statement):
    with pytest.raises(InputError, match=r"r\.db is damaged"):
        read_results(changed(folder, statement))


def test_a_switch_that_varies_is_reported(folder):
    statement = "UPDATE settings SET full = replace(full, '\"threat\"', ?) WHERE rowid = 1"
    report = to_markdown(read_results(changed(folder, statement, '"redraw": true, "threat"')))
    assert "true" in report
