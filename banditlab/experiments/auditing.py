"""Checking a learner's stated guarantees on real runs."""

import math
from collections.abc import Sequence

import numpy as np
from attrs import asdict, frozen

from banditlab.capabilities import Claim
from banditlab.engine.scenario import DEFAULT_BUDGET, DEFAULT_HORIZON, Engine, Scenario
from banditlab.experiments.parallel.runner import Progress, Runner
from banditlab.experiments.setup import (
    DEFAULT_SEEDS,
    Setup,
    name_of,
    problem_of,
    seed_range,
    setup_of,
)
from banditlab.experiments.trials import Trial, notes_of, play_trials, summary_of
from banditlab.model.environment import NoiseModel
from banditlab.model.problem import Problem, ProblemFactory
from banditlab.model.protocols import Adversary, Learner
from banditlab.model.values import Threat
from banditlab.registry import Registry, default_registry
from banditlab.results import Row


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
class AuditResult:
    """What `audit` found."""

    setup: Setup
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
            notes.append(f"No run gave anything to check for {', '.join(unchecked)}.")
        return tuple(notes)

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
            "notes": list(self.notes),
        }


def audit(
    problem: Problem | ProblemFactory | str,
    learner: Learner | str,
    adversary: Adversary | str = "none",
    *,
    noise: NoiseModel | str | None = None,
    horizon: float = DEFAULT_HORIZON,
    budget: float = DEFAULT_BUDGET,
    threat: Threat = "weak",
    seeds: int = DEFAULT_SEEDS,
    seed: int = 0,
    engine: Engine = "blocks",
    jobs: int | None = 1,
    registry: Registry | None = None,
    progress: Progress | None = None,
) -> AuditResult:
    """Check the claims that a learner's policy states. The arguments are those of `run`."""
    registry = registry or default_registry()
    players = registry.learner(learner), registry.adversary(adversary)
    truth = problem_of(problem, registry, noise)
    scenario = Scenario(truth, *players, horizon, budget, threat, engine, audited=True)
    setup = setup_of(scenario, seed_range(seed, seeds), registry)
    with Runner(jobs, progress) as runner:
        (trial,) = play_trials(runner, [scenario], setup.seeds)
    by_name: dict[str, list[Claim]] = {}
    for run in trial.runs:
        for claim in run.claims:
            by_name.setdefault(claim.name, []).append(claim)
    names = name_of(learner, registry), name_of(adversary, registry)
    return AuditResult(
        setup, *names, scenario.budget, tuple(map(_verdict, by_name.values())), trial
    )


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
