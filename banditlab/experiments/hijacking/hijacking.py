"""The `hijack` experiment."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Literal, cast

import numpy as np
from attrs import evolve

from banditlab.adapter import Adapted, Adapter
from banditlab.engine.scenario import Scenario
from banditlab.errors import InputError
from banditlab.experiments.hijacking.answers import HijackResult, Outlook, Price
from banditlab.experiments.hijacking.goals import ShareGoal, goal_of
from banditlab.experiments.hijacking.pricing import Effort, under_both_threats
from banditlab.experiments.hijacking.ratings import Scale, catalog_of, on_live_scale
from banditlab.experiments.hijacking.sentences import attack_sentence, verdict_of
from banditlab.experiments.hijacking.visits import AfterHistory, Served, span_ends
from banditlab.experiments.parallel.runner import Progress, Runner
from banditlab.experiments.search.worst import read_effort
from banditlab.experiments.setup import named, seed_range
from banditlab.experiments.trials import play_trials
from banditlab.geometry.catalog import require_features
from banditlab.model.notes import Caution, as_routine
from banditlab.model.problem import Problem
from banditlab.model.protocols import Learner
from banditlab.registry import Registry, default_registry
from banditlab.text import plural, whole_number

THREATS: tuple[Literal["fakes", "bots"], ...] = ("fakes", "bots")
_LEARNERS = ("thompson", "oful", "merit")
_MOST_VISITS = 10**12
_MOST_DECISIONS = 10**7  # in one run of a learner that decides at each visit
_MOST_OFUL_AXES = 100  # past which one run of it takes seconds
_SEEDS, _SLOW_SEEDS, _SLOW_EFFORT = 30, 15, 0.5
_TRIAL_VISITS = 200


def hijack(
    problem: Problem,
    learners: Iterable[Learner | str] | Mapping[str, Learner | str] | Learner | str = (),
    *,
    promote: str | None = None,
    bury: str | None = None,
    history: float | None = None,
    horizon: float | None = None,
    effort: float = 1.0,
    seeds: int | None = None,
    seed: int = 0,
    jobs: int | None = 1,
    registry: Registry | None = None,
    progress: Progress | None = None,
) -> HijackResult:
    """Find how many fake ratings, or visits by bots, decide what a live ranking shows.

    The problem is from `fit_catalog(..., truth="observed")`. Each learner, by default `thompson`,
    `oful` and `merit`, serves `history` honest visits, by default as many as the log has, and then
    `horizon` more, under attack. The goal is about the last tenth of those: `promote` gets over
    half, or `bury` keeps under half of its share, or else the worse half of the items get over
    half. A price is the least found that meets the goal in two runs of three.

    `seeds` is the number of runs behind a price: 30, or 15 for a learner that decides at each
    visit. The other keywords are as for `breakdown`.
    """
    world, registry = on_live_scale(problem), registry or default_registry()
    catalog, effort = catalog_of(world), read_effort(effort)
    means = world.means(catalog.features)
    goal, scale = goal_of(catalog.names, means, promote, bury), Scale.of(world)
    notes: list[str] = []
    past, future = _visits(world, history, horizon, notes)
    scenarios = {
        name: Scenario(
            world, learner, None, {"horizon": future}, way=AfterHistory(past, goal.wanted)
        )
        for name, learner in _learners(world, learners, registry, notes).items()
    }
    efforts = {}
    for name, scenario in scenarios.items():
        is_slow = _decides_each_visit(name, scenario, past + future, goal)
        count = seeds if seeds is not None else _SLOW_SEEDS if is_slow else _SEEDS
        efforts[name] = Effort(effort * (_SLOW_EFFORT if is_slow else 1), seed_range(seed, count))
        notes += _caveats(name, scenario.learner, is_slow)
    prices: list[Price] = []
    with Runner(jobs, progress) as runner:
        for name, scenario in scenarios.items():
            ahead = list(efforts.values())[len(prices) // len(THREATS) :]
            prices += _prices(runner, name, scenario, goal, ahead)
    ratings = world.reward_offset + world.reward_scale * means
    rating = float(ratings[goal.rivals if goal.kind == "bury" else goal.wanted].mean())
    return HijackResult(
        catalog=world.name,
        items=len(means),
        best_item=catalog.names[int(means.argmax())],
        goal=goal.kind,
        item=goal.item,
        rating=rating,
        rank=None if goal.item is None else 1 + int((ratings > rating).sum()),
        best_rating=float(ratings.max()),
        scale=scale,
        history=past,
        horizon=future,
        seed=efforts[prices[0].learner].seeds.start,
        prices=tuple(prices),
        visits=tuple(span_ends(future)),
        notes=(*map(Caution, _doubts(prices)), *notes),
        reading=tuple(as_routine(note) for note in world.notes if "normalised" not in note),
    )


def _visits(world: Problem, history: object, horizon: object, notes: list[str]) -> tuple[int, int]:
    """Return the visits so far and those to come, by default enough to try every item."""
    logged = world.item_ratings.logged if world.item_ratings else None
    if history is None and not logged:
        notes.append(
            "There is no log, so each learner starts with no ratings at all, when it is cheapest "
            "to fool. Give the visits that yours has served with --history."
        )
    past = whole_number(
        (logged or 0) if history is None else history, "The history", 0, _MOST_VISITS
    )
    if horizon is not None:
        return past, whole_number(horizon, "The horizon", 10, _MOST_VISITS)
    least = max(10 * (logged or 0), past, 100 * len(catalog_of(world).names), 1000)
    unit = 10 ** int(math.log10(least))
    return past, -(-least // unit) * unit


def _learners(
    world: Problem, given: object, registry: Registry, notes: list[str]
) -> dict[str, Learner]:
    catalog = catalog_of(world)
    several = given if isinstance(given, Iterable) else [given]
    specs = named(cast(Iterable[Learner | str], several), registry)
    if not specs:
        specs = {name: name for name in _LEARNERS}
        if not catalog.has_features and len(catalog.names) > _MOST_OFUL_AXES:
            del specs["oful"]
            notes.append("oful is left out: it is made for features, and these items have none.")
    learners: dict[str, Learner] = {}
    for name, spec in specs.items():
        require_features(learner := registry.learner(spec), catalog)
        if isinstance(spec, Adapted) and not isinstance(given, Mapping):
            own = getattr(spec.policy, "__name__", type(spec.policy).__name__)
            name = name if own in learners or own in specs else own
        learners[name] = learner
    return learners


def _decides_each_visit(name: str, scenario: Scenario, visits: int, goal: ShareGoal) -> bool:
    """Tell from a short run, which also brings out a learner's faults before any long wait."""
    short = evolve(scenario.under(horizon=_TRIAL_VISITS), way=AfterHistory(0, goal.wanted))
    (trial,) = play_trials(Runner(1, None), [short], range(1))
    is_slow = cast(Served, trial.runs[0]).stepped
    if is_slow and visits > _MOST_DECISIONS:
        raise InputError(
            f"{name} decides at each visit, so history and horizon together can be at most "
            f"{_MOST_DECISIONS:,} visits, not {visits:,}."
        )
    return is_slow


