"""The checks that apply to every kind of component."""

import copy
from collections.abc import Mapping
from types import SimpleNamespace
from typing import get_args

import numpy as np

from banditlab.engine.delay import undelayed
from banditlab.engine.scenario import Result, Scenario
from banditlab.errors import InputError
from banditlab.experiments.parallel.batches import RunOutcome, attempt
from banditlab.experiments.parallel.runner import Runner
from banditlab.limits import MAX_HORIZON
from banditlab.model.protocols import Policy
from banditlab.model.terms import Engine
from banditlab.model.values import Outcome
from banditlab.noise.sampling import multinomial
from banditlab.online.saving import as_json_holds
from banditlab.registry import Kind, Registry
from banditlab.registry.entries import KINDS, options_of
from banditlab.registry.hooks import hookimpl
from banditlab.testing.scenarios import TRIANGLE, CheckError, sample_policy, scenarios


def plays_by_the_rules(kind: Kind, component: object) -> None:
    """The engine accepts all that the component gives it."""
    outcomes = [attempt((scenario, 0)) for scenario in scenarios(kind, copy.deepcopy(component))]
    errors = [outcome for outcome in outcomes if not isinstance(outcome, Result)]
    for error in errors:
        if not isinstance(error, InputError):
            raise CheckError(str(error))
    if len(errors) == len(outcomes):
        raise errors[0]


def stretches_match_rounds(component: object) -> None:
    """A learner that plays stretches gets the result that `plan` and `observe` give."""
    figures = []
    for engine in get_args(Engine):
        played = scenarios("learner", copy.deepcopy(component))
        outcomes = [attempt((each.under(engine=engine, budget=100), 0)) for each in played]
        figures.append([(o.regret, o.spent) for o in outcomes if isinstance(o, Result)])
    if len(figures[0]) != len(figures[1]) or not np.allclose(figures[0], figures[1]):
        raise CheckError(
            "Many rounds at once and single rounds differ. Make the same choices from the same "
            "draws in both, and give all plans the same support."
        )


def state_survives_saving(component: object) -> None:
    """A restored policy makes the plans that the saved one would have made."""
    rngs = [np.random.default_rng(seed) for seed in (0, 1)]
    first, second = (sample_policy(component, rng) for rng in rngs)
    _plans(first, 4)
    second.restore(as_json_holds(first.state()))
    rngs[1].bit_generator.state = rngs[0].bit_generator.state
    if _plans(first, 4) != _plans(second, 4):
        raise CheckError(
            "A restored policy plans differently. Put all that start, plan and observe set into "
            "state(), and read it all in restore()."
        )


def _plans(policy: Policy, count: int) -> list[object]:
    """Answer some plans without noise, and return what they were."""
    seen: list[object] = []
    for _ in range(count):
        plan = policy.plan()
        seen.append((plan.actions.tolist(), plan.probabilities.tolist(), plan.rounds))
        counts = multinomial(
            min(plan.rounds, MAX_HORIZON), plan.probabilities, np.random.default_rng(0)
        )
        policy.observe(Outcome(counts, counts * TRIANGLE.means(plan.actions)))
    return seen


def same_seed_same_result(kind: Kind, component: object) -> None:
    """Two fresh copies agree."""
    first, second = (_play(scenarios(kind, copy.deepcopy(component)), 0) for _ in range(2))
    if first != second:
        raise CheckError(
            "Two runs with one seed differ. Draw only from the generator that you are given, never "
            "from np.random, random or the clock, and keep no state in the class or the module."
        )


def no_state_between_runs(kind: Kind, component: object) -> None:
    """One instance gives the same runs again after it has been used."""
    played = scenarios(kind, copy.deepcopy(component))
    first = _play(played, 0)
    _play(played, 1)
    if _play(played, 0) != first:
        raise CheckError(
            "A run changes the next one. Keep what changes in the policy that start() returns, or "
            "in an adversary's own fields, not in a learner, a class or a module."
        )


def works_in_a_worker(kind: Kind, component: object, runner: Runner) -> None:
    """Another process gets the same result."""
    here = _play(scenarios(kind, copy.deepcopy(component)), 0)
    sent = scenarios(kind, copy.deepcopy(component))
    try:
        batches = list(runner.play([(scenario, 0) for scenario in sent], len(sent)))
    except InputError as error:
        raise CheckError(str(error)) from None
    outcomes = {task[0]: outcome for batch in batches for task, outcome in batch.outcomes}
    there = [_essence(outcomes[scenario]) for scenario in sent]
    if there != here:
        errors = [text for text in there if isinstance(text, str) and text not in here]
        raise CheckError(
            errors[0]
            if errors
            else "A worker process gets another result. Depend on the options and the generator "
            "alone: not on globals that were set later, hash() or the order of a set."
        )


def options_round_trip(kind: Kind, component: object, registry: Registry) -> None:
    """The component's spec makes the same component."""
    if registry.entry_of(component) is None:
        made = type(undelayed(component))

        def hook() -> Mapping[str, type]:
            return {made.__name__: made}

        registry = Registry([SimpleNamespace(**{KINDS[kind].hook: hookimpl(hook)})])
    fix = "Make it a frozen attrs class whose fields are numbers, text, booleans or tuples of them."
    spec = registry.spec(component, defaults=True)
    try:
        again = registry.create(kind, spec)
    except InputError as error:
        raise CheckError(f"Its own spec is refused: {error} {fix}") from None
    names = [option.attribute for option in options_of(type(component))]
    same_fields = all(getattr(again, name) == getattr(component, name) for name in names)
    if not same_fields or (not names and _attributes(again) != _attributes(component)):
        raise CheckError(f'The spec "{spec}" makes a different component. {fix}')


def _attributes(component: object) -> object:
    return getattr(component, "__dict__", None)


def _play(played: list[Scenario], seed: int) -> list[object]:
    return [_essence(attempt((scenario, seed))) for scenario in played]


def _essence(outcome: RunOutcome) -> object:
    return (outcome, outcome.notes) if isinstance(outcome, Result) else str(outcome)
