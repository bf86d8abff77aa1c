"""Running the checks, and their result."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, Literal

from attrs import asdict, frozen

from banditlab.adapter import Adapted
from banditlab.capabilities import SavesState, offers
from banditlab.compat.stretches import loop_of
from banditlab.errors import InputError, PluginError
from banditlab.experiments.parallel.blas import one_thread
from banditlab.experiments.parallel.processes import Processes
from banditlab.experiments.parallel.runner import Progress, Runner
from banditlab.model.environment import DecisionSet, NoiseModel
from banditlab.model.problem import Problem
from banditlab.registry import Entry, Kind, Registry, default_registry
from banditlab.registry.entries import KINDS
from banditlab.results import Displayed, Row
from banditlab.testing import common_checks as common
from banditlab.testing import mathematics
from banditlab.testing.scenarios import CheckError, sample_policy
from banditlab.text import suggest

_RULES: dict[Kind, str] = {
    "learner": "valid plans",
    "adversary": "valid attacks",
    "noise": "valid rewards",
    "basis": "builds a basis",
    "problem": "builds a problem",
}
_MATHEMATICS: dict[Kind, tuple[str, Callable[[Any], None]]] = {
    "noise": ("right mean at any count", mathematics.noise_has_the_right_mean),
    "basis": ("basis inside its set", mathematics.basis_fits_its_set),
    "problem": ("oracle agrees with contains", mathematics.oracle_is_consistent),
}


@frozen
class Check:
    """How one component fared in one check."""

    kind: str
    component: str
    name: str
    status: Literal["passed", "failed", "skipped"]
    message: str = ""
    """What went wrong and the fix, or why the check was skipped."""


@frozen
class CheckResult(Displayed):
    """The checks of some components."""

    checks: tuple[Check, ...]

    @property
    def failures(self) -> tuple[Check, ...]:
        """The checks that failed."""
        return tuple(each for each in self.checks if each.status == "failed")

    @property
    def passed(self) -> bool:
        """Whether none failed."""
        return not self.failures

    def rows(self) -> list[Row]:
        """Return one row a check."""
        return [asdict(each) for each in self.checks]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        return {"passed": self.passed, "checks": self.rows()}


def check(
    component: object, *, kind: Kind | None = None, registry: Registry | None = None
) -> CheckResult:
    """Check one component, with its options as they are. A decision set counts as a problem."""
    registry = registry or default_registry()
    if isinstance(component, type):
        raise InputError(f"Pass an instance, {component.__name__}(), not the class.")
    if isinstance(component, DecisionSet):
        name, method = _MATHEMATICS["problem"]
        label = type(component).__name__
        return CheckResult((_attempt("problem", label, name, lambda: method(_Given(component))),))
    with _one_worker() as runner:
        kind = kind or _kind_of(component, registry)
        return CheckResult(tuple(_checks(kind, component, registry, runner)))


def assert_conforms(component: object, *, kind: Kind | None = None) -> None:
    """Raise `AssertionError` unless every check ran and passed: one line for a plugin's tests."""
    faults = [each for each in check(component, kind=kind).checks if each.status != "passed"]
    if faults:
        raise AssertionError("\n".join(f"{f.name} {f.status}: {f.message}" for f in faults))


def check_plugins(
    plugin: str | None = None, *, registry: Registry | None = None, progress: Progress | None = None
) -> CheckResult:
    """Check all registered components, or those of one package, distribution, file or name."""
    registry = registry or default_registry()
    wanted = _folded(plugin or "")
    entries = [e for e in registry.entries if not plugin or wanted in map(_folded, _names(e))]
    named = {f: re.findall(r"[\w.]+", _folded(f.partition(" failed")[0])) for f in registry.faults}
    faults = [fault for fault, words in named.items() if not plugin or wanted in words]
    if not entries and not faults:
        known = {name for entry in registry.entries for name in _names(entry)}
        raise InputError(f'There is no plugin called "{plugin}". {suggest(wanted, sorted(known))}')
    checks = [Check("plugin", plugin or "installed", "loads", "failed", f) for f in faults]
    with _one_worker() as runner:
        for done, entry in enumerate(entries):
            if progress:
                progress(done, len(entries))
            checks += _entry_checks(entry, registry, runner)
    return CheckResult(tuple(checks))


