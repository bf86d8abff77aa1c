"""The reports of attack and compare."""

from collections.abc import Iterator

from banditlab.experiments import AttackResult, Cell, CompareResult
from banditlab.report import sections
from banditlab.report.sections import Facts, Grid, Heading, Marked, Section, text_of
from banditlab.report.tables.phrases import TRIAL_HEADERS, notes, setup_facts, trial_cells
from banditlab.text import brief, plural

_SHORT_SPEC = 20


def attack_report(result: AttackResult, width: int) -> Iterator[Section]:
    """Yield the sections of `banditlab attack`."""
    yield Heading(f"The worst attack found on {result.learner}")
    searched = ("Search", f"{plural(result.tried, 'attack')}, on other seeds")
    yield Facts([*setup_facts(result.setup, result.budget), searched])
    trials = {
        "worst found": result.attacked,
        f"zoo: {result.zoo_adversary}": result.zoo,
        "unattacked": result.unattacked,
    }
    yield Grid(["", *TRIAL_HEADERS], [[name, *trial_cells(t)] for name, t in trials.items()])
    yield Heading("To replay it, give run the same terms and")
    yield Facts([("--adversary", result.adversary)])
    yield from notes(*result.notes)


def compare_report(result: CompareResult, width: int) -> Iterator[Section]:
    """Yield the sections of `banditlab compare`, in as many tables as the width requires."""
    yield Heading("Mean regret ± its 95% interval")
    yield Facts(setup_facts(result.setup, result.budget))
    rows: dict[str, dict[str, Cell]] = {}
    for cell in result.cells:
        if not cell.searched:
            rows.setdefault(cell.adversary, {})[cell.learner] = cell
    worst = {cell.learner: cell for cell in result.ranking}
    failures = dict.fromkeys(
        (cell.learner if cell.learner not in worst else cell.adversary, f"cannot run: {cell.error}")
        for cell in result.cells
        if cell.error
    )
    rows = {name: row for name, row in rows.items() if any(cell.trial for cell in row.values())}
    if result.searched:
        rows["worst found"] = worst
    names = ["adversary", *rows]
    columns = [[learner, *(_cell(row[learner], row) for row in rows.values())] for learner in worst]
    for shown in _fitted(columns, width - min(max(map(len, names)), _SHORT_SPEC)):
        headers, *lines = zip(names, *shown, strict=True)
        yield Grid([*map(text_of, headers)], lines)
    if worst:
        yield from _ranking(result)
    if failures:
        yield Facts(failures)
    reasons: dict[str, list[str]] = {}
    for name, reason in result.left_out.items():
        reasons.setdefault(reason, []).append(name)
    omitted = [
        f"Left out {', '.join(names)} ({reason}). Name one to include it."
        for reason, names in reasons.items()
    ]
    yield from notes(*omitted, *result.notes)


def _fitted(columns: list[list[sections.Cell]], room: int) -> list[list[list[sections.Cell]]]:
    """Split columns into tables that fit a width."""
    tables: list[list[list[sections.Cell]]] = []
    left = 0
    for column in columns:
        width = 2 + max(len(text_of(cell)) for cell in column)
        if width > left:
            tables.append([])
            left = room
        tables[-1].append(column)
        left -= width
    return tables


def _ranking(result: CompareResult) -> Iterator[Section]:
    by = "the worst attack found" if result.searched else "the worst of those named"
    without = f", without {', '.join(result.missing)}" if result.missing else ""
    yield Heading(f"Ranking by {by}{without}")
    clean = {c.learner: c.trial for c in result.cells if c.adversary == "none" and c.trial}
    inline = all(len(cell.adversary) <= _SHORT_SPEC for cell in result.ranking)
    rows: list[list[sections.Cell]] = []
    for rank, cell in enumerate(result.ranking, 1):
        assert cell.trial is not None
        regret, interval, _, ends = trial_cells(cell.trial)
        unattacked = [brief(clean[cell.learner].regret.mean)] if cell.learner in clean else [""]
        rows.append(
            [
                str(rank),
                cell.learner,
                *[cell.adversary] * inline,
                Marked(regret, "best") if rank == 1 else regret,
                interval,
                ends,
                *unattacked * bool(clean),
            ]
        )
    figures = [*TRIAL_HEADERS[:2], TRIAL_HEADERS[3], *["unattacked"] * bool(clean)]
    yield Grid(["", "learner", *["worst against"] * inline, *figures], rows, 2 + inline)
    if not inline:
        yield Heading("Worst against")
        yield Facts((cell.learner, cell.adversary) for cell in result.ranking)


def _cell(cell: Cell, row: dict[str, Cell]) -> sections.Cell:
    if cell.trial is None:
        return "cannot run"
    regret = cell.trial.regret
    text = brief(regret.mean)
    if regret.seeds > 1:
        reach = float(f"{regret.high - regret.mean:.2g}")
        text = f"{text} ±{brief(reach if reach > 1e-9 else 0)}"
    least = min(other.trial.regret.mean for other in row.values() if other.trial)
    return Marked(text, "best") if regret.mean == least and len(row) > 1 else text
