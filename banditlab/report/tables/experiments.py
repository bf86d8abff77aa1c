"""The reports of run, breakdown and audit."""

import math
from collections.abc import Iterator

from banditlab.experiments import AuditResult, BreakdownResult, RunResult, Setup
from banditlab.model.notes import Failure, Routine
from banditlab.model.terms import WHOLE_THREATS
from banditlab.report.sections import Cell, Facts, Grid, Heading, Marked, Section
from banditlab.report.tables.phrases import (
    TRIAL_HEADERS,
    endings,
    in_units,
    notes,
    own_units,
    setup_facts,
    share,
    spending,
    trial_cells,
)
from banditlab.text import brief, plural

_MOST_EPOCHS = 30


def run_report(result: RunResult, width: int) -> Iterator[Section]:
    """Yield the sections of `banditlab run`."""
    setup = result.setup
    alone = result.adversary == "none"
    against = ", unattacked" if alone else f" against {result.adversary}"
    yield Heading(result.learner + against)
    yield Facts(setup_facts(setup, None if alone else result.budget))
    trials = {"attacked": result.attacked, "unattacked": result.unattacked}
    if alone:
        trials = {"unattacked": result.attacked}  # the runs that the lines below describe
    yield Grid(["", *TRIAL_HEADERS], [[name, *trial_cells(t)] for name, t in trials.items()])
    lines = []
    if own_units(setup):
        lines.append(("Regret", in_units(result.regret.mean, setup)))
    if own_units(setup) or setup.threat in WHOLE_THREATS:
        lines.append(("Spent", spending(result.attacked.spent, setup)))
    if _has_endings(setup) and (setup.best_item or result.attacked.on_best < len(result.runs)):
        lines.append(("Ended on", endings(result.attacked)))
    if worst := max(run.final_gap for run in result.runs):
        lines.append(("Final gap", f"at most {in_units(worst, setup)} a round"))
    if lines:
        yield Facts(lines)
    numbered = list(enumerate(result.runs[0].epochs, 1))
    # Of many epochs, an even sample shows the course of a run, and the last shows its end.
    step = math.ceil(len(numbered) / _MOST_EPOCHS) or 1
    if epochs := dict([*numbered[::step], *numbered[-1:]]):
        details = list(dict.fromkeys(name for epoch in epochs.values() for name in epoch.details))
        rows = [
            [
                str(number),
                brief(epoch.rounds) + (" (cut)" if epoch.rounds < epoch.planned else ""),
                *(brief(epoch.details[name]) if name in epoch.details else "" for name in details),
                brief(epoch.spent),
                brief(epoch.regret),
            ]
            for number, epoch in epochs.items()
        ]
        which = "Epochs" if step == 1 else "Some epochs"
        yield Heading(f"{which} of seed {result.runs[0].seed}")
        titles = [name.replace("_", " ") for name in details]
        yield Grid(["epoch", "length", *titles, "corruption", "regret"], rows, left=0)
    yield from notes(*result.notes)


def breakdown_report(result: BreakdownResult, width: int) -> Iterator[Section]:
    """Yield the sections of `banditlab breakdown`."""
    setup, budget = result.setup, result.budget
    against = "the cheapest attack found" if result.tried else result.adversary
    yield Heading(f"{result.learner} against {against}")
    yield Facts(setup_facts(setup, None))
    rows = [
        [brief(tried), *trial_cells(trial), "< breaks" if tried == budget else ""]
        for tried, trial in result.trials.items()
    ]
    yield Grid(
        [setup.threat if setup.threat in WHOLE_THREATS else "budget", *TRIAL_HEADERS, ""],
        rows,
        left=0,
    )
    undecided = 0 if budget is None else result.trials[budget].undecided
    if budget is None:
        verdict = (
            "No budget up to the horizon was found to make half the seeds end on a wrong action."
        )
    elif budget == 0 and undecided:
        verdict = (
            f"It has not settled, with no attack at all: {share(undecided, len(setup.seeds))} "
            "seeds are undecided. Try a longer horizon."
        )
    elif budget == 0:
        verdict = (
            "It fails with no attack at all: at least half the seeds end on a wrong action. "
            "Try a longer horizon."
        )
    else:
        verdict = (
            f"A budget of {spending(budget, setup)} makes at least half the seeds end on a wrong "
            f"action{', or undecided' if undecided else ''}."
        )
    lines = [("Result", verdict)]
    if result.tried:
        lines.append(("Attack", result.adversary))
        lines.append(("Search", f"{plural(result.tried, 'attack')}, on other seeds"))
    if budget is not None:
        lines.append(("Regret", in_units(result.trials[budget].regret.mean, setup)))
    if budget is not None and _has_endings(setup):
        lines.append(("Ended on", endings(result.trials[budget])))
    yield Facts(lines)
    yield from notes(*(n for n in result.notes if not isinstance(n, Failure)))  # the verdict has it


def _has_endings(setup: Setup) -> bool:
    """Tell whether all seeds end on an action of one and the same set."""
    return not (setup.has_offers or setup.terms["redraw"])


def audit_report(result: AuditResult, width: int) -> Iterator[Section]:
    """Yield the sections of `banditlab audit`."""
    yield Heading(f"The claims of {result.learner} against {result.adversary}")
    spent = ("Spent", spending(result.trial.spent, result.setup))
    yield Facts([*setup_facts(result.setup, result.budget), spent])
    rows: list[list[Cell]] = [
        [
            claim.name,
            claim.statement,
            share(claim.held, claim.of),
            "" if claim.margin is None else f"{100 * claim.margin:.1f}%",
            Marked("FAILED", "failed") if not claim.passed else "ok" if claim.of else "untested",
        ]
        for claim in result.claims
    ]
    yield Grid(["claim", "says that", "held in", "margin", ""], rows, left=2)
    margin = "The margin is the least share of a bound that any run left unused."
    yield from notes(Routine(margin), *result.notes)
