"""`banditlab compare`."""

from typing import Annotated

from typer import Option

from banditlab.cli.options import (
    BudgetOption,
    Format,
    FormatOption,
    PlayOptions,
    PlotOption,
    PluginsOption,
    experiment,
)
from banditlab.cli.output import deliver
from banditlab.cli.set_options import SetOptions


def command(
    *,
    learner: Annotated[
        list[str] | None,
        Option(metavar="SPEC", help="Repeatable.  [default: those that play in blocks]"),
    ] = None,
    adversary: Annotated[
        list[str] | None, Option(metavar="SPEC", help="Repeatable.  [default: all]")
    ] = None,
    budget: BudgetOption = "1e4",
    where: SetOptions,
    play: PlayOptions,
    plugins: PluginsOption = None,
    form: FormatOption = Format.table,
    plot: PlotOption = None,
) -> int:
    """Rank learners by their worst case over adversaries."""
    from banditlab.engine.scenario import read_budget
    from banditlab.experiments import compare

    result = deliver(
        lambda progress: compare(
            learners=learner or (),
            adversaries=adversary or (),
            budget=read_budget(budget),
            progress=progress,
            **experiment(where, play, plugins),
        ),
        form,
        plot,
    )
    return int(any(cell.crashed for cell in result.cells) or not result.ranking)
