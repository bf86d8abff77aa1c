"""Stored runs are found again after their component has gained an option, and only then."""

import shutil

import pytest

from banditlab import InputError, read_results, run, sweep
from banditlab.registry import Registry
from banditlab_sbe import SBE
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("forked_workers")
PLUGIN = """
from attrs import frozen
from banditlab import Attack, hookimpl
from banditlab_john import WeakBasis

@frozen
class Push:
    size: float = 0.5
    {more}
    def attack(self, view):
        return Attack(lambda actions: -self.size * view.problem.means(actions), view.rounds_left)

@frozen
class Box:
    {more}
    def build(self, decision_set):
        return WeakBasis().build(decision_set)

@hookimpl
def banditlab_adversaries():
    return dict(push=Push)

@hookimpl
def banditlab_basis_builders():
    return dict(box=Box)
"""


@pytest.mark.filterwarnings("ignore:Some stored runs came from other versions")
@pytest.mark.parametrize(
    "study",
    [{"adversaries": "push:start=5{}"}, {"learners": 'sbe:basis="box:{}"'}],
    ids=["own option", "a held component's"],
)
def test_a_new_option_keeps_the_key_and_a_changed_default_does_not(study, write, tmp_path):
    def played(more, options=""):
        registry = Registry([write("plugin.py", PLUGIN.format(more=more))])
        options = options.lstrip(",") if "learners" in study else options
        specs = {key: spec.format(options) for key, spec in study.items()}
        return sweep({**specs, "seeds": 1}, tmp_path / "r.db", jobs=1, registry=registry).played

    assert played("") == 1
    assert played("extra: int = 1", ",extra=3") == 1
    assert played("extra: int = 1") == 0
    assert played("extra: int = 2") == 1
    assert played("extra: int = 2", ",extra=1") == 0
    assert len(read_results(tmp_path / "r.db").groups) == 3


@pytest.mark.filterwarnings("ignore:Some stored runs came from other versions")
def test_a_released_file_resumes_though_its_learners_have_gained_options(tmp_path):
    out = shutil.copy(ROOT / "tests" / "fixtures" / "results-ridge-v1.db", tmp_path)
    before = read_results(out).rows()
    study = {
        "learners": ["linucb", "cwoful"],
        "adversaries": "sniper:start=9",
        "horizons": 100,
        "seeds": 2,
    }
    assert [sweep(study, out, dry_run=dry).stored for dry in (True, False, False)] == [4] * 3
    assert read_results(out).rows() == before


def test_a_label_changes_no_key_and_no_number(tmp_path):
    study = {"learners": "sbe", "adversaries": "tie", "seeds": 2}
    sweep(study, tmp_path / "r.db", jobs=1)
    labelled = {**study, "learners": "sbe:label=Ours", "adversaries": "tie:label=Doubt"}
    assert sweep(labelled, tmp_path / "r.db").played == 0
    (group,) = read_results(tmp_path / "r.db").groups
    result = run("cube", "sbe:label=Ours", "tie:label=Doubt", seeds=2)
    assert (group.settings["learner"], group.settings["adversary"]) == ("Ours", "Doubt")
    assert (result.learner, result.adversary, result.regret) == ("Ours", "Doubt", group.regret)


def test_a_term_reaches_the_study_the_report_and_the_json(tmp_path):
    study = {"learners": [SBE()], "adversaries": "frontloaded", "max_shifts": (0.1, 1), "seeds": 1}
    sweep(study, tmp_path / "r.db", jobs=1)
    stored = read_results(tmp_path / "r.db")
    direct = run("cube", "sbe", "frontloaded", max_shift=0.1, seeds=1)
    assert stored.varying == ("max_shift",)
    assert (stored.rows()[0]["max_shift"], direct.to_dict()["max_shift"]) == (0.1, 0.1)
    assert stored.groups[0].regret == direct.regret != stored.groups[1].regret
    assert sweep({"adversaries": "frontloaded", "seeds": 1}, tmp_path / "r.db").played == 0
    with pytest.raises(TypeError, match='Did you mean "max_shift"'):
        run("cube", "sbe", max_shifts=2)


def test_a_study_takes_a_catalogues_own_noise_and_refuses_a_second(tmp_path):
    table = {"catalog": ROOT / "docs" / "snacks.csv", "reward": "stars", "rating_sd": 0.78}
    sweep({"problems": table, "seeds": 1}, tmp_path / "r.db", jobs=1)
    assert (
        read_results(tmp_path / "r.db")
        .groups[0]
        .settings["noise"]
        .startswith("gaussian:sigma=0.49")
    )
    with pytest.raises(InputError, match="rating_sd"):
        sweep({"problems": table, "noises": "gaussian"}, dry_run=True)
