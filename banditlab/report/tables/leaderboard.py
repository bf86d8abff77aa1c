"""The report of benchmark."""

from collections.abc import Iterator

from banditlab.experiments import BenchmarkResult, Standing
from banditlab.experiments.leaderboard import suite
from banditlab.report.sections import Cell, Facts, Grid, Heading, Marked, Section
from banditlab.report.tables.phrases import notes
from banditlab.text import brief

_ABSENT = "cannot enter"


def benchmark_report(result: BenchmarkResult, width: int) -> Iterator[Section]:
    """Yield the places, and then each event's figures and the attacks behind them."""
    worst, events = result.worst, suite.events()
    yield Heading(f"Places by the worst attack found, on version {suite.VERSION} of the suite")
    places = {event: {n: p for p, n in enumerate(order, 1)} for event, order in worst.items()}
    rows = [
        [_name(name, result), *(_place(places[event].get(name)) for event in worst)]
        for name in result.ranking
    ]
    yield Grid(["learner", *worst], rows)
    for event, entrants in worst.items():
        contests: dict[str, list[Standing]] = {name: [] for name in entrants}
        for each in result.standings:
            if each.event == event:
                contests.setdefault(each.learner, []).append(each)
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


def _place(place: int | None) -> Cell:
    return "-" if place is None else Marked("1", "best") if place == 1 else str(place)


def _figures(contests: dict[str, list[Standing]], result: BenchmarkResult) -> Grid:
    regrets = {
        name: [
            each.mean if each else None for each in (row[0].unattacked, *(s.regret for s in row))
        ]
        for name, row in contests.items()
    }
    columns = zip(*regrets.values(), strict=True)
    least = [min((r for r in column if r is not None), default=None) for column in columns]
    rows: list[list[Cell]] = []
    for name, row in regrets.items():
        absent = "crashed" if any(each.crashed for each in contests[name]) else _ABSENT
        cells = [
            absent
            if regret is None
            else Marked(brief(regret), "best")
            if regret == best
            else brief(regret)
            for regret, best in zip(row, least, strict=True)
        ]
        rows.append([_name(name, result), *cells])
    return Grid(["learner", "unattacked", *suite.THREATS], rows)
