"""What a policy can tell reports and audits."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol, runtime_checkable

from attrs import frozen

from banditlab.model.problem import Problem


@frozen
class Epoch:
    """The engine's record of one plan."""

    rounds: int
    planned: int
    """More than `rounds` when the horizon cut the plan short."""
    spent: float
    """What the ledger charged in these rounds, Cₘ."""
    regret: float
    details: Mapping[str, float]


@runtime_checkable
class TracesEpochs(Protocol):
    """A policy whose plans are epochs, which the engine records and reports show."""

    def epoch_details(self) -> Mapping[str, float]:
        """Describe the plan just made, one entry for each column of the report."""


@runtime_checkable
class GivesNotes(Protocol):
    """A policy with something to tell the reader of a report."""

    def notes(self) -> Sequence[str]:
        """Return whole sentences, at the end of a run."""


@frozen
class Evidence:
    """The truth about a finished run."""

    problem: Problem
    regret: float
    spent: float
    epochs: tuple[Epoch, ...]


@frozen
class Claim:
    """A guarantee, as it fared in one run: it held if `value ≤ bound` in every pair of `checks`.

    A claim with no checks had nothing to say about this run, and counts neither way.
    """

    name: str
    statement: str
    checks: Sequence[tuple[float, float]]
    delta: float = 0.0
    """The probability with which the guarantee may fail."""


@runtime_checkable
class StatesClaims(Protocol):
    """A policy whose guarantees `audit` can check."""

    def claims(self, evidence: Evidence, /) -> Iterable[Claim]:
        """Evaluate each guarantee, once the run is over."""
