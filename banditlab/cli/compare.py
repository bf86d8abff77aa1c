"""`banditlab compare`."""

from typing import Annotated

from typer import Option

from banditlab.cli.options import (
    BudgetOptions,
    EffortOption,
    Format,
    FormatOption,
    PlotOptions,
    PluginsOption,
    experiment,
)
from banditlab.cli.output import deliver
from banditlab.cli.set_options import SetOptions


def command(
    *,
    learner: Annotated[
        list[str] | None,
        Option(metavar="SPEC", help="Repeatable.  [default: all that are quick enough]"),
    ] = None,
    adversary: Annotated[
        list[str] | None, Option(metavar="SPEC", help="Repeatable.  [default: all, and a search]")
    ] = None,
    effort: EffortOption = 1,
    where: SetOptions,
    play: BudgetOptions,
    plugins: PluginsOption = None,
    form: FormatOption = Format.table,
    plot: PlotOptions,
) -> int:
    """Rank learners by the worst attack on each."""
    from banditlab.experiments import compare

    result = deliver(
        lambda progress: compare(
            learners=learner or (),
            adversaries=adversary or (),
            effort=effort,
            progress=progress,
            **experiment(where, play, plugins),
        ),
        form,
        plot,
    )
    return int(any(cell.crashed for cell in result.cells) or not result.ranking)
