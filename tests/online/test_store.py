"""Several workers on one store are one agent."""

import io
import os
import pickle
import sqlite3
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import attrs
import numpy as np
import pytest

from banditlab import Agent, Catalog, InputError, StoreError
from banditlab.geometry import Hypercube, Subsets
from banditlab.online import current_setting
from banditlab.online.store import database, replica, worker
from tests.online.crowd import soak
from tests.online.postgres import PASSWORD
from tests.online.rounds import ITEMS, agent_of, play, play_widely, rate, saved
from tests.support import ROOT, Diamond, Script

FIXTURES = ROOT / "tests" / "fixtures"


class Rota:
    """Gives each call to another worker, and now and then to a new one."""

    def __init__(self, make):
        self._make, self._workers = make, [make() for _ in range(3)]
        self._rng = np.random.default_rng(0)

    def __getattr__(self, name):
        turn = self._rng.integers(3)
        if self._rng.random() < 0.02:
            self._workers[turn] = self._make()
        return getattr(self._workers[turn], name)


def sql(file, statement):
    with closing(sqlite3.connect(file, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


@pytest.fixture
def often(monkeypatch):
    monkeypatch.setattr(worker, "_BETWEEN_SNAPSHOTS", 40)


@pytest.mark.parametrize("options", [{}, {"expired_reward": 1, "max_open": 12}])
@pytest.mark.parametrize("learner", ["steady", "lints"])
def test_workers_that_take_turns_decide_as_one_process_does(store, often, learner, options):
    alone = agent_of(learner, **options)
    many = Rota(lambda: agent_of(learner, store=store, **options))
    assert play_widely(many, 12, "a") == play_widely(alone, 12, "a")
    assert many.open_decisions == alone.open_decisions
    assert many.estimates().rewards == pytest.approx(alone.estimates().rewards, abs=1e-9)


@pytest.mark.parametrize(
    ("learner", "decision_set"),
    [
        ("sbe:zeta=2", ITEMS),
        ("barbar:multiplier=0.3", ITEMS),
        ("sbe:zeta=2", Diamond()),
        ("steady", Subsets(20, 5)),
    ],
)
def test_so_do_learners_that_only_plan_and_sets_without_names(file, often, learner, decision_set):
    many = Rota(lambda: agent_of(learner, decision_set, store=file))
    assert play(many, 70) == play(agent_of(learner, decision_set), 70)


def test_new_axes_are_the_same_on_a_processor_that_would_choose_others(file, monkeypatch):
    flat = Catalog([[0, 0, 0], [1, 0, 0], [2, 0, 0]], "abc")
    first, second, alone = (agent_of("lints", flat, store=s) for s in (file, file, None))
    for agent in (first, alone):
        agent.add_items({"d": [1, 1, 0]})
        rate(agent, 30, lambda d: 2 + d.action[1], np.random.default_rng(0))
        decision = agent.ask(actions=[[0, 0, 1]])
    spanning = current_setting.spanning

    def mirrored(frame, actions):
        wider = spanning(frame, actions)
        signs = np.where(np.arange(wider.dim) < frame.dim, 1, -1)
        return frame if wider is frame else attrs.evolve(wider, to_local=wider.to_local * signs)

    monkeypatch.setattr(current_setting, "spanning", mirrored)
    for agent in (second, alone):
        agent.tell(decision, 5)
    ours, theirs = (a.estimates(actions=np.eye(3)).rewards for a in (second, alone))
    assert ours == pytest.approx(theirs, abs=1e-9)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_killed_and_forked_workers_lose_no_answer_and_credit_none_wrongly(store, tmp_path):
    assert soak(store, tmp_path / "notes", "lints", 0, 400, between_kills=50)[1] >= 3


def test_workers_that_create_a_store_at_once_share_it_and_so_do_threads(store):
    with ThreadPoolExecutor(4) as pool:
        agents = list(pool.map(lambda _: agent_of("lints", store=store), range(4)))
        ids = pool.map(lambda n: agents[n % 3].ask().id, range(40))
    assert sorted(ids) == list(range(1, 41))


def test_history_has_each_decision_and_its_first_answer(store):
    first, second = (agent_of("steady", store=store, max_open=3) for _ in range(2))
    decisions = [first.ask() for _ in range(5)]
    assert first.tell_many([(3, 4.5), (3, 1), (1, 2), (1, 3)]) == [True, False, False, False]
    assert second.tell_many({3: 4.5, 5: 5, 1: 4}) == [False, True, False]
    rows = list(second.history())
    assert [(r["id"], r["item"], r["action"], r["probability"]) for r in rows] == [
        (d.id, d.item, d.action.tolist(), d.probability) for d in decisions
    ]
    assert [row["reward"] for row in rows] == [2, None, 4.5, None, 5]
    assert [row["counted"] for row in rows] == [False, False, True, False, True]
    assert rows[2]["asked"] <= rows[2]["answered"]
    assert list(first.history(since=4)) == rows[3:]


def test_names_stay_text(store):
    names = ["'); DROP TABLE banditlab_journal; --", "?%s\0", "\ud800é"]
    agent = agent_of("lints", Catalog(np.eye(3), names), store=store)
    for name in names:
        agent.ask(available=[name], visitor=name)
    assert [row["item"] for row in agent.history()] == names


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"learner": "oful"}, "holds another agent.*lints.*not oful"),
        ({"learner": "lints:inflation=3"}, "holds another agent"),
        ({"reward_range": (0, 5)}, r"reward_range=\(1.0, 5.0\), not \(0.0, 5.0\)"),
        ({"max_open": 7, "rating_sd": 1}, "max_open=100000, not 7; rating_sd=None, not 1"),
        ({"decision_set": Catalog(ITEMS.features[:3], ITEMS.names[:3])}, 'lacks "honey"'),
        ({"decision_set": Catalog(ITEMS.features + 1, ITEMS.names)}, 'changes "honey"'),
        ({"decision_set": Hypercube(2)}, "holds another agent"),
    ],
)
def test_other_terms_are_refused(file, other, message):
    agent_of("lints", store=file)
    with pytest.raises(InputError, match=message):
        agent_of(**{"learner": "lints", **other}, store=file)


