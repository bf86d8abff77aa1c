"""The notes under a report lead with the one that matters, and idle runs are played once."""

import pickle

import pytest

from banditlab import attack, breakdown, compare, hijack, run, simulate
from banditlab.errors import BanditlabWarning
from banditlab.experiments.trials import Trial, notes_of
from banditlab.files import fit_catalog
from banditlab.model.notes import Caution, Failure, Routine, ranked
from banditlab.report import save_html
from banditlab_baselines import Thompson
from banditlab_zoo import NoAttack, Sniper
from tests.support import CUBE

# The line through these ratings rises, so the fit prefers d, though b is rated best.
MISFIT = "name,size,stars\na,1,1\nb,2,5\nc,3,3\nd,4,4\n"
MISFIT_FLAGS = "--catalog items.csv --reward stars --seeds 2 --jobs 1"


def test_notes_go_by_weight_then_by_order_and_stand_once_at_their_heaviest():
    class Foreign(str):
        pass

    notes = Routine("e"), "a", Foreign("c"), Caution("b"), "d", Failure("a"), Routine("e")
    assert ranked(*notes) == tuple("abcde")
    assert ranked(*pickle.loads(pickle.dumps(notes[3:]))) == tuple("abde")


def test_many_routine_notes_do_not_crowd_out_a_warning():
    class Wordy:
        notes = (*(Routine(n) for n in range(50)), Caution("late"))

    assert notes_of([Trial((Wordy,))])[0] == "late"


@pytest.mark.parametrize("form", ["table", "json", "csv", "markdown", "latex"])
def test_every_format_has_the_failure_then_the_misfit_then_the_learner_then_routine(
    cli, write, form
):
    write("items.csv", MISFIT)
    done = cli(f"run --learner barbar --horizon 100 {MISFIT_FLAGS} --format {form}")
    text = " ".join((done.err if form == "csv" else done.out).split())
    phrases = "fails unattacked", "disagree with the fit", "BARBAR never", "are normalised"
    places = [text.rindex(phrase) for phrase in phrases]  # reading the file warns too
    assert places == sorted(places)
    assert form == "json" or text.index("Warning") < places[0] < places[1] < text.index("Note")


@pytest.mark.parametrize(
    "play",
    [
        lambda **terms: run(CUBE, "uniform", **terms),
        lambda **terms: attack(CUBE, "uniform", effort=0.1, **terms),
        lambda **terms: breakdown(CUBE, "uniform", **terms),
        lambda **terms: compare(CUBE, ["sbe", "uniform"], ["sniper", "none"], **terms),
    ],
)
def test_every_experiment_leads_with_a_learner_that_fails_unattacked(play):
    result = play(horizon=100, seeds=2)
    assert [n for n in result.notes if "fails unattacked" in n] == [result.notes[0]]
    assert result.to_dict()["notes"] == list(result.notes)
    assert {type(note) for note in result.to_dict()["notes"]} == {str}


def test_a_warning_that_learners_share_is_given_once():
    result = compare(CUBE, ["sbe", "uniform"], horizon=100, seeds=2, effort=0.1)
    (failure,) = [note for note in result.notes if "fails unattacked" in note]
    assert failure.startswith("sbe, uniform: ")


def test_hijack_leads_with_a_warning_about_the_log(write, tmp_path):
    log = write("log.csv", "item,stars\na,1\na,2\nb,5\nb,4\nc,3\nc,3\n")
    with pytest.warns(BanditlabWarning, match="say little"):
        problem = fit_catalog(log, "stars", item="item", truth="observed")
    result = hijack(problem, ["thompson"], promote="a", horizon=200, seeds=2, effort=0.1)
    assert "say little" in result.to_dict()["notes"][0]
    save_html(result, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert page.count("say little") == 1
    assert page.index("say little") < page.index("<table>")


@pytest.mark.parametrize(
    ("adversary", "terms", "plays"),
    [
        (NoAttack(), {}, 3),
        (NoAttack(), {"threat": "strong"}, 3),
        (Sniper(), {"budget": 0, "threat": "bots"}, 3),
        (NoAttack(), {"threat": "fakes"}, 6),
        (Sniper(), {}, 6),
    ],
)
def test_a_run_is_played_once_if_the_adversary_cannot_change_it(adversary, terms, plays):
    ticks, terms = [], {"horizon": 1e4, **terms}
    result = run(CUBE, Thompson(), adversary, seeds=3, progress=lambda *t: ticks.append(t), **terms)
    assert ticks[-1] == (plays, plays)
    for trial, against in ((result.attacked, adversary), (result.unattacked, None)):
        alone = [simulate(CUBE, Thompson(), against, seed=seed, **terms) for seed in range(3)]
        assert list(trial.runs) == alone


@pytest.mark.parametrize("play", [attack, lambda p, one, **terms: compare(p, [one], **terms)])
def test_with_no_budget_all_adversaries_share_the_unattacked_runs(play):
    ticks = []
    play(CUBE, "oful", budget=0, horizon=1e4, seeds=3, progress=lambda *tick: ticks.append(tick))
    assert ticks[-1] == (3, 3)
