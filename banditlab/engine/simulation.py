"""One run, from its seed to its result."""

import itertools
from collections.abc import Iterator
from typing import Unpack

import numpy as np

from banditlab.capabilities import (
    ChoosesFromOffers,
    Claim,
    Epoch,
    Evidence,
    GivesNotes,
    PlaysOffers,
    StatesClaims,
    StatesScale,
    TracesEpochs,
    offers,
)
from banditlab.engine.ending import UNDECIDED, Ending
from banditlab.engine.instances import instance_of
from banditlab.engine.match import Match
from banditlab.engine.pruning import Forecaster
from banditlab.engine.referee import Referee
from banditlab.engine.scenario import Result, Scenario
from banditlab.engine.ways.offers import play_offers
from banditlab.errors import InputError
from banditlab.geometry.own_units import own_units_of
from banditlab.geometry.scaling import as_given
from banditlab.limits import MAX_SEED
from banditlab.model.notes import as_routine
from banditlab.model.plugin_errors import call, fault
from banditlab.model.problem import Problem
from banditlab.model.protocols import Adversary, Learner, Policy
from banditlab.model.terms import Terms, takes
from banditlab.model.values import Setting
from banditlab.text import whole_number

_MOST_EPOCHS = 1_000
_PLANS_TO_JUDGE = 100


@takes(Terms)
def simulate(
    problem: Problem,
    learner: Learner,
    adversary: Adversary | None = None,
    *,
    seed: int = 0,
    **terms: Unpack[Terms],
) -> Result:
    """Play one run. The result depends on the arguments alone.

    A problem outside the unit ball is normalised first, and the result's notes say how.
    """
    scenario = Scenario(problem, learner, adversary, terms)
    return play(scenario, whole_number(seed, "The seed", 0, 2 * MAX_SEED - 1))


def play(scenario: Scenario, seed: int) -> Result:
    """Play a scenario once."""
    if scenario.way:
        return scenario.way(scenario, seed)
    match, setting, own, offers_seed = _begin(scenario, seed)
    learner, problem = scenario.learner, match.problem
    policy: object
    epochs: tuple[Epoch, ...] = ()
    if problem.offers is None:
        policy = start_policy(learner, setting, own)
        _require_claims(scenario, policy)
        if scenario.pruning and scenario.pruning.recall and not scenario.terms["delay"]:
            policy = scenario.pruning.recall(policy, setting, seed)
        referee = Referee(match, policy)
        epochs = tuple(_play_plans(match, referee, policy))
        ending = referee.ending()
    else:
        policy = start_chooser(learner, setting, own)
        _require_claims(scenario, policy)
        rng = np.random.default_rng(offers_seed)
        ending = Ending(*play_offers(match, policy, problem.offers, rng))

    regret, spent = match.regret.total, match.ledger.spent
    given, item = as_given(problem, ending.favourite)
    notes = call(learner, policy.notes) if offers(policy, GivesNotes) else ()
    claims: tuple[Claim, ...] = ()
    if scenario.audited and offers(policy, StatesClaims):
        evidence = Evidence(problem, regret, spent, epochs)
        claims = tuple(call(learner, list, call(learner, policy.claims, evidence)))
    return Result(
        seed=seed,
        regret=regret,
        spent=spent,
        final_gap=ending.gap,
        undecided=ending.undecided,
        favourite=given,
        item=item,
        curve=match.regret.curve(),
        epochs=epochs,
        notes=(*map(as_routine, problem.notes), *notes, *[UNDECIDED] * ending.undecided),
        claims=claims,
    )


