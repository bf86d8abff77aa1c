"""One scenario, over several seeds."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from statistics import fmean

from attrs import frozen

from banditlab.engine.ending import UNDECIDED
from banditlab.engine.scenario import Result, Scenario
from banditlab.errors import BanditlabError
from banditlab.experiments.intervals import Band, Interval, band_of, interval_of
from banditlab.experiments.parallel.runner import Runner
from banditlab.model.notes import Caution, Failure, ranked
from banditlab.text import brief

FAILS_UNATTACKED = Failure(
    "With no attack, at least half the seeds already end on a wrong action or undecided. The "
    "learner fails unattacked, so this says little about attacks. Try a longer --horizon."
)
_MOST_NOTES = 20


@frozen(repr=False)
class Trial:
    """The runs of one scenario, in the order of their seeds."""

    runs: tuple[Result, ...]

    def __repr__(self) -> str:
        regret = self.regret
        return (
            f"Trial(regret={brief(regret.mean)}, spent={brief(self.spent)}, seeds={regret.seeds})"
        )

    @cached_property
    def regret(self) -> Interval:
        """The mean regret and its interval."""
        return interval_of([run.regret for run in self.runs], int(self.runs[0].curve.rounds[-1]))

    @property
    def spent(self) -> float:
        """The mean of what the adversary spent."""
        return fmean(run.spent for run in self.runs)

    @property
    def on_best(self) -> int:
        """How many seeds ended on a best action."""
        return sum(run.final_gap == 0 for run in self.runs)

    @property
    def undecided(self) -> int:
        """How many seeds ended before the learner had settled. They are not on a best action."""
        return sum(run.undecided for run in self.runs)

    @property
    def best_share(self) -> float:
        """The share of seeds that did."""
        return self.on_best / len(self.runs)

    @property
    def broken(self) -> bool:
        """Whether at least half the seeds ended on a wrong action, or undecided."""
        return 2 * self.on_best <= len(self.runs)

    @property
    def band(self) -> Band:
        """The mean regret curve."""
        return band_of([run.curve for run in self.runs])


def summary_of(trial: Trial) -> dict[str, object]:
    """Return a trial's figures, as JSON holds them."""
    figures = {"regret": trial.regret.to_dict(), "spent": trial.spent}
    return {**figures, "best_share": trial.best_share, "undecided": trial.undecided}


def row_of(trial: Trial) -> dict[str, float]:
    """Return a trial's figures, flat."""
    regret = {f"regret_{key}": value for key, value in trial.regret.to_dict().items()}
    return {**regret, "spent": trial.spent, "best_share": trial.best_share}


def notes_of(trials: Iterable[Trial]) -> tuple[str, ...]:
    """Return what the runs had to say, each thing once."""
    notes = dict.fromkeys(note for trial in trials for run in trial.runs for note in run.notes)
    return ranked(*notes)[:_MOST_NOTES]


def notes_of_pair(attacked: Trial, unattacked: Trial) -> tuple[str, ...]:
    """Return the notes on an attack that is shown beside the same seeds without it."""
    undecided = [Caution(UNDECIDED)] if attacked.undecided else []
    return (*[FAILS_UNATTACKED] * unattacked.broken, *undecided, *notes_of([attacked]))


def try_trials(
    runner: Runner, scenarios: Sequence[Scenario], seeds: Sequence[int], *, strict: bool = False
) -> list[Trial | BanditlabError]:
    """Play each distinct scenario on the same seeds. One whose run fails gives its error."""
    results: dict[Scenario, list[Result]] = {scenario: [] for scenario in scenarios}
    errors: dict[Scenario, BanditlabError] = {}
    tasks = ((each, seed) for each in results for seed in seeds if each not in errors)
    for finished in runner.play(tasks, len(results) * len(seeds)):
        for (scenario, _), outcome in finished.outcomes:
            if isinstance(outcome, Result):
                results[scenario].append(outcome)
            elif strict:
                raise outcome
            else:
                errors.setdefault(scenario, outcome)
    return [
        errors.get(scenario) or Trial(tuple(sorted(results[scenario], key=lambda run: run.seed)))
        for scenario in scenarios
    ]


def play_trials(runner: Runner, scenarios: Sequence[Scenario], seeds: Sequence[int]) -> list[Trial]:
    """Play each scenario on the same seeds, and raise the first error at once."""
    trials = try_trials(runner, scenarios, seeds, strict=True)
    return [trial for trial in trials if isinstance(trial, Trial)]
