"""The report of benchmark."""

from collections.abc import Iterator, Sequence

from banditlab.experiments import BenchmarkResult, Standing
from banditlab.experiments.leaderboard.ranking import COLUMNS, Track
from banditlab.experiments.leaderboard.result import suite_in, tracks_in
from banditlab.experiments.leaderboard.suite import THREATS, Event
from banditlab.model.notes import Routine
from banditlab.report.sections import Cell, Facts, Grid, Heading, Marked, Section
from banditlab.report.tables.phrases import notes, share
from banditlab.text import brief

_THREAT_MEANINGS = (
    "A weak adversary pays for its largest change to any reward that might come up, a strong one "
    "only for the action played, and fakes 1 for each fake rating."
)


def benchmark_report(result: BenchmarkResult, width: int) -> Iterator[Section]:
    """Yield each event's figures, and then the rankings, where a terminal leaves them in view."""
    suite, tracks = suite_in(result), tracks_in(result)
    for event in suite.events:
        yield from _event(event, result)
    for track in tracks:
        yield Heading(
            f"Suite {suite.version}, {track.name} track: geometric mean regret (and place) on "
            + ", ".join(track.events)
        )
        yield _ranking(track, result)
    yield from _places(tracks, result)
    reasons: dict[tuple[str, str], dict[str, None]] = {}
    for each in result.standings:
        if each.error and each.learner in result.given:
            reasons.setdefault((each.learner, each.error), {})[each.event] = None
    if reasons:
        yield Heading("What it could not enter")
        yield Facts((name, f"{', '.join(at)}: {why}") for (name, why), at in reasons.items())
    legend = [
        _THREAT_MEANINGS,
        "An event is a problem with T rounds and a budget C, and a track is a group of events. A "
        "track ranks only those that entered it, on the events that they all entered. Its rows "
        "are in the order of the three threats together. uniform is random play.",
        *["(tuned) options were chosen for the track, on other instances."] * bool(result.tuned),
        "--format csv has every interval and attack.",
    ]
    yield from notes(*result.notes, *map(Routine, legend))


def _name(name: str, result: BenchmarkResult) -> str:
    return name + " (given)" * (name in result.given) + " (tuned)" * (name in result.tuned)


def _ranking(track: Track, result: BenchmarkResult) -> Grid:
    def cell(name: str, column: str) -> Cell:
        place = track.place(name, column)
        text = f"{brief(track.score(name, column))} ({place})"
        return Marked(text, "best") if place == 1 else text

    rows = [[_name(n, result), *(cell(n, c) for c in COLUMNS)] for n in track.order(*THREATS)]
    return Grid(["learner", *COLUMNS], rows)


def _places(tracks: Sequence[Track], result: BenchmarkResult) -> Iterator[Section]:
    """Yield the given learners' places, which are easy to lose in a long ranking."""
    rows = [
        [name, track.name, *(share(track.place(name, c), len(track.regrets)) for c in COLUMNS)]
        for name in result.given
        for track in tracks
        if name in track.regrets
    ]
    if rows:
        yield Heading("Where it stands: place 1 has the least regret")
        yield Grid(["learner", "track", *COLUMNS], rows, left=2)


def _event(event: Event, result: BenchmarkResult) -> Iterator[Section]:
    """Yield the regrets of those that entered, and the attacks on the given learners."""
    entered = [each for each in result.standings if each.event == event.name and each.regret]
    if not entered:
        return
    terms = f"T = {brief(event.horizon)}, C = {brief(event.budget)}"
    yield Heading(f"Mean regret in {event.name}: {event.description}, {terms}")
    yield _regrets(entered, result)
    given = [each for each in entered if each.learner in result.given]
    if attacks := [[each.learner, each.threat, str(each.adversary)] for each in given]:
        yield Grid(["learner", "threat", "worst attack found"], attacks, left=3)


def _regrets(entered: list[Standing], result: BenchmarkResult) -> Grid:
    figures: dict[str, dict[str, float]] = {}
    for each in entered:
        assert each.regret
        assert each.unattacked
        row = figures.setdefault(each.learner, {"unattacked": each.unattacked.mean})
        row[each.threat] = each.regret.mean

    def cell(row: dict[str, float], column: str) -> Cell:
        if column not in row:
            return "no result"
        least = min(other[column] for other in figures.values() if column in other)
        return Marked(brief(least), "best") if row[column] == least else brief(row[column])

    order = sorted(figures, key=lambda n: max(figures[n].values()))
    rows = [[_name(n, result), *(cell(figures[n], c) for c in COLUMNS)] for n in order]
    return Grid(["learner", *COLUMNS], rows)
