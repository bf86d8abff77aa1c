"""`banditlab attack`."""

from banditlab.cli.options import (
    BudgetOptions,
    EffortOption,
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
    effort: EffortOption = 1,
    where: SetOptions,
    play: BudgetOptions,
    plugins: PluginsOption = None,
    form: FormatOption = Format.table,
    plot: PlotOptions,
) -> int:
    """Search for the attack that costs a learner the most."""
    from banditlab.experiments import attack

    deliver(
        lambda progress: attack(
            learner=learner, effort=effort, progress=progress, **experiment(where, play, plugins)
        ),
        form,
        plot,
    )
    return 0
