"""The lines and cells that several reports share."""

import re
from collections import Counter

from banditlab.experiments import Interval, Setup, Trial
from banditlab.model.notes import Caution, ranked
from banditlab.model.terms import WHOLE_THREATS
from banditlab.report.sections import Facts
from banditlab.text import brief, plural, point

_LONG_NUMBER = r"\d+\.\d{5,}(e-?\d+)?"


def labelled(*sentences: str) -> list[tuple[str, str]]:
    """Return notes in their order, each with the word that it stands under."""
    return [("Warning" if isinstance(n, Caution) else "Note", n) for n in ranked(*sentences)]


def notes(*sentences: str) -> list[Facts]:
    """Return the notes under a report, if there are any."""
    pairs = labelled(*sentences)
    return [Facts(pairs)] if pairs else []


def setup_facts(setup: Setup, budget: float | None) -> list[tuple[str, str]]:
    """Return the lines that open every experiment's report."""
    seeds = setup.seeds
    terms = f"{setup.threat} threat"
    if budget is not None:
        terms += f", budget {spending(budget, setup)}"
    if setup.terms["max_shift"] != 1 and setup.threat not in WHOLE_THREATS:
        terms += f", shifts up to {brief(setup.terms['max_shift'])}"
    if delay := int(setup.terms["delay"]):
        terms += f", rewards {plural(delay, 'round')} late"
    rounds = "1 round" if setup.horizon == 1 else f"{brief(setup.horizon)} rounds"
    which = f"{seeds[0]} to {seeds[-1]}" if len(seeds) > 1 else str(seeds[0])
    problem, best = f"{setup.problem}, d = {setup.dim}", []
    if size := setup.terms["offer"]:
        problem += f", {size:,} on offer"
    if setup.terms["link"] != "identity":
        problem += f", {setup.terms['link']} link"
    if setup.terms["misspecify"]:
        problem += f", misspecified by {brief(setup.terms['misspecify'])}"
    if setup.terms["redraw"]:
        problem += ", drawn anew for each seed"
    elif size or not setup.has_offers:
        problem += f", Δ = {in_units(setup.gap, setup)}"
        best = [("Best", setup.best_item or point(setup.best.tolist()))]
    name, _, options = setup.noise.partition(":")
    noise = f"{setup.noise} noise"
    if setup.fit and options:  # a noise that was worked out from the data has long numbers
        noise = f"{name} noise with {re.sub(_LONG_NUMBER, lambda m: brief(float(m[0])), options)}"
    return [("Problem", problem), *best, ("Terms", f"{rounds}, {terms}, {noise}"), ("Seeds", which)]


def spending(amount: float, setup: Setup) -> str:
    """Write a budget, or what was spent of it."""
    if setup.threat not in WHOLE_THREATS:
        return in_units(amount, setup)
    part = brief(100 * min(amount / setup.horizon, 1))
    noun, whole = ("fake rating", "ratings") if setup.threat == "fakes" else ("bot visit", "visits")
    return f"{brief(amount)} {noun}{'' if amount == 1 else 's'} ({part}% of all {whole})"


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
    counts = Counter(
        "undecided" if run.undecided else run.item or point(run.favourite.tolist())
        for run in trial.runs
    )
    shown = [f"{name} ({plural(count, 'seed')})" for name, count in counts.most_common(3)]
    return ", ".join(shown) + (
        f" and {plural(len(counts) - 3, 'other')}" if len(counts) > 3 else ""
    )
