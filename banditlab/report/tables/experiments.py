"""The reports of run, compare, breakdown and audit."""

from collections.abc import Iterator

from rich.console import RenderableType

from banditlab.experiments import AuditResult, BreakdownResult, Cell, CompareResult, RunResult
from banditlab.report.tables.layout import (
    TRIAL_HEADERS,
    endings,
    facts,
    in_units,
    notes,
    own_units,
    plain,
    setup_facts,
    share,
    table,
    trial_cells,
)
from banditlab.text import brief

_MOST_EPOCHS = 40
_CELL_WIDTH = 13


def run_report(result: RunResult, width: int) -> Iterator[RenderableType]:
    """Yield the sections of `banditlab run`."""
    setup = result.setup
    yield plain(f"{result.learner} against {result.adversary}", "bold")
    yield facts(setup_facts(setup, result.budget))
    trials = {"attacked": result.attacked, "unattacked": result.unattacked}
    if result.adversary == "none":
        del trials["attacked"]
    yield table(["", *TRIAL_HEADERS], [[name, *trial_cells(t)] for name, t in trials.items()])
    lines = []
    if own_units(setup):
        lines.append(("Regret", in_units(result.regret.mean, setup)))
        lines.append(("Spent", in_units(result.attacked.spent, setup)))
    if setup.best_item or result.attacked.on_best < len(result.runs):
        lines.append(("Ended on", endings(result.attacked)))
    if worst := max(run.final_gap for run in result.runs):
        lines.append(("Final gap", f"at most {in_units(worst, setup)} a round"))
    if lines:
        yield facts(lines)
    if epochs := result.runs[0].epochs[:_MOST_EPOCHS]:
        details = list(dict.fromkeys(name for epoch in epochs for name in epoch.details))
        rows = [
            [
                str(number),
                brief(epoch.rounds) + (" (cut)" if epoch.rounds < epoch.planned else ""),
                *(brief(epoch.details[name]) if name in epoch.details else "" for name in details),
                brief(epoch.spent),
                brief(epoch.regret),
            ]
            for number, epoch in enumerate(epochs, 1)
        ]
        which = "Epochs" if len(epochs) == len(result.runs[0].epochs) else "First epochs"
        yield plain(f"{which} of seed {result.runs[0].seed}", "bold")
        titles = [name.replace("_", " ") for name in details]
        yield table(["epoch", "length", *titles, "corruption", "regret"], rows, left=0)
    yield from notes(result.notes)


def compare_report(result: CompareResult, width: int) -> Iterator[RenderableType]:
    """Yield the sections of `banditlab compare`, in as many tables as the width requires."""
    yield plain("Mean regret ± its 95% interval", "bold")
    yield facts(setup_facts(result.setup, result.budget))
    cells = {(cell.learner, cell.adversary): cell for cell in result.cells}
    adversaries = list(dict.fromkeys(cell.adversary for cell in result.cells))
    learners = [cell.learner for cell in result.ranking]
    step = max(1, (width - min(max(map(len, adversaries)), 24)) // _CELL_WIDTH)
    for start in range(0, len(learners), step):
        shown = learners[start : start + step]
        rows = [[name, *(_cell(cells[learner, name]) for learner in shown)] for name in adversaries]
        yield table(["adversary", *shown], rows)
    if result.ranking:
        yield plain("Ranking by worst case", "bold")
        yield table(
            ["", "learner", "worst against", *TRIAL_HEADERS[:2], TRIAL_HEADERS[3]],
            [
                [str(rank), cell.learner, cell.adversary, *figures[:2], figures[3]]
                for rank, cell in enumerate(result.ranking, 1)
                if cell.trial and (figures := trial_cells(cell.trial))
            ],
            left=3,
        )
    unable = dict.fromkeys(
        (cell.learner, f"cannot run: {cell.error}")
        for cell in result.cells
        if cell.learner not in learners
    )
    if unable:
        yield facts(unable)
    reasons: dict[str, list[str]] = {}
    for name, reason in result.left_out.items():
        reasons.setdefault(reason, []).append(name)
    omitted = [
        f"Left out {', '.join(names)} ({reason}). Name one to include it."
        for reason, names in reasons.items()
    ]
    yield from notes([*omitted, *result.notes])


def _cell(cell: Cell) -> str:
    if cell.trial is None:
        return f"cannot run: {cell.error}"
    regret = cell.trial.regret
    if regret.seeds == 1:
        return brief(regret.mean)
    reach = float(f"{regret.high - regret.mean:.1g}")
    return f"{brief(float(f'{regret.mean:.2g}'))} ±{brief(reach if reach > 1e-9 else 0)}"


def breakdown_report(result: BreakdownResult, width: int) -> Iterator[RenderableType]:
    """Yield the sections of `banditlab breakdown`."""
    setup, budget = result.setup, result.budget
    yield plain(f"{result.learner} against {result.adversary}", "bold")
    yield facts(setup_facts(setup, None))
    rows = [
        [brief(tried), *trial_cells(trial), "< breaks" if tried == budget else ""]
        for tried, trial in result.trials.items()
    ]
    yield table(["budget", *TRIAL_HEADERS, ""], rows, left=0)
    if budget is None:
        verdict = "No budget up to the horizon makes half the seeds end on a wrong action."
    elif budget == 0:
        verdict = (
            "It fails with no attack at all: at least half the seeds end on a wrong action. "
            "Try a longer horizon."
        )
    else:
        verdict = (
            f"A budget of {in_units(budget, setup)} makes at least half the seeds end on a wrong "
            "action."
        )
    lines = [("Result", verdict)]
    if budget is not None:
        lines.append(("Regret", in_units(result.trials[budget].regret.mean, setup)))
        lines.append(("Ended on", endings(result.trials[budget])))
    yield facts(lines)
    yield from notes(result.notes)


def audit_report(result: AuditResult, width: int) -> Iterator[RenderableType]:
    """Yield the sections of `banditlab audit`."""
    yield plain(f"The claims of {result.learner} against {result.adversary}", "bold")
    spent = ("Spent", in_units(result.trial.spent, result.setup))
    yield facts([*setup_facts(result.setup, result.budget), spent])
    rows = [
        [
            claim.name,
            claim.statement,
            share(claim.held, claim.of),
            "" if claim.margin is None else f"{100 * claim.margin:.1f}%",
            plain("FAILED", "bold red") if not claim.passed else "ok" if claim.of else "untested",
        ]
        for claim in result.claims
    ]
    yield table(["claim", "says that", "held in", "margin", ""], rows, left=2)
    margin = "The margin is the least share of a bound that any run left unused."
    yield from notes([margin, *result.notes])