def test_a_worker_may_restart_with_any_catalogue_that_the_agent_has_had(store):
    agent = agent_of("lints", store=store)
    agent.add_items({"figs": [2, 2]})
    agent.remove_items(["tea"])
    between = Catalog([[2, 2], *ITEMS.features], ["figs", *ITEMS.names])
    for catalog in (ITEMS, between):
        joined = agent_of("lints", catalog, store=store, seed=9)
        assert joined.estimates().items == ("jam", "oats", "honey", "figs")


def test_opening_replays_only_since_a_snapshot_and_few_are_kept(file, often, monkeypatch):
    rate(agent_of("lints", store=file), 400, lambda _: 3, np.random.default_rng(0))
    read, seen = replica.read, []
    monkeypatch.setattr(replica, "read", lambda *given: seen.append(1) or read(*given))
    assert agent_of("lints", store=file).ask().id == 401
    assert len(seen) <= 40
    assert len(sql(file, "SELECT position FROM banditlab_snapshots")) <= 6


def test_a_worker_that_was_idle_for_long_catches_up(store):
    idle, busy = (agent_of("lints", store=store) for _ in range(2))
    for _ in range(130):
        busy.tell_many([(decision, 1 + decision.id % 5) for decision in busy.ask_many(4)])
    assert idle.ask().id == 521
    assert (idle.estimates().rewards == busy.estimates().rewards).all()


def test_a_full_database_refuses_and_then_the_agent_goes_on_as_if_not_asked(file):
    agent, alone = agent_of("lints", store=file), agent_of("lints")
    assert play(agent, 5) == play(alone, 5)
    agent._keeper._home.database.run("PRAGMA max_page_count = 1")
    with pytest.raises(StoreError, match=r"shop\.db cannot be used: database or disk is full"):
        agent.learn_from([("tea", 5)] * 3000)
    assert play(agent, 20) == play(alone, 20)


