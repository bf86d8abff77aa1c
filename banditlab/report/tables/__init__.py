"""Results for people, on a terminal."""

from collections.abc import Callable, Iterator
from typing import Any

from rich.console import Console, RenderableType
from rich.text import Text

from banditlab.errors import InputError
from banditlab.experiments import (
    AuditResult,
    BasisResult,
    BreakdownResult,
    CompareResult,
    RunResult,
    StoredResults,
    SweepResult,
)
from banditlab.registry import Listing
from banditlab.report.tables import experiments, tools
from banditlab.results import Tabular
from banditlab.testing import CheckResult


def show(result: Tabular, console: Console | None = None) -> None:
    """Print a result as its command does."""
    if type(result) not in _REPORTS:
        raise InputError(f"There is no report for a {type(result).__name__}.")
    console = console or Console()
    after_heading = True
    for section in _REPORTS[type(result)](result, console.width):
        if not after_heading:
            console.print()
        console.print(section)
        after_heading = isinstance(section, Text)


_REPORTS: dict[type, Callable[[Any, int], Iterator[RenderableType]]] = {
    RunResult: experiments.run_report,
    CompareResult: experiments.compare_report,
    BreakdownResult: experiments.breakdown_report,
    AuditResult: experiments.audit_report,
    BasisResult: tools.basis_report,
    Listing: tools.listing_report,
    CheckResult: tools.check_report,
    SweepResult: tools.sweep_report,
    StoredResults: tools.stored_report,
}
