"""One run, from its seed to its result."""

import numpy as np

from banditlab.capabilities import (
    Claim,
    Epoch,
    Evidence,
    GivesNotes,
    StatesClaims,
    StatesScale,
    TracesEpochs,
    offers,
)
from banditlab.engine.referee import Referee
from banditlab.engine.scenario import (
    DEFAULT_BUDGET,
    DEFAULT_HORIZON,
    Engine,
    Result,
    Scenario,
    check_reach,
)
from banditlab.errors import InputError
from banditlab.geometry.scaling import as_given, normalise
from banditlab.limits import MAX_SEED
from banditlab.model.plugin_errors import call, fault
from banditlab.model.problem import Problem
from banditlab.model.protocols import Adversary, Learner, Policy
from banditlab.model.values import Setting, Threat
from banditlab.text import whole_number

_MOST_EPOCHS = 1_000
_PLANS_TO_JUDGE = 100


def simulate(
    problem: Problem,
    learner: Learner,
    adversary: Adversary | None = None,
    *,
    horizon: float = DEFAULT_HORIZON,
    budget: float = DEFAULT_BUDGET,
    threat: Threat = "weak",
    seed: int = 0,
    engine: Engine = "blocks",
) -> Result:
    """Play one run of `horizon` rounds. The result depends on the arguments alone.

    A problem outside the unit ball is normalised first, and the result's notes say how.
    """
    scenario = Scenario(problem, learner, adversary, horizon, budget, threat, engine)
    return play(scenario, whole_number(seed, "The seed", 0, 2 * MAX_SEED - 1))


def play(scenario: Scenario, seed: int) -> Result:
    """Play a scenario once."""
    learner = scenario.learner
    problem, policy, referee = _begin(scenario, seed)
    ledger, regret = referee.ledger, referee.regret
    tracer = policy if offers(policy, TracesEpochs) else None
    epochs: list[Epoch] = []
    while regret.rounds < scenario.horizon:
        plan = referee.next_plan()
        if tracer is None or len(epochs) == _MOST_EPOCHS:
            referee.play_plan()
            referee.play_stretches()
            continue
        details = dict(call(learner, tracer.epoch_details))
        rounds, spent, lost = regret.rounds, ledger.spent, regret.total
        referee.play_plan()
        rounds, spent, lost = regret.rounds - rounds, ledger.spent - spent, regret.total - lost
        epochs.append(Epoch(rounds, int(plan.rounds), spent, lost, details))

    favourite = referee.favourite()
    own, item = as_given(problem, favourite)
    notes = call(learner, policy.notes) if offers(policy, GivesNotes) else ()
    claims: tuple[Claim, ...] = ()
    if scenario.audited and offers(policy, StatesClaims):
        evidence = Evidence(problem, regret.total, ledger.spent, tuple(epochs))
        claims = tuple(call(learner, list, call(learner, policy.claims, evidence)))
    return Result(
        seed=seed,
        regret=regret.total,
        spent=ledger.spent,
        final_gap=float(problem.gaps(favourite[np.newaxis])[0]),
        favourite=own,
        item=item,
        curve=regret.curve(),
        epochs=tuple(epochs),
        notes=(*problem.notes, *notes),
        claims=claims,
    )


def start_policy(learner: Learner, setting: Setting, rng: np.random.Generator) -> Policy:
    """Start a learner, and make sure that it gave a policy."""
    policy = call(learner, learner.start, setting, rng)
    if not isinstance(policy, Policy):
        kind = type(policy).__name__
        raise fault(learner, f"returned {kind} from start; return an object with plan and observe.")
    return policy


def plays_in_blocks(problem: Problem, learner: Learner) -> bool:
    """Tell whether any of a learner's first plans is longer than one round."""
    _, _, referee = _begin(Scenario(problem, learner, None, 10 * _PLANS_TO_JUDGE, 0), 0)
    for _ in range(_PLANS_TO_JUDGE):
        if referee.next_plan().rounds > 1:
            return True
        referee.play_plan()
    return False


def _begin(scenario: Scenario, seed: int) -> tuple[Problem, Policy, Referee]:
    check_reach([scenario.learner, scenario.problem.noise], scenario.horizon, scenario.engine)
    problem = call(scenario.problem.decision_set, normalise, scenario.problem)
    own, adversary, draws, noise = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(4))
    scale = problem.noise.scale if isinstance(problem.noise, StatesScale) else 1.0
    setting = Setting(problem.decision_set, scenario.horizon, scale)
    policy = start_policy(scenario.learner, setting, own)
    if scenario.audited and not offers(policy, StatesClaims):
        name = type(scenario.learner).__name__
        raise InputError(f"{name} states no claims, so there is nothing to audit.")
    return problem, policy, Referee(scenario, problem, policy, (adversary, draws, noise))
