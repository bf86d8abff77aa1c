"""One learner against one adversary, beside the same seeds unattacked."""

from typing import Unpack

from attrs import asdict, evolve, field, frozen

from banditlab.engine.scenario import Result
from banditlab.experiments.experiment import BudgetOptions, Experiment
from banditlab.experiments.intervals import Interval
from banditlab.experiments.setup import Setup, name_of
from banditlab.experiments.trials import Trial, notes_of_pair, summary_of
from banditlab.model.notes import ranked
from banditlab.model.problem import Problem, ProblemFactory
from banditlab.model.protocols import Adversary, Learner
from banditlab.model.terms import takes
from banditlab.results import Displayed, Row


@frozen
class RunResult(Displayed):
    """What `run` found."""

    setup: Setup = field(repr=False)
    learner: str
    adversary: str
    budget: float
    attacked: Trial
    unattacked: Trial

    @property
    def regret(self) -> Interval:
        """The mean regret under attack."""
        return self.attacked.regret

    @property
    def runs(self) -> tuple[Result, ...]:
        """The runs under attack."""
        return self.attacked.runs

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these figures must know."""
        return ranked(*notes_of_pair(self.attacked, self.unattacked), *self.setup.notes)

    def rows(self) -> list[Row]:
        """Return one row a seed."""
        return [
            {
                "learner": self.learner,
                "adversary": self.adversary,
                "seed": run.seed,
                "regret": run.regret,
                "spent": run.spent,
                "final_gap": run.final_gap,
                "unattacked_regret": clean.regret,
                "item": run.item,
            }
            for run, clean in zip(self.runs, self.unattacked.runs, strict=True)
        ]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        pairs = zip(self.rows(), self.runs, strict=True)
        return {
            **self.setup.to_dict(),
            "learner": self.learner,
            "adversary": self.adversary,
            "budget": self.budget,
            **summary_of(self.attacked),
            "unattacked": summary_of(self.unattacked),
            "runs": [
                {**row, "favourite": run.favourite.tolist(), "undecided": run.undecided}
                for row, run in pairs
            ],
            "epochs": [asdict(epoch) for epoch in self.runs[0].epochs],
            "notes": [*map(str, self.notes)],
        }


@takes(BudgetOptions)
def run(
    problem: Problem | ProblemFactory | str,
    learner: Learner | str,
    adversary: Adversary | str = "none",
    **options: Unpack[BudgetOptions],
) -> RunResult:
    """Play some seeds with the adversary and without. A string is read as a spec."""
    with Experiment(problem, options) as experiment:
        scenario = experiment.scenario(learner, adversary)
        clean = evolve(scenario, adversary=None)
        trials = experiment.play(clean if experiment.is_idle(scenario) else scenario, clean)
    names = name_of(learner, experiment.registry), name_of(adversary, experiment.registry)
    return RunResult(experiment.setup, *names, scenario.budget, *trials)
