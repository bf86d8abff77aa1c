import json
import shutil

import numpy as np
import pytest
from attrs import evolve
from scipy.stats import gmean, spearmanr

from banditlab import InputError, benchmark, run
from banditlab.experiments import BenchmarkResult, Interval, Standing
from banditlab.experiments.leaderboard import benchmarking, contests
from banditlab.experiments.leaderboard.standings import read_standings
from banditlab.experiments.leaderboard.suite import QUICK, SEEDS, SUITE, THREATS, problem_of
from banditlab.registry import Registry
from banditlab.report import figure, to_markdown
from banditlab.report.styles import STRONGEST
from tests import standings
from tests.support import ROOT, overlap

STORED, TUNED = read_standings()
EVENTS = {event.name: event for event in SUITE.events}
FIRST_FILE = ROOT / "tests" / "fixtures" / "benchmark-v1.jsonl"
STALE = "The standings are stale. Run: nox -s standings -- NAME"
PLUGIN = """
from attrs import frozen
from banditlab import Plan, hookimpl

@frozen
class Stay:
    def start(self, setting, rng):
        return Policy(setting.decision_set.argmax(rng.standard_normal(setting.decision_set.dim)))

class Policy:
    def __init__(self, action):
        self.action = action
    def plan(self):
        return Plan.single(self.action, 10**12)
    def observe(self, outcome):
        pass

@hookimpl
def banditlab_learners():
    return dict(stay=Stay)
"""


def agree(*regrets):
    return overlap(*((regret.low, regret.high) for regret in regrets))


def made_up(regrets):
    """Return the result with these (unattacked, attacked) regrets, by learner and event."""
    cells = [
        Standing(name, event, threat, *(Interval(r, r, r, SEEDS) for r in pair), "tie")
        for name, row in regrets.items()
        for event, pair in row.items()
        for threat in THREATS
    ]
    return BenchmarkResult(tuple(cells), ())


def test_every_entry_has_its_standings_and_the_page_shows_them():
    wanted = [(spec, event.name, t) for spec, event in standings.entries() for t in THREATS]
    assert [(each.learner, each.event, each.threat) for each in STORED] == wanted
    assert not any(each.crashed for each in STORED)
    assert standings.leaders() in standings.PAGE.read_text("utf-8")


@pytest.mark.parametrize("event", EVENTS)
def test_at_most_a_fifth_of_an_events_cells_are_no_better_than_random_play(event):
    cells = [each for each in STORED if each.event == event and each.regret]
    random = next(each.unattacked.mean for each in cells if each.learner == "uniform")
    assert np.mean([each.regret.mean >= 0.99 * random for each in cells]) <= 0.2


def test_quick_orders_our_learners_much_as_the_whole_track_does():
    whole, quick = (benchmark(quick=each).rankings["fixed"] for each in (False, True))
    for column, regrets in whole.items():
        assert spearmanr([*regrets.values()], [quick[column][n] for n in regrets])[0] > 0.85


FAMILIES = list(dict.fromkeys(each.learner.partition(":")[0] for each in STORED))


@pytest.mark.parametrize(("place", "name"), list(enumerate(FAMILIES)))
def test_a_stored_standing_replays(place, name):
    own = [each for each in STORED if each.learner.partition(":")[0] == name and each.regret]
    # Where some seeds are lost for good and others not, twenty tell too little.
    own = [each for each in own if each.regret.high < 1.3 * each.regret.low]
    each = own[7 * place % len(own)]
    event = EVENTS[each.event]
    terms = contests.terms_of(event, each.threat)
    result = run(problem_of(event), each.learner, each.adversary, seeds=SEEDS, **terms)
    assert agree(result.regret, each.regret), STALE
    assert agree(result.unattacked.regret, each.unattacked), STALE


def test_the_race_still_does_the_stored_harm(monkeypatch):
    monkeypatch.setattr(contests, "THREATS", ("strong",))
    monkeypatch.setattr(benchmarking, "read_standings", lambda path: ([], []))
    (played,) = benchmark(["linucb"], events=["catalogue"]).standings
    (stored,) = (s for s in STORED if evolve(played, **figures_of(s)) == s)
    assert agree(played.regret, stored.regret), STALE
    assert played.regret.low > 2 * played.unattacked.high


def figures_of(standing):
    return {name: getattr(standing, name) for name in ("regret", "unattacked", "adversary")}