def _prices(
    runner: Runner, name: str, scenario: Scenario, goal: ShareGoal, ahead: list[Effort]
) -> Iterator[Price]:
    """Yield a learner's price under each threat. `ahead` is its effort, and the others'."""
    effort, horizon, scale = ahead[0], scenario.horizon, Scale.of(scenario.problem)
    runner.expect(sum(each.runs for each in ahead))
    (trial,) = play_trials(runner, [scenario], effort.seeds)
    honest = cast(Sequence[Served], trial.runs)
    goal = goal.given(fmean(run.last_share for run in honest))
    unattacked = _outlook(honest, goal, scenario.problem)
    is_free = 2 * unattacked.met >= unattacked.runs
    found = {} if is_free else under_both_threats(runner, scenario, goal, effort)
    for threat in THREATS:
        one = found.get(threat)
        price = one.price if one else 0
        campaign = one.campaign if one and price else None
        attacked = _outlook(one.runs, goal, scenario.problem) if one else unattacked
        yield Price(
            learner=name,
            threat=threat,
            price=price,
            share=None if price is None else price / horizon,
            verdict=verdict_of(goal, threat, price, horizon, attacked),
            attack=attack_sentence(campaign, goal, threat, scale) if campaign else None,
            campaign=campaign,
            attacked=attacked,
            unattacked=unattacked,
            tried=one.tried if one else 0,
        )


def _outlook(runs: Sequence[Served], goal: ShareGoal, world: Problem) -> Outlook:
    shares = np.mean([run.shares for run in runs], axis=0).tolist()
    return Outlook(
        runs=len(runs),
        met=sum(map(goal.is_met, runs)),
        lost=world.reward_scale * fmean(run.regret for run in runs),
        last_share=goal.target_share(fmean(run.last_share for run in runs)),
        shares=np.array([goal.target_share(share) for share in shares]),
    )


def _caveats(name: str, learner: Learner, is_slow: bool) -> Iterator[str]:
    if isinstance(learner, Adapter) and not learner.own_units:
        yield (
            f"{name} got scaled features, and ratings mapped to run from -1 to 1. To give it yours "
            "as they are, pass own_units=True to adapt."
        )
    if is_slow:
        yield (
            f"{name} decides at each visit, which is slow, so fewer attacks were tried on it. "
            "Twice the effort tries as many as on the others."
        )


def _doubts(prices: list[Price]) -> Iterator[str]:
    for each in prices[:: len(THREATS)]:
        honest = each.unattacked
        if each.price != 0 and 4 * honest.met >= honest.runs:
            yield (
                f"With no attack, {each.learner} already meets the goal in {honest.met} of "
                f"{plural(honest.runs, 'run')}, so chance has a part in its prices."
            )
