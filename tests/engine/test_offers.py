import tracemalloc
from collections import Counter

import numpy as np
import pytest
from attrs import evolve, frozen
from scipy import stats

from banditlab import (
    Attack,
    Catalog,
    GaussianNoise,
    InputError,
    PluginError,
    Problem,
    adapt,
    breakdown,
    read_results,
    run,
    simulate,
    sweep,
)
from banditlab.capabilities import compiling
from banditlab.geometry.offers import random_items
from banditlab.noise import NoNoise
from banditlab.problems import Fresh
from banditlab.registry import default_registry
from banditlab_baselines import CWOFUL, LinTS, LinUCB
from tests.machines import streams
from tests.support import CUBE, ROOT, TRIANGLE, Spy

FRESH = Fresh().build(GaussianNoise(0.1))
CHOOSERS = ["linucb", "lints", "cwoful", "uniform", "steady"]


class First:
    """Always chooses the first action on offer, and keeps what it met."""

    def __init__(self, private=False, row=0):
        self.private, self.row, self.offers, self.rewards = private, row, [], []

    def start(self, setting, rng):
        raise NotImplementedError

    def start_offers(self, setting, rng):
        rng.random(self.row)
        return self

    def choose(self, offer):
        self.offers.append(offer.copy())
        return self.row

    def observe_one(self, action, reward):
        self.rewards.append(reward)


@frozen
class Mirror:
    rounds: int | None = 7

    def attack(self, view):
        return Attack(lambda actions: -view.problem.means(actions), self.rounds)


def test_regret_counts_against_the_best_on_offer_and_all_learners_meet_the_same_offers():
    one, other = First(), First(row=3)
    result = simulate(FRESH, one, Mirror(), horizon=300, seed=4)
    simulate(FRESH, other, horizon=500, seed=4)
    assert np.array_equal(one.offers, other.offers[:300])
    means = np.array(one.offers) @ FRESH.theta
    gaps = means.max(axis=1) - means[:, 0]
    assert result.regret == pytest.approx(gaps.sum())
    assert result.final_gap == pytest.approx(np.sort(gaps[-30:])[15])
    assert (
        stats.kstest(np.ravel(other.offers), stats.uniform(-(5**-0.5), 2 * 5**-0.5).cdf).pvalue
        > 1e-5
    )


@pytest.mark.parametrize("rounds", [None, 7, 1000])
@pytest.mark.parametrize(("threat", "private"), [("weak", True), ("weak", False), ("strong", True)])
def test_a_weak_adversary_pays_for_the_whole_offer_of_a_private_draw(threat, private, rounds):
    learner = First(private)
    result = simulate(
        evolve(FRESH, noise=NoNoise()), learner, Mirror(rounds), horizon=60, threat=threat
    )
    sizes = np.abs(np.array(learner.offers) @ FRESH.theta)
    costs = sizes.max(axis=1) if private and threat == "weak" else sizes[:, 0]
    assert result.spent == pytest.approx(costs.sum())
    assert learner.rewards == pytest.approx([0] * 60)


@pytest.mark.parametrize(("count", "size"), [(5, 2), (5, 4), (70, 69)])
def test_every_set_of_items_is_offered_equally_often(count, size):
    source = random_items(Catalog(np.arange(count)[:, np.newaxis]), size)
    offers = Counter(map(frozenset, source.draw(8000, np.random.default_rng(0))[..., 0].tolist()))
    assert {len(offer) for offer in offers} == {size}
    assert len(offers) == {2: 10, 4: 5, 69: 70}[size]
    assert stats.chisquare(list(offers.values())).pvalue > 1e-5


@pytest.mark.parametrize("learner", CHOOSERS)
@pytest.mark.parametrize(
    ("problem", "adversary", "terms"),
    [
        (FRESH, "frontloaded:stop=90", {"max_shift": 2}),
        (FRESH, "random", {"threat": "fakes"}),
        (CUBE, "sniper", {"offer": 5}),
        (CUBE, "ace", {"offer": 5, "threat": "strong"}),
    ],
)
def test_a_compiled_loop_makes_the_choices_of_single_rounds(
    learner, problem, adversary, terms, monkeypatch
):
    monkeypatch.setattr(compiling, "_WORTH_COMPILING", 0)
    players = default_registry().learner(learner), default_registry().adversary(adversary)
    fast, plain = (
        simulate(problem, *players, horizon=400, budget=120.5, engine=engine, **terms)
        for engine in ("blocks", "rounds")
    )
    assert fast.curve.regret == pytest.approx(plain.curve.regret)
    assert fast.spent == pytest.approx(plain.spent)


def test_cwoful_on_offers_is_the_textbook_loop():
    witness = First()
    simulate(evolve(FRESH, noise=NoNoise()), witness, horizon=600)
    gram, moment, regret = np.eye(5), np.zeros(5), 0.0
    for turn, offer in enumerate(witness.offers):
        inverse, means = np.linalg.inv(gram), offer @ FRESH.theta
        widths = np.sqrt(np.einsum("ij,jk,ik->i", offer, inverse, offer))
        arm = (offer @ inverse @ moment + 1.5 * widths).argmax()
        weight = min(1, 0.2 / widths[arm])
        gram += weight * np.outer(offer[arm], offer[arm])
        moment += weight * offer[arm] * (-means[arm] if turn < 50 else means[arm])
        regret += means.max() - means[arm]
    players = CWOFUL(radius=1.5, alpha=0.2), "frontloaded:stop=50"
    result = run(FRESH, *players, noise="none", horizon=600, max_shift=2, seeds=1)
    assert result.regret.mean == pytest.approx(regret)