def test_a_database_that_stays_locked_is_reported(file, monkeypatch):
    monkeypatch.setattr("banditlab.online.store.sqlite.PATIENCE", 0.05)
    agent = agent_of("lints", store=file)
    with closing(sqlite3.connect(file, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StoreError, match="locked"):
            agent.ask()
    assert agent.ask().id == 1


def test_an_answer_whose_commit_was_not_heard_of_can_be_told_again(store, monkeypatch):
    agent, alone = agent_of("lints", store=store), agent_of("lints")
    alone.tell(alone.ask(), 5)
    decision, run = agent.ask(), database.Database.run

    def deaf(self, statement, *values):
        rows = run(self, statement, *values)
        if statement == "COMMIT":
            raise StoreError("cut off")
        return rows

    with monkeypatch.context() as patch:
        patch.setattr(database.Database, "run", deaf)
        with pytest.raises(StoreError):
            agent.tell(decision, 5)
    assert not agent.tell(decision, 5)
    assert (agent.estimates().rewards == alone.estimates().rewards).all()


def test_a_server_that_crashes_is_reported_and_then_used_again(postgres):
    url, alone = postgres.new_store(), agent_of("lints")
    agent, idle = (agent_of("lints", store=url) for _ in range(2))
    assert play(agent, 10) == play(alone, 10)
    assert idle.open_decisions == alone.open_decisions
    postgres.crash()
    try:
        for call in (agent.ask, agent.estimates, lambda: agent_of("lints", store=url)):
            with pytest.raises(StoreError, match=r"owner@127\.0\.0\.1.* cannot be used") as error:
                call()
            assert PASSWORD not in "".join(traceback.format_exception(error.value))
    finally:
        postgres.start()
    assert play(idle, 5) + play(agent, 5) == play(alone, 10)


def test_a_server_that_refuses_a_write_loses_nothing(postgres):
    agent, alone = agent_of("lints", store=(url := postgres.new_store())), agent_of("lints")
    postgres.run("ALTER TABLE banditlab_journal ADD CONSTRAINT cap CHECK (position < 2)", url)
    with pytest.raises(StoreError, match="cap"):
        agent.ask()
    postgres.run("ALTER TABLE banditlab_journal DROP CONSTRAINT cap", url)
    assert play(agent, 10) == play(alone, 10)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://{}/postgres?password=wrong&horse",
        "postgresql://owner:wrong@horse@{}/postgres",
        "postgresql://owner:wrong/horse@{}/postgres",
        "postgresql://owner:wrong?horse@{}/postgres",
        "postgresql://owner:horse%zz@{}/postgres",
        "postgresql://owner:horse/postgres",
        "postgresql:/owner:horse@{}/postgres",
        "mysql://owner:horse@{}/shop",
        "host={} password=horse",
    ],
)
def test_a_malformed_url_is_refused_unseen_and_untried(url, monkeypatch):
    monkeypatch.setattr(database.Database, "_attempt", lambda *_: pytest.fail("it connected"))
    with pytest.raises(InputError) as error:
        agent_of(store=url.format("127.0.0.1"))
    assert "horse" not in "".join(traceback.format_exception(error.value))


@pytest.mark.parametrize("url", ["postgresql://owner:{1}@{0}", "postgres://owner@{}?password={}"])
def test_a_wrong_password_is_reported_and_not_shown(postgres, url):
    with pytest.raises(StoreError, match="authentication failed") as error:
        agent_of(store=url.format(f"127.0.0.1:{postgres.port}/postgres", PASSWORD[3:]))
    assert PASSWORD[3:] not in "".join(traceback.format_exception(error.value))


def test_no_saved_file_holds_a_password(postgres):
    agent = agent_of("lints", store=postgres.new_store())
    assert PASSWORD.encode() not in saved(agent)
    with pytest.raises(InputError, match="PGPASSWORD"):
        pickle.dumps(agent)


def test_a_pickle_is_another_worker_and_a_saved_file_is_an_agent_apart(file):
    agent = agent_of("lints", store=file)
    other, apart = pickle.loads(pickle.dumps(agent)), Agent.load(io.BytesIO(saved(agent)))
    assert [each.ask().id for each in (agent, other, apart, agent)] == [1, 2, 1, 3]


@pytest.mark.parametrize("name", ["agents-v1/sbe", "agents-v1/lints", "agents-v2/lints"])
def test_a_saved_agent_moves_into_a_store(file, name):
    path = FIXTURES / f"{name}.json"
    first, second, alone = (Agent.load(path, store=s) for s in (file, file, None))
    if "lints" in name:
        assert first.estimates().rewards == pytest.approx(alone.estimates().rewards)
    assert play(first, 9) + play(second, 9) == play(alone, 18)


