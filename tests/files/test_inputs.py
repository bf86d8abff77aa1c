"""Trials, JSON, packed files, files without a header, matrices and sheets."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import numpy as np
import pandas as pd
import pytest

from banditlab import InputError, fit_catalog
from banditlab.errors import BanditlabWarning
from banditlab.files import read_catalog, read_table, read_vertices
from banditlab.files.cells import opening
from banditlab.noise import ClickNoise
from tests.files.reading import own_ratings

pytestmark = pytest.mark.filterwarnings("ignore::banditlab.errors.BanditlabWarning")

SUMMARY = "headline,impressions,clicks\nAlpha,10000,200\nBeta,1000,60\nGamma,5000,120\n"
RATES = {"Alpha": 0.02, "Beta": 0.06, "Gamma": 0.024}
LOG = b"user,film,stars\n7,Up,3\n8,Up,4\n7,Heat,5\n9,Heat,4\n"
MEANS = {"Up": 3.5, "Heat": 4.5}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (SUMMARY, {}),
        (SUMMARY.replace("10000", '"10,000"') + "Delta,0,0\nEta,,3\n", {}),
        (SUMMARY.replace(",200", ",0.02").replace(",60", ",0.06").replace(",120", ",0.024"), {}),
        (SUMMARY.replace(",200", ",2%").replace(",60", ",6%").replace(",120", ",2.4%"), {}),
        (SUMMARY.replace("10000,200", "9000,100") + "Alpha,1000,100\n", {"item": "headline"}),
    ],
    ids=["totals", "untidy", "rates", "percent", "by day"],
)
def test_successes_in_trials_are_rates(write, content, options):
    problem = fit_catalog(write("ab.csv", content), "clicks", trials="impressions", **options)
    assert own_ratings(problem) == pytest.approx(RATES)
    assert isinstance(problem.noise, ClickNoise)
    assert problem.item_ratings.counts.tolist() == [10_000, 1000, 5000]
    assert problem.item_ratings.logged == 16_000


def test_trials_may_count_the_votes_behind_a_mean(write):
    path = write("t.csv", "name,n,stars\nA,10,4\nB,200,3\nC,30,5\n")
    problem = fit_catalog(path, "stars", trials="n", top=2)
    assert own_ratings(problem) == pytest.approx({"B": 3, "C": 5})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("1000,60", "50,60"), r'must count successes.* line 3 \("60"\)'),
        (("1000,60", "10.5,6"), r'must count trials.* line 3 \("10.5"\)'),
        (("1000,60", "1e30,6"), "must count trials"),
        (("120\n", "120\nTotal,16000,380\n"), "sums up"),
    ],
)
def test_impossible_trials_are_refused(write, change, message):
    with pytest.raises(InputError, match=message):
        fit_catalog(write("ab.csv", SUMMARY.replace(*change)), "clicks", trials="impressions")


def test_totals_without_their_trials_get_the_flag(write):
    with pytest.warns(BanditlabWarning, match="--trials impressions"):
        fit_catalog(write("ab.csv", SUMMARY), "clicks")


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"data/{name}.csv", content)
    return buffer.getvalue()


FRAME = pd.read_csv(io.BytesIO(LOG))
LINES = FRAME.to_json(orient="records", lines=True).encode()
FILES = {
    "gzip": gzip.compress(LOG),
    "bzip2": bz2.compress(LOG),
    "xz": lzma.compress(LOG),
    "zip": zipped(README="film,stars\nx,1", films="film,year\nUp,2009", ratings=LOG),
    "lines": LINES,
    "lines, gzipped": gzip.compress(LINES),
    "list": FRAME.to_json(orient="records", indent=1).encode(),
    "parquet, gzipped": gzip.compress(FRAME.to_parquet()),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_file_is_known_by_its_contents(write, kind):
    problem = fit_catalog(write("log", FILES[kind]), "stars", item="film")
    assert own_ratings(problem) == pytest.approx(MEANS)


def test_one_archive_holds_the_items_and_their_log(write):
    path = write("all.zip", zipped(ratings=LOG, films="film,year\nUp,2009\nHeat,1995"))
    problem = fit_catalog(path, "stars", item="film", ratings=path, sheet="films.csv")
    assert problem.own_features.tolist() == [[2009], [1995]]


def test_nested_keys_and_gaps_in_json(write):
    rows = [{"a": {"b": 1.234}, "tags": ["x", "y"]}, {"c": None, "a": {"b": True}}]
    table = read_table(write("t.jsonl", "\n\n".join(map(json.dumps, rows))))
    assert (table.header, table.lines) == (("a.b", "tags", "c"), (1, 3))
    assert table.columns == (("1.234", "True"), ("x|y", ""), ("", ""))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LINES.replace(b'"stars":4}', b'"stars":4', 1), "line 2: this is not JSON"),
        (LINES + b"[1]\n", "line 5: a row must be an object"),
        (b'{"a":' + b"[" * 5000, "line 1: .*nested too deeply"),
        (gzip.compress(LOG)[:-12], "cut short"),
        (zipped(log=LOG + b"1,2,3,4\n"), "data/log.csv, line 6"),
    ],
    ids=range(5),
)
def test_a_damaged_file_is_refused_with_its_place(write, content, message):
    with pytest.raises(InputError, match=message):
        fit_catalog(write("log", content), "stars", item="film")


def test_the_limit_of_size_is_on_what_is_unpacked(write, monkeypatch):
    monkeypatch.setattr(opening, "MAX_FILE_BYTES", 10_000)
    for content in (gzip.compress(LOG * 999), zipped(log=LOG * 999)):
        with pytest.raises(InputError, match="larger than the limit"):
            read_table(write("log", content))


@pytest.mark.parametrize("separator", ["\t", ",", "::", " "])
@pytest.mark.parametrize("first", ["7 12 3", "2 12 3"])
def test_columns_without_a_header_go_by_position(write, first, separator):
    content = f"{first}\n8 12 4\n7 15 5\n9 15 4\n".replace(" ", separator)
    problem = fit_catalog(write("u.data", content), 3, item="2")
    assert own_ratings(problem) == pytest.approx({"12": 3.5, "15": 4.5})


def test_a_title_comes_before_a_position(write):
    path = write("t.csv", "name,1,2,3\nA,5,1,2\nB,3,2,8\nC,4,7,1\n")
    assert own_ratings(fit_catalog(path, "2", features="none")) == pytest.approx(
        {"A": 1, "B": 2, "C": 7}
    )
    frame = pd.DataFrame([["Up", 3], ["Up", 4], ["Heat", 4.5]])
    assert own_ratings(fit_catalog(frame, 1, item=0)) == pytest.approx(MEANS)
    assert read_catalog(frame, label=0, features=[1]).feature_names == ("1",)


@pytest.mark.parametrize(
    ("features", "said"),
    [
        (None, ["t.csv: left out size (constant); stars (varies within an item)."]),
        (["price", "size"], ["t.csv: left out size (constant)."]),
        (["price"], []),
        ("none", []),
    ],
)
def test_it_warns_only_of_columns_that_may_have_been_wanted(write, recwarn, features, said):
    log = write("t.csv", "name,price,size,stars\na,1,7,1\na,1,7,5\nb,2,7,2\nb,2,7,4\n")
    read_catalog(log, item="name", features=features)
    warned = [str(each.message) for each in recwarn if "left out" in str(each.message)]
    assert [text[text.index("t.csv") :] for text in warned] == said


def test_a_first_row_of_numbers_is_an_item(write):
    with pytest.warns(BanditlabWarning, match="no header"):
        assert len(read_catalog(write("t.csv", "0.5,2\n3,1\n4,4\n")).names) == 3


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("user,Up,Heat\nann,3,\nbo,4,5\ncy,,4\n", {}),
        (",Up,Heat,Average\n0,3,,3\n1,4,5,4.5\n2,,4,4\nTotal,7,9,11.5\n", {}),
        ("userId,Up,Heat\n5,3,0\n3,4,5\n4,0,4\n", {"reward_range": (1, 5)}),
    ],
)
def test_a_matrix_is_the_log_of_its_cells(write, content, options):
    problem = fit_catalog(write("m.csv", content), matrix=True, **options)
    assert own_ratings(problem) == pytest.approx(MEANS)
    assert problem.noise.sigma * problem.reward_scale == pytest.approx(0.5**0.5)
    assert problem.item_ratings.logged == 4


def test_a_pivoted_frame_joins_a_table_of_items():
    items = pd.DataFrame({"id": [31, 7, 9], "year": [1995, 2009, 1950]})
    matrix = FRAME.replace({"Up": 7, "Heat": 31}).pivot(
        index="user", columns="film", values="stars"
    )
    problem = fit_catalog(items, ratings=matrix, item="id", matrix=True)
    assert own_ratings(problem) == pytest.approx({"31": 4.5, "7": 3.5})


def test_a_matrix_that_may_write_0_for_no_rating_gets_a_warning(write):
    with pytest.warns(BanditlabWarning, match="many of 0.*--reward-range"):
        fit_catalog(write("m.csv", "user,Up,Heat\na,3,0\nb,4,5\nc,0,4\n"), matrix=True)


def test_a_sheet_goes_by_name_or_position(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "t.xlsx") as book:
        for title, size in (("Small", 1), ("Large", 2)):
            pd.DataFrame(size * np.eye(2), columns=["x", "y"]).to_excel(book, sheet_name=title)
    assert [read_vertices(path, sheet=s).points.max() for s in (None, "large", "2")] == [1, 2, 2]
    with pytest.raises(InputError, match=r'no sheet "Larg". Did you mean "Large"'):
        read_vertices(path, sheet="Larg")
    with pytest.raises(InputError, match="--sheet goes with a workbook"):
        read_table(FRAME, sheet="Large")


def test_the_flags_and_a_studys_keys(cli, write):
    write("ab.csv", SUMMARY)
    write("m.csv", "user,Up,Heat\nann,3,\nbo,4,5\ncy,,4\n")
    run = "run --horizon 100 --seeds 1 --jobs 1 --catalog"
    assert "Best Beta" in cli(f"{run} ab.csv --reward clicks --trials impressions").words
    assert "Best Heat" in cli(f"{run} m.csv --matrix").words
    assert "--matrix" in cli(f"{run} m.csv").err
    assert "--matrix goes with --catalog" in cli("run --matrix").err
    problems = '{catalog = "m.csv", matrix = true}, {catalog = "ab.csv", reward = 3, trials = 2}'
    write("s.toml", f"problems = [{problems}]")
    assert cli("sweep s.toml --dry-run").code == 0