def _one_worker() -> Runner:
    return Runner(None, None, Processes(1))


@frozen
class _Given:
    decision_set: DecisionSet

    def build(self, noise: NoiseModel) -> Problem:
        return Problem(self.decision_set, [1.0] * self.decision_set.dim, noise)


def _names(entry: Entry) -> tuple[str, ...]:
    return entry.package, entry.distribution, entry.name


def _folded(name: str) -> str:
    return (Path(name).name if name.endswith(".py") else name).casefold().replace("-", "_")


def _entry_checks(entry: Entry, registry: Registry, runner: Runner) -> list[Check]:
    if required := [option.name for option in entry.options if option.required]:
        advice = f"{required[0]} has no default. Pass an instance to banditlab.testing.check."
        return [Check(entry.kind, entry.name, "has defaults", "skipped", advice)]
    try:
        component = entry.component()
    except Exception as error:
        advice = f"It cannot be made from its defaults ({error}). Give it working ones."
        return [Check(entry.kind, entry.name, "has defaults", "failed", advice)]
    return list(_checks(entry.kind, component, registry, runner))


def _kind_of(component: object, registry: Registry) -> Kind:
    if entry := registry.entry_of(component):
        return entry.kind
    kinds = [kind for kind, info in KINDS.items() if isinstance(component, info.protocol)]
    if len(kinds) == 1:
        return kinds[0]
    if not kinds:
        raise InputError(f"{component!r} has none of the methods start, attack, totals and build.")
    raise InputError(f"Say which kind this is: kind={' or kind='.join(map(repr, kinds))}.")


def _checks(kind: Kind, component: object, registry: Registry, runner: Runner) -> Iterator[Check]:
    label = registry.spec(component)
    first = _attempt(kind, label, _RULES[kind], partial(common.plays_by_the_rules, kind, component))
    yield first
    if kind in _MATHEMATICS:
        name, method = _MATHEMATICS[kind]
        yield _attempt(kind, label, name, partial(method, component))
    if not isinstance(component, Adapted):  # which wraps an object, and so has no spec
        round_trip = partial(common.options_round_trip, kind, component, registry)
        yield _attempt(kind, label, "options round trip", round_trip)
    needing_runs = {
        "same seed, same result": partial(common.same_seed_same_result, kind, component),
        "no state between runs": partial(common.no_state_between_runs, kind, component),
        "works in a worker": partial(common.works_in_a_worker, kind, component, runner),
    }
    policy = sample_policy(component) if kind == "learner" and first.status == "passed" else None
    if loop_of(policy, component, 1) is not None:
        needing_runs["stretches match rounds"] = partial(common.stretches_match_rounds, component)
    if offers(policy, SavesState):
        needing_runs["state survives saving"] = partial(common.state_survives_saving, component)
    blocker = None if first.status == "passed" else first.name
    for name, action in needing_runs.items():
        if blocker:
            yield Check(kind, label, name, "skipped", f'It needs "{blocker}" to pass.')
            continue
        yield (outcome := _attempt(kind, label, name, action))
        blocker = None if outcome.status == "passed" else name


def _attempt(kind: str, label: str, name: str, action: Callable[[], None]) -> Check:
    try:
        with one_thread():
            action()
    except (CheckError, PluginError) as error:
        return Check(kind, label, name, "failed", str(error))
    except InputError as error:
        return Check(kind, label, name, "skipped", f"It refuses the test problems: {error}")
    except Exception as error:
        return Check(kind, label, name, "failed", f"It raised {type(error).__name__}: {error}")
    return Check(kind, label, name, "passed")
