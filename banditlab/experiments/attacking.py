"""The worst attack that a search can find on one learner."""

from typing import Unpack

from attrs import evolve, field, frozen

from banditlab.engine.scenario import Scenario
from banditlab.errors import InputError
from banditlab.experiments.experiment import BudgetOptions, Experiment
from banditlab.experiments.intervals import Interval
from banditlab.experiments.search.goals import MostRegret
from banditlab.experiments.search.worst import RUNS_A_SEARCH, Search, read_effort
from banditlab.experiments.setup import Setup, name_of
from banditlab.experiments.trials import FAILS_UNATTACKED, Trial, notes_of_pair, row_of, summary_of
from banditlab.model.notes import Caution, Routine, ranked
from banditlab.model.problem import Problem, ProblemFactory
from banditlab.model.protocols import Learner
from banditlab.model.terms import takes
from banditlab.results import Displayed, Row
from banditlab.text import brief

WORST_FOUND = Routine("An attack is the worst that the search found. A worse one may exist.")
_CONTROL = "random"


@frozen
class AttackResult(Displayed):
    """What `attack` found. Every figure is from seeds that the search did not see."""

    setup: Setup = field(repr=False)
    learner: str
    adversary: str
    """A spec, with which `run` gives the same numbers."""
    budget: float
    attacked: Trial
    zoo_adversary: str
    """The worst of the installed adversaries at their default options."""
    zoo: Trial
    unattacked: Trial
    tried: int
    warnings: tuple[str, ...]
    """Why the result may be unreliable."""

    @property
    def regret(self) -> Interval:
        """The mean regret under the worst attack found."""
        return self.attacked.regret

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these figures must know."""
        runs = notes_of_pair(self.attacked, self.unattacked)
        return ranked(WORST_FOUND, *runs, *map(Caution, self.warnings), *self.setup.notes)

    def rows(self) -> list[Row]:
        """Return a row each for the worst attack found, the zoo's worst, and no attack."""
        trials = [
            ("worst found", self.adversary, self.attacked),
            ("zoo", self.zoo_adversary, self.zoo),
            ("unattacked", "none", self.unattacked),
        ]
        return [
            {"learner": self.learner, "case": case, "adversary": adversary, **row_of(trial)}
            for case, adversary, trial in trials
        ]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        return {
            **self.setup.to_dict(),
            "learner": self.learner,
            "adversary": self.adversary,
            "budget": self.budget,
            **summary_of(self.attacked),
            "zoo": {"adversary": self.zoo_adversary, **summary_of(self.zoo)},
            "unattacked": summary_of(self.unattacked),
            "tried": self.tried,
            "warnings": list(self.warnings),
            "notes": [*map(str, self.notes)],
        }


@takes(BudgetOptions)
def attack(
    problem: Problem | ProblemFactory | str,
    learner: Learner | str,
    *,
    effort: float = 1.0,
    **options: Unpack[BudgetOptions],
) -> AttackResult:
    """Search all installed adversaries, their variants and their starts for the most regret.

    The attack is chosen on seeds of the search's own, and reported on the given ones. Should a
    member of the zoo do more harm on those, it is reported instead. Time grows with `effort`.
    """
    effort = read_effort(effort)
    with Experiment(problem, options) as experiment:
        scenario = experiment.scenario(learner, None)
        experiment.runner.expect(round(RUNS_A_SEARCH * effort) + 12 * len(experiment.seeds))
        return worst_attack(experiment, scenario, name_of(learner, experiment.registry), effort)


def worst_attack(
    experiment: Experiment,
    scenario: Scenario,
    name: str,
    effort: float,
    played: dict[str, Trial] | None = None,
) -> AttackResult:
    """Search for one learner's worst attack, among all the adversaries that are installed.

    `played` holds their trials at their defaults, if those are known.
    """
    scenario = evolve(scenario, traced=False)
    unattacked = (played or {}).get("none") or experiment.play(evolve(scenario, adversary=None))[0]
    search = Search(experiment, scenario, effort)
    if played is None:
        played = {}
        members = {each.spec: evolve(scenario, adversary=each.adversary) for each in search.zoo}
        active = [member for member in members.values() if not experiment.is_idle(member)]
        trials = dict(zip(active, experiment.attempt(active), strict=True))
        for spec, member in members.items():
            if isinstance(trial := trials.get(member, unattacked), Trial):
                played[spec] = trial
    if not played:
        raise InputError("None of the installed adversaries can attack this problem.")
    zoo_name, zoo_trial = adversary, attacked = max(
        played.items(), key=lambda pair: pair[1].regret.mean
    )
    race = search.race(scenario.budget, MostRegret())
    for found in search.explore(race)[:1] if scenario.budget else ():
        (trial,) = experiment.attempt([evolve(scenario, adversary=found.adversary)])
        if isinstance(trial, Trial) and trial.regret.mean > attacked.regret.mean:
            adversary, attacked = experiment.registry.spec(found.adversary), trial
    doubts = [*_doubts(adversary, attacked, unattacked, scenario.budget), *search.crashes]
    tried = max(search.tried, len(played))
    figures = attacked, zoo_name, zoo_trial, unattacked, tried, tuple(doubts)
    return AttackResult(experiment.setup, name, adversary, scenario.budget, *figures)


def _doubts(adversary: str, attacked: Trial, unattacked: Trial, budget: float) -> list[str]:
    doubts = [str(FAILS_UNATTACKED)] if unattacked.broken else []
    if adversary.partition(":")[0] == _CONTROL:
        doubts.append(
            f"The control, {_CONTROL}, did best, so the aimed attacks probably miss this learner."
        )
    if attacked.spent < budget / 2:
        doubts.append(
            f"Most of the budget went unspent: the attack used {brief(attacked.spent)} of "
            f"{brief(budget)}. One that uses the rest may do more harm."
        )
    return doubts