def test_the_store_of_a_version_1_agent_still_opens_after_its_items_have_changed(file):
    path = FIXTURES / "agents-v1" / "lints.json"
    agent = Agent.load(path, store=file)
    agent.add_items({"new": [2, 200]})
    agent.learn_from([("new", 3)])  # which takes a snapshot
    agent.tell(decision := agent.ask(), 3)
    assert agent.retract(decisions=[decision]) == 1
    for other in (Agent.load(path, store=file), pickle.loads(pickle.dumps(agent))):
        assert other.estimates().items == (*ITEMS.names, "new")


def test_a_store_that_is_restored_from_a_backup_is_followed(file):
    agent, other = (agent_of("lints", store=file) for _ in range(2))
    assert [agent.ask().id for _ in range(3)] == [1, 2, 3]
    sql(file, "DELETE FROM banditlab_journal WHERE position > 1")
    shown = [other.ask(available=["jam"]) for _ in range(4)]
    assert agent.tell(shown[0], 3)
    assert agent.open_decisions == (2, 3, 4)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE banditlab_store SET format = 2", "newer banditlab"),
        ("DELETE FROM banditlab_store", "damaged"),
        ("DELETE FROM banditlab_snapshots", "damaged"),
        ("UPDATE banditlab_snapshots SET agent = x'00'", "damaged"),
        ("DELETE FROM banditlab_journal WHERE position = 3", "entry 3 is missing"),
        ("UPDATE banditlab_journal SET data = '[]' WHERE position = 3", "entry 3 makes no sense"),
        ("UPDATE banditlab_journal SET kind = 'retract' WHERE position = 3", "damaged"),
        ("DROP TABLE banditlab_store", "another database"),
    ],
)
def test_a_newer_or_damaged_store_is_refused(file, statement, message):
    play(agent_of("lints", store=file), 5)
    sql(file, statement)
    with pytest.raises((InputError, StoreError), match=message):
        agent_of("lints", store=file)


def test_what_cannot_be_a_store_is_refused_and_left_alone(tmp_path, file):
    agent_of().save(path := tmp_path / "agent.json")
    for store, message in [(path, r"Agent\.load"), (":memory:", "path"), (5, "path")]:
        with pytest.raises(InputError, match=message):
            agent_of(store=store)
    assert path.read_bytes() == saved(agent_of())
    with pytest.raises(StoreError, match="unable to open"):
        agent_of(store=tmp_path / "no" / "shop.db")
    with pytest.raises(InputError, match="cannot be saved"):
        agent_of(Script(), store=file)
    with pytest.raises(InputError, match="history needs a store"):
        agent_of().history()


def test_a_deleted_file_takes_no_more_answers(file):
    decision = (agent := agent_of("lints", store=file)).ask()
    os.remove(file)  # noqa: PTH107
    for _ in range(2):
        with pytest.raises(StoreError, match="No such file"):
            agent.tell(decision, 3)


@pytest.mark.parametrize("stored", [False, True])
def test_a_decision_of_another_agent_is_refused(file, stored):
    agent, other = agent_of("lints", store=file if stored else None), agent_of("lints")
    own = agent.ask(available=["tea"]), agent.ask(actions=[[1, 2]])
    agent = agent if stored else Agent.load(io.BytesIO(saved(agent)))
    with pytest.raises(InputError, match="showed 'tea', but this one has 'jam'"):
        agent.tell(other.ask(available=["jam"]), 3)
    with pytest.raises(InputError, match="showed a row, but this one has another"):
        agent.tell_many([(own[0], 3), (other.ask(actions=[[1, 3]]), 3)])
    own[1].action[:] = 0
    assert agent.tell_many((decision, 3) for decision in own) == [True, True]


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ([(1, 3), (2, 9)], "Answer 2: The reward 9"),
        ([(1, 3), (1, 3)], "already answered"),
        ([(1, 3), (7, 3)], "no decision with the id 7"),
        ([(1, 3), 2], r"Answer 2 must be \(decision, reward\)"),
        (1, "must be a list"),
    ],
)
def test_tell_many_takes_all_or_none(answers, message):
    (agent := agent_of("lints")).ask_many(2)
    before = saved(agent)
    with pytest.raises(InputError, match=message):
        agent.tell_many(answers)
    assert saved(agent) == before
