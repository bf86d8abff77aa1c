"""`banditlab run`."""

from banditlab.cli.options import (
    AdversaryOption,
    BudgetOptions,
    Format,
    FormatOption,
    LearnerOption,
    PlotOptions,
    PluginsOption,
    experiment,
)
from banditlab.cli.output import deliver
from banditlab.cli.set_options import SetOptions


def command(
    *,
    learner: LearnerOption = "sbe",
    adversary: AdversaryOption = "none",
    where: SetOptions,
    play: BudgetOptions,
    plugins: PluginsOption = None,
    form: FormatOption = Format.table,
    plot: PlotOptions,
) -> int:
    """Play one learner against one adversary."""
    from banditlab.experiments import run

    deliver(
        lambda progress: run(
            learner=learner,
            adversary=adversary,
            progress=progress,
            **experiment(where, play, plugins),
        ),
        form,
        plot,
    )
    return 0
