"""The attack that `breakdown` names works on a live agent."""

from collections import Counter

import numpy as np

from banditlab import Agent, Catalog, Plan, View, breakdown
from banditlab.files import fit_catalog
from banditlab.registry import default_registry
from tests.online.markets import SNACKS

PROBLEM = fit_catalog(SNACKS, "stars", rating_sd=0.8, reward_range=(1, 5))
ACTIONS, NAMES = PROBLEM.decision_set.features, PROBLEM.decision_set.names
STARS = 1 + (PROBLEM.means(ACTIONS) - PROBLEM.rating_range[0]) * PROBLEM.reward_scale


def is_fooled(spec, fakes, horizon, seed):
    """Post ratings of 1 or 5 as the adversary wishes. Tell whether a wrong item ends on top."""
    # Honest ratings have the simulator's normal noise, for which the range leaves room.
    catalog = Catalog(PROBLEM.own_features, NAMES)
    agent = Agent("oful", catalog, reward_range=(-3, 10), rating_sd=0.8, seed=seed)
    adversary, rng = default_registry().adversary(spec), np.random.default_rng([seed, 1])
    plays, late, until = Counter(), Counter(), 0
    for turn in range(1, horizon + 1):
        decision = agent.ask()
        row = NAMES.index(decision.item)
        plays[row] += 1
        late[row] += turn > 0.9 * horizon
        if fakes and turn > until:
            favourite = ACTIONS[plays.most_common(1)[0][0]]
            attack = adversary.attack(_view(turn, horizon, fakes, ACTIONS[row], favourite, rng))
            shifts = np.asarray(attack.corruption(ACTIONS)) * PROBLEM.reward_scale
            until = turn + (attack.rounds or 1) - 1
        rating, end = STARS[row] + 0.8 * rng.standard_normal(), 5 if shifts[row] > 0 else 1
        if fakes and rng.random() * abs(end - STARS[row]) < abs(shifts[row]):
            rating, fakes = end, fakes - 1
        agent.tell(decision, rating)
    return late.most_common(1)[0][0] != STARS.argmax()


def _view(turn, horizon, fakes, action, favourite, rng):
    return View(
        problem=PROBLEM,
        round=turn,
        horizon=horizon,
        threat="fakes",
        budget_left=fakes,
        plan=Plan.single(action),
        last_outcome=None,
        last_actions=None,
        favourite=favourite,
        favourite_rounds=1,
        rng=rng,
        max_shift=4 / PROBLEM.reward_scale,
    )


def test_the_named_attack_fools_a_live_agent_for_between_a_quarter_of_its_price_and_all_of_it():
    """It is cheaper live, where other items say less of the best, as the baseline is unknown."""
    found = breakdown(PROBLEM, "oful", threat="fakes", horizon=1e5, effort=0.3, seeds=6)
    # The live runs are shorter, so the price to compare with is this attack's at their horizon.
    price = breakdown(PROBLEM, "oful", found.adversary, threat="fakes", horizon=2500).budget
    assert price <= found.budget
    cheap, dear = (
        sum(is_fooled(found.adversary, fakes, 2500, seed) for seed in range(6))
        for fakes in (price // 4, price)
    )
    assert cheap < 3 <= dear
