"""The pieces from which reports are made. All text goes through `plain`, so none is markup."""

from collections import Counter
from collections.abc import Iterable, Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from banditlab.experiments import Interval, Setup, Trial
from banditlab.text import brief, plural, point, printable


def plain(text: object, style: str = "") -> Text:
    """Return text that neither rich nor a terminal will interpret."""
    return Text(printable(str(text)), style=style, overflow="fold")


def table(headers: Sequence[str], rows: Iterable[Sequence[str | Text]], left: int = 1) -> Table:
    """Return a table whose first `left` columns are text and whose others are figures."""
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, header in enumerate(headers):
        made.add_column(plain(header), justify="left" if place < left else "right", overflow="fold")
    for row in rows:
        made.add_row(*(cell if isinstance(cell, Text) else plain(cell) for cell in row))
    return made


def facts(pairs: Iterable[tuple[str, str]]) -> Table:
    """Return labelled lines that wrap under their own start."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(overflow="fold")
    grid.add_column(overflow="fold")
    for label, text in pairs:
        grid.add_row(plain(label, "bold"), plain(text))
    return grid


def notes(sentences: Iterable[str]) -> list[Table]:
    """Return the notes under a report, if there are any."""
    pairs = [("Note", sentence) for sentence in sentences]
    return [facts(pairs)] if pairs else []


def setup_facts(setup: Setup, budget: float | None) -> list[tuple[str, str]]:
    """Return the lines that open every experiment's report."""
    seeds = setup.seeds
    terms = f"{setup.threat} threat"
    if budget is not None:
        terms += f", budget {in_units(budget, setup)}"
    rounds = "1 round" if setup.horizon == 1 else f"{brief(setup.horizon)} rounds"
    which = f"{seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else str(seeds[0])
    return [
        ("Problem", f"{setup.problem}, d = {setup.dim}, Δ = {in_units(setup.gap, setup)}"),
        ("Best", setup.best_item or point(setup.best.tolist())),
        ("Terms", f"{rounds}, {terms}, {setup.noise} noise"),
        ("Seeds", which),
    ]


def own_units(setup: Setup) -> str | None:
    """Return the name of the reward's own units, if the problem was normalised."""
    if setup.fit:
        return setup.fit.reward
    return None if setup.reward_scale == 1 else "your units"


def in_units(amount: float, setup: Setup) -> str:
    """Write a gap, regret or budget, and beside it the same in the reward's own units."""
    units = own_units(setup)
    return brief(amount) + (f" ({brief(amount * setup.reward_scale)} in {units})" if units else "")


def span(regret: Interval) -> str:
    """Write an interval."""
    return f"{brief(regret.low)} to {brief(regret.high)}" if regret.seeds > 1 else "one seed"


def share(count: int, of: int) -> str:
    """Write so many of so many."""
    return f"{count:,} of {of:,}"


TRIAL_HEADERS = ("regret", "95% interval", "spent", "ends on best")


def trial_cells(trial: Trial) -> list[str]:
    """Return the cells under `TRIAL_HEADERS`."""
    regret = trial.regret
    return [
        brief(regret.mean),
        span(regret),
        brief(trial.spent),
        share(trial.on_best, regret.seeds),
    ]


def endings(trial: Trial) -> str:
    """Write which actions the seeds ended on, the commonest first."""
    counts = Counter(run.item or point(run.favourite.tolist()) for run in trial.runs)
    shown = [f"{name} ({plural(count, 'seed')})" for name, count in counts.most_common(3)]
    return ", ".join(shown) + (
        f" and {plural(len(counts) - 3, 'other')}" if len(counts) > 3 else ""
    )
