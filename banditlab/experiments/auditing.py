"""Checking a learner's stated guarantees on real runs."""

import math
from collections.abc import Sequence
from typing import Unpack

import numpy as np
from attrs import asdict, evolve, field, frozen

from banditlab.capabilities import Claim
from banditlab.experiments.experiment import BudgetOptions, Experiment
from banditlab.experiments.setup import Setup, name_of
from banditlab.experiments.trials import Trial, notes_of, summary_of
from banditlab.model.notes import Caution, ranked
from banditlab.model.problem import Problem, ProblemFactory
from banditlab.model.protocols import Adversary, Learner
from banditlab.model.terms import takes
from banditlab.results import Displayed, Row


@frozen
class Verdict:
    """How one claim fared."""

    name: str
    statement: str
    held: int
    of: int
    """The runs that the claim had something to say about."""
    allowed: int
    """The failures that its probability δ allows in so many runs: ⌊δ·of⌋."""
    margin: float | None
    """The least (bound − value)/max(|bound|, |value|) of any check; negative if one failed."""

    @property
    def passed(self) -> bool:
        """Whether the claim failed no more often than δ allows."""
        return self.of - self.held <= self.allowed


@frozen
class AuditResult(Displayed):
    """What `audit` found."""

    setup: Setup = field(repr=False)
    learner: str
    adversary: str
    budget: float
    claims: tuple[Verdict, ...]
    trial: Trial

    @property
    def passed(self) -> bool:
        """Whether every claim passed."""
        return all(claim.passed for claim in self.claims)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of these figures must know."""
        notes = [*notes_of([self.trial]), *self.setup.notes]
        if unchecked := [claim.name for claim in self.claims if not claim.of]:
            notes.append(Caution(f"No run gave anything to check for {', '.join(unchecked)}."))
        return ranked(*notes)

    def rows(self) -> list[Row]:
        """Return one row a claim."""
        return [{**asdict(claim), "passed": claim.passed} for claim in self.claims]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        return {
            **self.setup.to_dict(),
            "learner": self.learner,
            "adversary": self.adversary,
            "budget": self.budget,
            **summary_of(self.trial),
            "passed": self.passed,
            "claims": self.rows(),
            "notes": [*map(str, self.notes)],
        }


@takes(BudgetOptions)
def audit(
    problem: Problem | ProblemFactory | str,
    learner: Learner | str,
    adversary: Adversary | str = "none",
    **options: Unpack[BudgetOptions],
) -> AuditResult:
    """Check the claims that a learner's policy states."""
    with Experiment(problem, options) as experiment:
        scenario = evolve(experiment.scenario(learner, adversary), audited=True)
        (trial,) = experiment.play(scenario)
    by_name: dict[str, list[Claim]] = {}
    for run in trial.runs:
        for claim in run.claims:
            by_name.setdefault(claim.name, []).append(claim)
    names = name_of(learner, experiment.registry), name_of(adversary, experiment.registry)
    verdicts = tuple(map(_verdict, by_name.values()))
    return AuditResult(experiment.setup, *names, scenario.budget, verdicts, trial)


def _verdict(claims: Sequence[Claim]) -> Verdict:
    margins = [min(_margin(*check) for check in claim.checks) for claim in claims if claim.checks]
    first = claims[0]
    allowed = math.floor(first.delta * len(margins) + 1e-9)
    held = sum(margin >= 0 for margin in margins)
    return Verdict(
        first.name, first.statement, held, len(margins), allowed, min(margins, default=None)
    )


def _margin(value: float, bound: float) -> float:
    if not np.isfinite([value, bound]).all():
        return 1.0 if value < bound else -1.0
    return float((bound - value) / (max(abs(bound), abs(value)) or 1))