def _play_plans(match: Match, referee: Referee, policy: Policy) -> Iterator[Epoch]:
    """Play to the horizon, and yield the first plans of a policy that traces them."""
    ledger, regret = match.ledger, match.regret
    tracer = policy if match.scenario.traced and offers(policy, TracesEpochs) else None
    horizon, pruning = match.scenario.horizon, match.scenario.pruning
    forecaster = Forecaster(pruning, horizon, ledger.budget) if pruning else None
    for number in itertools.count():
        if regret.rounds == horizon:
            return
        plan = referee.next_plan()
        if tracer is None or number >= _MOST_EPOCHS:
            referee.play_plan()
            referee.play_alone()
            if forecaster and plan.rounds > 1 and regret.rounds < horizon:
                _prune(match, referee, forecaster)
            continue
        details = dict(call(match.scenario.learner, tracer.epoch_details))
        rounds, spent, lost = regret.rounds, ledger.spent, regret.total
        referee.play_plan()
        rounds, spent, lost = regret.rounds - rounds, ledger.spent - spent, regret.total - lost
        yield Epoch(rounds, int(plan.rounds), spent, lost, details)


def _prune(match: Match, referee: Referee, forecaster: Forecaster) -> None:
    """End a hopeless run, with the regret that is forecast for it."""
    regret, spent = match.regret, match.ledger.spent
    right = not spent or match.problem.gaps(referee.favourite()[np.newaxis])[0] == 0
    total = forecaster.regret_if_hopeless(regret.rounds, regret.total, spent, right)
    if total is not None and referee.ending().gap == 0:
        regret.add_block(match.scenario.horizon - regret.rounds, total - regret.total)


def start_policy(learner: Learner, setting: Setting, rng: np.random.Generator) -> Policy:
    """Start a learner, and make sure that it gave a policy."""
    policy = call(learner, learner.start, setting, rng)
    if not isinstance(policy, Policy):
        kind = type(policy).__name__
        raise fault(learner, f"returned {kind} from start; return an object with plan and observe.")
    return policy


def start_chooser(
    learner: Learner, setting: Setting, rng: np.random.Generator
) -> ChoosesFromOffers:
    """Start a learner on offers, or say that it needs a fixed set."""
    if not offers(learner, PlaysOffers):
        raise InputError(
            f"{type(learner).__name__} needs a fixed set of actions, and cannot choose from offers."
        )
    policy = call(learner, learner.start_offers, setting, rng)
    if not isinstance(policy, ChoosesFromOffers):
        raise fault(
            learner,
            f"returned {type(policy).__name__} from start_offers; return an object with choose, "
            "observe_one and private.",
        )
    return policy


def plays_in_blocks(problem: Problem, learner: Learner) -> bool:
    """Tell whether any of a learner's first plans is longer than one round."""
    scenario = Scenario(problem, learner, None, {"horizon": 10 * _PLANS_TO_JUDGE})
    if scenario.has_offers:
        return False
    match, setting, own, _ = _begin(scenario, 0)
    referee = Referee(match, start_policy(learner, setting, own))
    for _plan in range(_PLANS_TO_JUDGE):
        if referee.next_plan().rounds > 1:
            return True
        referee.play_plan()
    return False


def _begin(
    scenario: Scenario, seed: int
) -> tuple[Match, Setting, np.random.Generator, np.random.SeedSequence]:
    """Return a run's state, what its learner is told, the learner's stream and the offers' seed."""
    scenario.check_reach()
    *streams, offers_seed, instance_seed = np.random.SeedSequence(seed).spawn(6)
    problem = instance_of(scenario, instance_seed)
    own, *others = map(np.random.default_rng, streams)
    scale = problem.noise.scale if isinstance(problem.noise, StatesScale) else 1.0
    match = Match(scenario, problem, *others)
    unit = match.threat.reach if scenario.terms["threat"] not in ("weak", "strong") else 1.0
    units = own_units_of(problem) if getattr(scenario.learner, "own_units", False) else None
    setting = Setting(
        problem.decision_set, scenario.horizon, scale, budget_unit=unit, own_units=units
    )
    return match, setting, own, offers_seed


def _require_claims(scenario: Scenario, policy: object) -> None:
    if scenario.audited and not offers(policy, StatesClaims):
        name = type(scenario.learner).__name__
        raise InputError(f"{name} states no claims, so there is nothing to audit.")
