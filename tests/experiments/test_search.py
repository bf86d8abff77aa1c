from types import SimpleNamespace

import numpy as np
import pytest
from attrs import frozen

from banditlab import Attack, Plan, attack, breakdown, compare, hookimpl, run
from banditlab.registry import Registry
from tests.machines import streams
from tests.support import CORNERS, CUBE, QUIET_TRIANGLE, Script

WORST, _, BEST = CORNERS


def registry_with(**adversaries):
    return Registry([SimpleNamespace(banditlab_adversaries=hookimpl(lambda: adversaries))])


def zoo_of(*names):
    registry = Registry()
    registry.entries = tuple(
        e for e in registry.entries if e.kind != "adversary" or e.name in names
    )
    return registry


@pytest.mark.parametrize(
    ("problem", "terms", "known"),
    [
        ("cube", {"threat": "strong", "budget": 1e4}, 1.3e12),
        ("cube", {"budget": 1e6}, 2.4e7),
        ("sphere", {"budget": 1e6}, 4.5e7),
    ],
)
def test_it_matches_the_known_attacks_on_sbe_with_a_spec_that_replays(problem, terms, known):
    result = attack(problem, "sbe", horizon=1e12, **terms)
    same = streams.are_the_manuals()
    if same or problem != "sphere":  # whose points are drawn, and so change with the streams
        assert result.regret.high >= (known if same else 0.8 * known)
        assert result.regret.mean > 2 * result.zoo.regret.mean
    assert run(problem, "sbe", result.adversary, horizon=1e12, **terms).runs == result.attacked.runs


def test_it_buries_the_many_good_points_of_a_dense_set_that_is_no_catalogue():
    terms = {"horizon": 3000, "budget": 50, "threat": "strong", "noise": "gaussian:sigma=0.3"}
    dense, terms = "sphere:dim=3,points=200", {**terms, "seeds": 4}
    named = run(dense, "thompson", "bury:aim=0.1", **terms).regret
    found = attack(dense, "thompson", effort=0.1, registry=zoo_of("topn", "bury"), **terms)
    assert found.regret.high >= named.mean


def test_breakdown_finds_the_late_attack_on_sbe_and_names_it():
    terms = {"horizon": 1e12, "threat": "strong"}
    # A short search has its share of luck, so under other streams it gets more tries.
    most, tries = (362, 1) if streams.are_the_manuals() else (440, 4)
    for attempt in range(tries):
        terms["seed"] = 20 * attempt
        if (result := breakdown(CUBE, "sbe", effort=0.5, **terms)).budget <= most:
            break
    assert result.budget <= most
    assert "not a floor" in " ".join(result.notes)
    assert breakdown(CUBE, "sbe", result.adversary, **terms).budget == result.budget


@frozen
class Credulous:
    """Reads only its seventh plan, and leaves the best action if that lost over 31.5 in all."""

    def start(self, setting, rng):
        policy = Script(Plan.single(BEST, 100))

        def plan():
            done = policy.outcomes
            if len(done) < 7:
                return Plan.single(BEST, 10 * 3 ** len(done))
            fooled = 0.72 * done[6].counts[0] - done[6].totals[0] > 31.5
            return Plan.single(WORST if fooled else BEST, 10**6)

        policy.plan = plan
        return policy


def test_the_search_finds_the_one_plan_that_a_strangers_learner_listens_to():
    result = attack(QUIET_TRIANGLE, Credulous(), budget=40, seeds=2, effort=0.5)
    assert result.regret.mean == pytest.approx(0.48 * (10**6 - 10_930))
    assert result.zoo.regret.mean == 0
    assert 31.5 < breakdown(QUIET_TRIANGLE, Credulous(), seeds=2, effort=0.5).budget <= 31.5 * 1.02


@frozen
class Knocker:
    """Shifts by a given amount, and offers others."""

    knock: float = 0.0

    def attack(self, view):
        return Attack(lambda actions: np.full(len(actions), self.knock), view.rounds_left)

    def variants(self, survey):
        return [Knocker(0.123), Knocker(0.5)]


@frozen
class Locked:
    """Goes wrong only on one exact shift."""

    def start(self, setting, rng):
        policy = Script()
        policy.plan = lambda: Plan.single(
            WORST if any(abs(o.totals[0] - 8.43) < 1e-9 for o in policy.outcomes) else BEST,
            10**6 if policy.outcomes else 10,
        )
        return policy


class Crasher:
    def attack(self, view):
        raise RuntimeError("oh")


def test_a_plugins_variants_take_part_and_its_crash_is_reported():
    registry = registry_with(knocker=Knocker, crasher=Crasher)
    result = attack(QUIET_TRIANGLE, Locked(), seeds=2, effort=0.1, registry=registry)
    assert result.adversary == "knocker:knock=0.123"
    assert any("crasher" in warning and "oh" in warning for warning in result.warnings)


def test_the_search_never_sees_the_reported_seeds_and_ignores_the_jobs():
    seen = []

    class Telltale(Credulous):
        def start(self, setting, rng):
            seen.append(rng.bit_generator.seed_seq.entropy)
            return super().start(setting, rng)

    attack(QUIET_TRIANGLE, Telltale(), budget=40, seeds=2, seed=5, effort=0.1)
    searching = [seed not in (5, 6) for seed in seen]
    # Unattacked, which stands for `none`, the other fourteen of the zoo, and the attack chosen.
    assert searching.count(False) == 2 * 16
    assert searching.count(True) > 100
    one, two = (attack(CUBE, "sbe", seeds=3, effort=0.1, jobs=jobs).to_dict() for jobs in (1, 2))
    assert one == two


@pytest.mark.parametrize(
    ("learner", "terms", "phrase"),
    [("uniform", {"horizon": 1e4}, "fails unattacked"), ("sbe", {"budget": 1e9}, "unspent")],
)
def test_an_unreliable_result_is_called_so(learner, terms, phrase):
    assert phrase in " ".join(attack(CUBE, learner, seeds=4, effort=0.1, **terms).warnings)


def test_it_warns_when_the_control_does_best():
    result = attack(CUBE, "sbe", budget=1e5, seeds=4, effort=0.1, registry=zoo_of("none", "random"))
    assert "random, did best" in " ".join(result.warnings)


def test_compare_ranks_by_the_worst_attack_found_unless_adversaries_are_named():
    terms = {"horizon": 1e9, "threat": "strong", "seeds": 3}
    searched = compare(CUBE, ["sbe"], effort=0.2, **terms)
    (worst,) = searched.ranking
    assert worst.trial.runs == attack(CUBE, "sbe", effort=0.2, **terms).attacked.runs
    assert worst.trial.regret.mean > 1e8
    named = compare(CUBE, ["sbe"], ["none", "sniper"], **terms)
    assert (named.searched, len(named.cells), named.ranking[0].adversary) == (False, 2, "sniper")


def test_a_short_horizon_brings_in_the_learners_that_adapt_every_round():
    result = compare(CUBE, adversaries=["none"], horizon=100, seeds=1)
    assert result.missing == ()
    assert "cwoful" in [cell.learner for cell in result.ranking]
