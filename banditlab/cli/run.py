"""`banditlab run`."""

from banditlab.cli.options import (
    AdversaryOption,
    BudgetOption,
    Format,
    FormatOption,
    LearnerOption,
    PlayOptions,
    PlotOption,
    PluginsOption,
    experiment,
)
from banditlab.cli.output import deliver
from banditlab.cli.set_options import SetOptions


def command(
    *,
    learner: LearnerOption = "sbe",
    adversary: AdversaryOption = "none",
    budget: BudgetOption = "1e4",
    where: SetOptions,
    play: PlayOptions,
    plugins: PluginsOption = None,
    form: FormatOption = Format.table,
    plot: PlotOption = None,
) -> int:
    """Play one learner against one adversary."""
    from banditlab.engine.scenario import read_budget
    from banditlab.experiments import run

    deliver(
        lambda progress: run(
            learner=learner,
            adversary=adversary,
            budget=read_budget(budget),
            progress=progress,
            **experiment(where, play, plugins),
        ),
        form,
        plot,
    )
    return 0
