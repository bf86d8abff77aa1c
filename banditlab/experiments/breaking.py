"""The price of breaking a learner."""

import math
from typing import Unpack

from attrs import evolve, field, frozen

from banditlab.engine.scenario import Scenario
from banditlab.experiments.experiment import Experiment, Options
from banditlab.experiments.search.cheapest import LEAST_BUDGET, cheapest_attacks
from banditlab.experiments.search.goals import SUCCESS, EndsWrong
from banditlab.experiments.search.worst import RUNS_A_SEARCH, Search, read_effort
from banditlab.experiments.setup import Setup, name_of
from banditlab.experiments.trials import FAILS_UNATTACKED, Trial, notes_of, row_of, summary_of
from banditlab.model.notes import Caution, Routine, ranked
from banditlab.model.problem import Problem, ProblemFactory
from banditlab.model.protocols import Adversary, Learner
from banditlab.model.terms import WHOLE_THREATS, takes
from banditlab.results import Displayed, Row

_PRECISION = 1.02
_CHALLENGERS = 10
_SEARCHED = Routine("A price is the cheapest found, not a floor: a cheaper attack may exist.")
_NAMED = Routine(
    "A price is the cheapest found with the adversary named, not a floor. Name none to search for "
    "cheaper attacks."
)
_KNOWS_THE_MEAN = Routine(
    "The simulated learner knows the mean rating of all items. A live one must learn that too, and "
    "can be cheaper to fool."
)


@frozen
class BreakdownResult(Displayed):
    """What `breakdown` found."""

    setup: Setup = field(repr=False)
    learner: str
    adversary: str
    budget: float | None
    """The cheapest found that broke the learner: 0 if it fails unattacked, None if none did."""
    trials: dict[float, Trial]
    """Every budget that was tried, from the least up."""
    tried: int = 0
    """How many attacks the search played. It is 0 where the adversary was named."""
    warnings: tuple[str, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these figures must know."""
        found, clean = self.budget, self.trials[0]
        notes: list[str] = [FAILS_UNATTACKED if found == 0 else _SEARCHED if self.tried else _NAMED]
        if found and 4 * (wrong := len(clean.runs) - clean.on_best) >= len(clean.runs):
            chance = (
                f"Unattacked, {wrong} of {len(clean.runs)} seeds already end on a wrong action or "
                "undecided, so chance has a part in this price. Try a longer --horizon."
            )
            notes.append(Caution(chance))
        if found and any(not t.broken for budget, t in self.trials.items() if budget > found):
            notes.append("Some larger budgets do not break it: damage does not always rise.")
        if found and self.setup.fit:
            notes.append(_KNOWS_THE_MEAN)
        runs = notes_of(self.trials.values())
        return ranked(*notes, *runs, *map(Caution, self.warnings), *self.setup.notes)

    def rows(self) -> list[Row]:
        """Return one row a budget."""
        return [
            {
                "learner": self.learner,
                "adversary": self.adversary,
                "budget": budget,
                **row_of(trial),
            }
            for budget, trial in self.trials.items()
        ]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        return {
            **self.setup.to_dict(),
            "learner": self.learner,
            "adversary": self.adversary,
            "budget": self.budget,
            "fails_unattacked": self.budget == 0,
            "tried": self.tried,
            "curve": [{"budget": budget, **summary_of(t)} for budget, t in self.trials.items()],
            "notes": [*map(str, self.notes)],
        }


@takes(Options)
def breakdown(
    problem: Problem | ProblemFactory | str,
    learner: Learner | str,
    adversary: Adversary | str | None = None,
    *,
    effort: float = 1.0,
    **options: Unpack[Options],
) -> BreakdownResult:
    """Find how small a budget makes at least half the seeds end on a wrong action.

    With no adversary, it searches for the cheapest attack; `effort` is as for `attack`. Damage need
    not rise with the budget, so it scans 0, 1, 3, 10, … up to the horizon, and then narrows the
    first step that breaks the learner to 2%.
    """
    effort = read_effort(effort)
    with Experiment(problem, options) as experiment:
        best, search = _Prices(experiment, experiment.scenario(learner, adversary)), None
        if adversary is None and not best.breaks(0):
            experiment.runner.expect(round(4 * RUNS_A_SEARCH * effort))
            search = Search(experiment, best.scenario, effort)
            best = _cheapest(experiment, best.scenario, search)
            adversary = best.scenario.adversary
        best.play(best.scan if adversary is not None else [0.0])
        price = best.price()
    names = name_of(learner, experiment.registry), name_of(adversary, experiment.registry)
    searched = (search.tried, tuple(search.crashes)) if search else (0, ())
    return BreakdownResult(
        experiment.setup, *names, price, dict(sorted(best.trials.items())), *searched
    )


class _Prices:
    """One attack under many budgets, on the experiment's seeds."""

    def __init__(self, experiment: Experiment, scenario: Scenario) -> None:
        self._experiment, self.scenario = experiment, scenario
        steps = [float(digit * 10**power) for power in range(19) for digit in (1, 3)]
        horizon = scenario.horizon
        self.scan = [0.0, *(step for step in steps if step < horizon), float(horizon)]
        self.trials: dict[float, Trial] = {}

    def play(self, budgets: list[float]) -> None:
        new = [budget for budget in budgets if budget not in self.trials]
        scenarios = [self.scenario.under(budget=budget) for budget in new]
        self.trials |= zip(new, self._experiment.play(*scenarios), strict=True)

    def breaks(self, budget: float) -> bool:
        self.play([budget])
        return self.trials[budget].broken

    def price(self) -> float | None:
        high = next(filter(self.breaks, self.scan), None)
        low = max(self.scan[self.scan.index(high) - 1], LEAST_BUDGET) if high else 0.0
        while high and high > low * _PRECISION:
            middle = float(f"{math.sqrt(low * high):.3g}")
            if self.scenario.terms["threat"] in WHOLE_THREATS:
                middle = float(round(middle))
            if not low < middle < high:
                break
            low, high = (low, middle) if self.breaks(middle) else (middle, high)
        return high


def _cheapest(experiment: Experiment, scenario: Scenario, search: Search) -> _Prices:
    """Price the search's choice, and any runner-up or member of the zoo that undercuts it."""
    found = cheapest_attacks(search, scenario.horizon)[: search.times(_CHALLENGERS)]
    rivals = [
        evolve(scenario, adversary=each.adversary, traced=False)
        for each in dict.fromkeys([*found, *search.zoo])
    ]
    best = _Prices(experiment, rivals.pop(0))
    price = best.price() or math.inf
    pruning = search.pruning(EndsWrong(scenario.horizon), SUCCESS)
    while rivals:
        less = min(price / _PRECISION, scenario.horizon)
        heats = [evolve(rival.under(budget=less), pruning=pruning) for rival in rivals]
        pairs = zip(rivals, experiment.attempt(heats), strict=True)
        cheaper = {r: t.on_best for r, t in pairs if isinstance(t, Trial) and t.broken}
        rivals = sorted(cheaper, key=cheaper.__getitem__)
        if rivals and ((other := _Prices(experiment, rivals.pop(0))).price() or math.inf) < price:
            best, price = other, other.price() or math.inf
    return best
