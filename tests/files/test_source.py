"""A problem's flags and study keys, and the keys of its stored runs."""

import hashlib
import json

import pytest

from banditlab.experiments.sweeps.study_problems import read_problem
from banditlab.files.source import Source
from banditlab.geometry.scaling import normalise
from banditlab.registry import default_registry
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::banditlab.errors.BanditlabWarning")

DOCS = ROOT / "docs"
ITEMS = "name,x,{},stars\nA,1.5,{},1\nB,4,{},3\nC,2,{},2\nD,7,{},5\nE,3,{},2\n"


@pytest.mark.parametrize(
    ("column", "options", "is_as_before"),
    [
        ("y 3 1 4 1 5", {}, True),
        ("y yes no no yes no", {}, True),
        ("id 17 4 99 23 8", {}, True),
        ("twice 3 8 4 14 6", {}, True),
        ("note a b c d e", {}, True),
        ("brand a b a b a", {"features": ("x",)}, True),
        ("sku 17 4 99 23 8", {"features": ("x", "sku"), "label": "name"}, True),
        ("sku 17 4 99 23 8", {}, False),
        ("price 1 2 3 4 5", {}, False),
        ("brand a b a b a", {}, False),
        ("cost $3 $1 $4 $1 $5", {}, False),
        ("brand a b a b a", {"label": "brand"}, False),
        ("y 3 1 4 1 5", {"features": ("none",)}, False),
        ("y 3 1 4 1 5", {"top": 9}, False),
        ("y 3 1 4 1 5", {"item": "name"}, False),
        ("y 3 1 4 1 5", {"rating_sd": 0}, False),
        ("y 3 1 4 1 5", {"reward_range": "1,5"}, False),
    ],
)
def test_a_key_of_0_1_0_holds_only_for_the_same_reading(write, column, options, is_as_before):
    path = write("t.csv", ITEMS.format(*column.split()))
    before = {
        "catalog": hashlib.sha256(path.read_bytes()).hexdigest(),
        "reward": "stars",
        "features": options.get("features"),
        "label": options.get("label"),
    }
    identity = Source(catalog=path, reward="stars", **options).identity(default_registry())
    assert (json.dumps(identity) == json.dumps(before)) == is_as_before


def test_a_log_counts_by_its_contents(write):
    def identity(name, more):
        log = write(name, (DOCS / "snack-ratings.csv").read_text() + more)
        keys = {"catalog": "snacks.csv", "ratings": str(log), "item": "name", "reward": "stars"}
        keys |= {"top": 9, "reward_range": [1, 5], "features": "none"}
        return read_problem(keys, DOCS, default_registry()).identity

    assert identity("a.csv", "") == identity("b.csv", "") != identity("a.csv", "u,Rye Rocket,1\n")


@pytest.mark.parametrize("line", ["sweep s.toml --dry-run", "basis --catalog t.csv --reward stars"])
def test_a_command_that_prints_no_notes_warns_instead(cli, write, line):
    write("t.csv", ITEMS.format("sku", 17, 4, 99, 23, 8) + "F,2,6,\n")
    write("s.toml", 'problems = { catalog = "t.csv", reward = "stars" }')
    said = cli(line).err
    assert "sku (identifier)" in said
    assert "1 unrated row" in said


def test_a_ratings_deviation_is_normal_noise_in_the_rewards_units(cli):
    def run(more):
        line = "run --reward stars --horizon 1e4 --seeds 2 --format json --catalog"
        return cli(line, DOCS / "snacks.csv", *more.split())

    stated = run("--rating-sd 0.8").json()
    sigma = 0.8 / stated["problem"]["reward_scale"]
    assert run(f"--noise gaussian:sigma={sigma}").json() == stated
    assert "only one of --noise and --rating-sd" in run("--rating-sd 1 --noise none").err
    assert "lowest rating and then the highest" in run("--reward-range 5,1").err
    assert "--top goes with --catalog" in cli("run --top 5").err


def test_a_polytope_takes_a_range_and_a_deviation_in_its_own_units(write):
    path = write("p.csv", "Corners\nx,y\n0,0\n10,0\n0,10\n")
    source = Source(vertices=path, theta=(0, 2), reward_range="0,30", rating_sd=4)
    problem = normalise(source.build(None, default_registry()))
    assert (problem.rating_range, problem.noise.sigma) == ((0, 1.5), 0.2)
    assert "passed over 1 line" in problem.notes[0]
