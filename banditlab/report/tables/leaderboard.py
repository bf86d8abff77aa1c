"""The report of benchmark."""

from collections.abc import Callable, Iterator

from banditlab.experiments import BenchmarkResult, Standing
from banditlab.experiments.leaderboard import suite
from banditlab.report.sections import Cell, Facts, Grid, Heading, Marked, Section
from banditlab.report.tables.phrases import notes
from banditlab.text import brief

_ABSENT = "no entry"
_COLUMNS = ("unattacked", *suite.THREATS)


def benchmark_report(result: BenchmarkResult, width: int) -> Iterator[Section]:
    """Yield the places, and then each event's figures and the attacks behind them."""
    places, events, ranking = result.places, suite.events(), result.ranking
    yield Heading(f"Mean place over the {len(events)} events of suite {suite.VERSION}")
    rows = {name: [places[name].get(column) for column in _COLUMNS] for name in ranking}
    yield _grid(rows, result, lambda name: _ABSENT)
    for event in events:
        contests = {
            name: [s for s in result.standings if (s.learner, s.event) == (name, event)]
            for name in ranking
        }
        terms = f"T = {brief(events[event].horizon)}, C = {brief(suite.BUDGET)}"
        yield Heading(f"Mean regret on {events[event].description}, {terms}")
        yield _figures(contests, result)
        attacks: list[list[Cell]] = [
            [name if each is row[0] else "", each.threat, each.adversary]
            for name, row in contests.items()
            for each in row
            if each.adversary
        ]
        yield Grid(["learner", "threat", "worst attack found"], attacks, left=3)
    reasons = {(each.learner, each.error): None for each in result.standings if each.error}
    shown = [(name, str(error)) for name, error in reasons if name in result.given]
    if shown:
        yield Heading("Why it could not enter")
        yield Facts(shown)
    absence = (
        "A learner that adapts every round cannot enter at T = 1e12, nor can one that needs a "
        "fixed set enter on offers. That counts as last."
    )
    yield from notes([absence, *result.notes])


def _name(name: str, result: BenchmarkResult) -> str:
    return f"{name} (given)" if name in result.given else name


def _figures(contests: dict[str, list[Standing]], result: BenchmarkResult) -> Grid:
    regrets = {
        name: [
            each.mean if each else None for each in (row[0].unattacked, *(s.regret for s in row))
        ]
        for name, row in sorted(contests.items(), key=lambda pair: pair[1][0].regret is None)
    }
    crashed = {name for name, row in contests.items() if any(each.crashed for each in row)}
    return _grid(regrets, result, lambda name: "crashed" if name in crashed else _ABSENT)


def _grid(
    figures: dict[str, list[float | None]], result: BenchmarkResult, absent: Callable[[str], str]
) -> Grid:
    """Return a row for each learner, with the least of each column marked."""
    columns = zip(*figures.values(), strict=True)
    least = [min((each for each in column if each is not None), default=None) for column in columns]
    rows: list[list[Cell]] = []
    for name, row in figures.items():
        cells = [
            absent(name)
            if each is None
            else Marked(brief(each), "best")
            if each == best
            else brief(each)
            for each, best in zip(row, least, strict=True)
        ]
        rows.append([_name(name, result), *cells])
    return Grid(["learner", *_COLUMNS], rows)