@pytest.mark.parametrize(
    ("learner", "adversary"),
    [
        ("linucb", "sniper"),
        ("lints", "greedy"),
        ("cwoful", "targeted"),
        ("uniform", "tie"),
        ("steady", "none"),
    ],
)
def test_offering_the_whole_set_agrees_with_the_fixed_set(learner, adversary):
    samples = [
        [
            each.regret
            for each in run(
                TRIANGLE, learner, adversary, horizon=500, budget=40, seeds=140, **terms
            ).runs
        ]
        for terms in ({"offer": 3}, {"seed": 140})
    ]
    assert stats.ks_2samp(*samples, method="asymp").pvalue > 1e-5


@pytest.mark.usefixtures("forked_workers")
def test_the_published_table_is_reproduced_from_the_manuals_study(tmp_path):
    sweep(ROOT / "docs" / "fresh.toml", tmp_path / "r.db", jobs=1)  # each worker would compile
    found = {
        (group.settings["learner"], group.settings["adversary"]): group.regret
        for group in read_results(tmp_path / "r.db").groups
    }
    published = {"OFUL": (9.56, 1276.5), "greedy": (3.71, 1413.8), "CW-OFUL": (21.86, 1110.9)}
    for learner, figures in published.items():
        for adversary, figure in zip(("C = 0", "C = 450"), figures, strict=True):
            regret = found[learner, adversary]
            # Their mean has a sampling error as large as ours. Unknown draws must all pass.
            widths = 2**0.5 if streams.are_the_manuals() else 3
            error = max(0.05 * figure, widths * (regret.high - regret.mean))
            assert regret.mean == pytest.approx(figure, abs=error)


def test_steady_learns_as_fast_as_cwoful_there_and_recovers_sooner():
    terms = {"horizon": 1e4, "budget": 1e9, "max_shift": 2, "seeds": 16}
    result = run(FRESH, "steady", "frontloaded:stop=450", **terms)
    assert result.unattacked.regret.mean <= 30
    assert result.regret.mean <= 700


def test_an_adapted_policy_sees_each_offer_in_the_array_that_it_was_made_with():
    class Knowing:
        def __init__(self, arms, rng):
            self.arms = arms

        def select(self, arms):
            return int((arms @ FRESH.theta).argmax())

        def update(self, arm, reward):
            assert reward == pytest.approx(self.arms[arm] @ FRESH.theta)

    assert run(FRESH, adapt(Knowing), noise="none", horizon=50, seeds=1).regret.mean == 0


@frozen
class Pairs:
    """A third party's offers, outside the unit ball."""

    shape: tuple = (2, 2)

    def draw(self, rounds, rng):
        return np.resize(np.eye(2) * 4, (rounds, *self.shape))


class Coin:
    """Noise that cannot be drawn ahead."""

    def totals(self, means, counts, rng):
        return rng.binomial(counts, means).astype(float)


def test_a_plugins_offers_are_normalised_and_work_under_any_noise():
    problem = Problem(Catalog(np.eye(2) * 4), [0.2, 0.7], Coin(), offers=Pairs())
    learner = First()
    assert simulate(problem, learner, horizon=500).regret == pytest.approx(500 * 0.5)
    assert set(np.round(learner.rewards, 12)) == {0, 1}
    assert simulate(problem, LinTS(), horizon=600).final_gap == 0
    with pytest.raises(PluginError, match=r"Pairs .* shape"):
        simulate(evolve(problem, offers=Pairs((2, 3))), First(), horizon=5)
    with pytest.raises(PluginError, match="chose 2"):
        simulate(problem, First(row=2), horizon=5)


@pytest.mark.parametrize("name", ["sniper", "greedy", "topn", "hide", "ace", "strike:spare=true"])
def test_an_attack_on_particular_actions_refuses_fresh_ones_and_takes_recurring_ones(name):
    with pytest.raises(InputError, match="makes no sense"):
        run(FRESH, "linucb", name, horizon=9, seeds=1)
    assert run(TRIANGLE, "linucb", name, horizon=200, seeds=3, offer=2).attacked.spent > 0


def test_breakdown_prices_an_attack_on_offers():
    result = breakdown(FRESH, "linucb:radius=1", "frontloaded", horizon=1000, seeds=4, max_shift=2)
    assert 10 < result.budget < 1000
    assert result.trials[0].on_best == 4


def test_memory_does_not_grow_with_the_horizon():
    peaks = []
    for horizon in (1000, 30_000, 150_000):
        tracemalloc.start()
        simulate(FRESH, LinUCB(), Mirror(10**9), horizon=horizon, budget=1e9)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]


@pytest.mark.parametrize(("problem", "new_sets"), [("cube", 1), ("sphere", 3)])
def test_redrawing_gives_each_seed_its_own_instance_which_all_learners_share(problem, new_sets):
    met = []
    for learner in ("sbe", "oful"):
        spy = Spy()
        run(problem, learner, spy, horizon=1, seeds=3, redraw=True)
        met.append([(*view.problem.theta,) for view in spy.views])
        assert len({view.problem.decision_set for view in spy.views}) == new_sets
    assert met[0] == met[1]
    assert len(set(met[0])) == 3
    assert np.linalg.norm(met[0], axis=1) == pytest.approx(1)
