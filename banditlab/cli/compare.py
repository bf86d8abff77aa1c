"""`banditlab compare`."""

from typing import Annotated

from banditlab.cli.flags import flag
from banditlab.cli.options import BudgetedExperiment, EffortOption
from banditlab.cli.output import PlottedOutput


def command(
    *,
    learner: Annotated[
        list[str] | None,
        flag("SPEC", "A bandit algorithm. Repeatable.  [default: all that are quick enough]"),
    ] = None,
    adversary: Annotated[
        list[str] | None,
        flag("SPEC", "Who corrupts the rewards. Repeatable.  [default: all, and a search]"),
    ] = None,
    effort: EffortOption = 1,
    experiment: BudgetedExperiment,
    output: PlottedOutput,
) -> int:
    """Rank learners by the worst attack on each.

    Every learner meets every adversary on the same seeds. The least regret (reward lost) ranks
    first.

    banditlab compare --learner sbe --learner oful --adversary targeted
    """
    from banditlab.experiments import compare

    result = output.deliver(
        experiment.of(compare, learners=learner or (), adversaries=adversary or (), effort=effort)
    )
    return int(any(cell.crashed for cell in result.cells) or not result.ranking)