def test_not_entering_a_track_costs_no_place_and_a_missed_event_counts_for_nobody():
    result = made_up(
        {
            "a": {"sphere": (1, 10), "dense": (4, 40), "d20": (1, 1e9), "cube": (5, 5)},
            "b": {"sphere": (9, 100), "dense": (1, 1)},
            "c": {"sphere": (2, 30), "dense": (8, 30), "d20": (1, 1)},
        }
    )
    assert result.ranking == ("b", "a", "c")
    assert result.rankings["fixed"]["weak"] == pytest.approx({"b": 10, "a": 20, "c": 30})
    assert list(result.rankings["fixed"]["unattacked"]) == ["a", "b", "c"]
    assert list(result.rankings["long"]["fakes"]) == ["a"]
    assert result.places["a"]["strong"] == 2
    fixed, _ = result.to_dict()["tracks"]
    assert (fixed["events"], fixed["frontiers"]["weak"]) == (["sphere", "dense"], ["a", "b"])


def test_the_report_ends_with_the_given_learners_places():
    result = made_up({"a": {"sphere": (1, 30)}, "b": {"sphere": (2, 10)}, "c": {"sphere": (3, 20)}})
    assert "Where it stands" not in to_markdown(result)
    places = to_markdown(evolve(result, given=("c",))).partition("Where it stands")[2]
    assert "| c | fixed | 3 of 3 | 2 of 3 | 2 of 3 | 2 of 3 |" in places
    assert "| a |" not in places


def test_the_picture_has_each_entry_at_its_regrets_and_the_given_one_in_red():
    made = figure(benchmark(["lints:label=Mine"], quick=True), title=False)
    assert [axes.get_title() for axes in made.axes] == [f"fixed track, {t}" for t in THREATS]
    lines = {line.get_label(): line for line in made.axes[1].lines}
    own = [s for s in STORED if (s.learner, s.threat) == ("lints", "strong") and s.event in QUICK]
    wanted = gmean([[each.unattacked.mean, each.regret.mean] for each in own])
    assert lines["Mine"].get_xydata()[0] == pytest.approx(wanted)
    assert [name for name, line in lines.items() if line.get_color() == STRONGEST] == ["Mine"]
    corners = lines.pop("frontier").get_xydata()
    points = np.vstack([line.get_xydata() for line in lines.values()])
    assert all((corners <= point).all(axis=1).any() for point in points)
    assert not any((points < corner).all(axis=1).any() for corner in corners)


def test_events_and_tracks_can_be_chosen(cli):
    shown = cli("benchmark --event long --event d20 --format json").json()
    assert {each["event"] for each in shown["standings"]} == {"d20", "cube", "sphere-long"}
    assert 'Did you mean "dense"' in cli("benchmark --event dence").err
    assert cli("benchmark --quick --event cube").code == cli("benchmark --suite 3").code == 2


def test_a_file_of_suite_1_opens_whole_and_is_left_as_it_was(cli, tmp_path):
    path = shutil.copy(FIRST_FILE, tmp_path / "benchmark.jsonl")
    held = [json.loads(line)[1] for line in FIRST_FILE.read_text().splitlines()[1:]]
    shown = cli("benchmark --suite 1 --format json").json()
    own = [each for each in shown["standings"] if each["given"]]
    for old, new in zip(held, own, strict=True):
        assert all(old[key] == new[key] for key in ("event", "threat", "adversary", "error"))
        assert (old["regret"] or {}).get("mean") == (new["regret"] or {}).get("mean")
    assert (shown["suite"], shown["budget"], len(shown["standings"])) == (1, 1000, 16 * 15)
    assert "learner 1 (given)" in cli("benchmark --suite 1").words
    assert "15 results of suite 1" in cli("benchmark --quick").words
    assert path.read_bytes() == FIRST_FILE.read_bytes()
    with pytest.raises(InputError, match="no longer played"):
        benchmark(["merit"], suite=1)


def test_it_resumes_after_an_interruption_and_starts_again_for_new_code(
    monkeypatch, write, tmp_path
):
    played, play, out = [], contests._play, shutil.copy(FIRST_FILE, tmp_path / "journal")

    def counted(contest, *rest):
        played.append(contest.threat)
        if len(played) == 2:
            raise KeyboardInterrupt
        return play(contest, *rest)

    def stand(source=PLUGIN):
        registry = Registry([write("p.py", source)])
        events = ["catalogue", "fresh"]
        return benchmark(["stay:label=Ours"], events=events, out=out, registry=registry)

    monkeypatch.setattr(contests, "_play", counted)
    with pytest.raises(KeyboardInterrupt):
        stand()
    out.write_bytes(out.read_bytes() + b'["half a li')
    result = stand()
    assert stand() == result
    assert played == ["weak", "strong", "strong", "fakes"]
    entered, absent = [each for each in result.standings if each.learner == "Ours"][::3]
    assert (entered.regret, entered.adversary) == (entered.unattacked, "none")
    assert "fresh: Stay needs a fixed set" in to_markdown(result)
    assert not absent.crashed
    assert ["Ours" in track["weak"] for track in result.rankings.values()] == [True, False]
    assert out.read_bytes().startswith(FIRST_FILE.read_bytes())
    stand(PLUGIN + "# edited")
    assert len(played) == 7
