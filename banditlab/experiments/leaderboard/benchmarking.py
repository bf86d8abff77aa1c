"""Where a learner stands."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from attrs import evolve

from banditlab.compat.first_suite import FIRST_STANDINGS, FIRST_SUITE, first_contests
from banditlab.engine.scenario import require_kind
from banditlab.errors import InputError
from banditlab.experiments.leaderboard.contests import play_events
from banditlab.experiments.leaderboard.result import BenchmarkResult
from banditlab.experiments.leaderboard.standings import STORED, Journal, Standing, read_standings
from banditlab.experiments.leaderboard.suite import QUICK, SUITE, Event, Suite
from banditlab.experiments.parallel.runner import Progress, Runner
from banditlab.experiments.setup import named
from banditlab.files.table import StrPath
from banditlab.model.protocols import Learner
from banditlab.registry import Registry, default_registry
from banditlab.registry.discovery import DISTRIBUTION
from banditlab.text import plural, whole_number


def benchmark(
    learners: Sequence[Learner | str] | Mapping[str, Learner | str] = (),
    *,
    quick: bool = False,
    events: Sequence[str] = (),
    suite: int | None = None,
    out: StrPath | None = None,
    jobs: int | None = 1,
    registry: Registry | None = None,
    progress: Progress | None = None,
) -> BenchmarkResult:
    """Play some learners on the fixed suite, and set them beside the stored standings of ours.

    A mapping gives their labels. `events` names the events or tracks to keep, and `quick` names
    three short ones. Each finished contest is added to the file `out`, and a later call resumes
    from it, unless the learner's code has changed. `suite=1` shows the earlier suite, with the
    contests of it that `out` holds. The rest is as for `run`.
    """
    registry = registry or default_registry()
    chosen = _chosen(suite, quick, [events] if isinstance(events, str) else events)
    is_closed = chosen.version == FIRST_SUITE.version
    names = {event.name for event in chosen.events}
    stored, tuned = read_standings(FIRST_STANDINGS if is_closed else STORED)
    stored = [each for each in stored if each.event in names]
    given = {name: registry.learner(one) for name, one in named(learners, registry).items()}
    journal = Journal(None if out is None else Path(out))

    standings: list[Standing] = []
    unplayed: list[tuple[str, Learner, Event]] = []
    known: set[str] = set()
    for name, learner in given.items():
        require_kind(learner, Learner, "a learner", "start(setting, rng)")
        entry, spec = registry.entry_of(learner), registry.spec(learner)
        ours = entry is not None and entry.distribution == DISTRIBUTION
        found = [evolve(each, learner=name) for each in stored if ours and each.learner == spec]
        standings += found
        known |= {spec} if found else set()
        played = {each.event for each in found}
        unplayed += [(name, learner, event) for event in chosen.events if event.name not in played]
    if unplayed and is_closed:
        raise InputError(
            f"Suite 1 can be shown but no longer played, so {unplayed[0][0]} cannot enter it. "
            "Name no learner to see the contests that a benchmark file holds."
        )
    with Runner(jobs, progress) as runner:
        standings += play_events(unplayed, journal, runner, registry)

    remarks, earlier = [], first_contests(journal.finished)
    if earlier and is_closed:
        standings += (each for each in earlier if each.event in names)
        remarks.append(f"{out} holds no names, so its learners are numbered as they were played.")
    elif earlier:
        remarks.append(
            f"{out} also has {plural(len(earlier), 'result')} of suite 1: see --suite 1."
        )
    own = tuple(dict.fromkeys([*given, *(each.learner for each in standings)]))
    standings += (
        evolve(each, learner=f"{each.learner} (stored)") if each.learner in own else each
        for each in stored
        if each.learner not in known
    )
    shown = {each.learner for each in standings}.difference(own)
    tuned = [spec for spec in tuned if spec in shown]
    return BenchmarkResult(tuple(standings), own, tuple(tuned), chosen, tuple(remarks))


def _chosen(version: int | None, quick: bool, events: Sequence[str]) -> Suite:
    suites = FIRST_SUITE, SUITE
    suite = SUITE if version is None else suites[whole_number(version, "The suite", 1, 2) - 1]
    if quick and suite is FIRST_SUITE:
        raise InputError("Suite 1 has no quick form.")
    if quick and not events:
        return suite.only(QUICK)
    if quick:
        raise InputError(f"Ask for events or for quick, which is {', '.join(QUICK)}; not for both.")
    return suite.only(events) if events else suite
