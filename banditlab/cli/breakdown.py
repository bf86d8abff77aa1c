"""`banditlab breakdown`."""

from banditlab.cli.options import (
    AdversaryOption,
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
    adversary: AdversaryOption = "targeted",
    where: SetOptions,
    play: PlayOptions,
    plugins: PluginsOption = None,
    form: FormatOption = Format.table,
    plot: PlotOption = None,
) -> int:
    """Find the least budget that breaks a learner."""
    from banditlab.experiments import breakdown

    deliver(
        lambda progress: breakdown(
            learner=learner,
            adversary=adversary,
            progress=progress,
            **experiment(where, play, plugins),
        ),
        form,
        plot,
    )
    return 0
