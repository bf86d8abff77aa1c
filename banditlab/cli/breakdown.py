"""`banditlab breakdown`."""

from typing import Annotated

from banditlab.cli.flags import flag
from banditlab.cli.options import (
    EffortOption,
    Format,
    FormatOption,
    LearnerOption,
    PlayOptions,
    PlotOptions,
    PluginsOption,
    experiment,
)
from banditlab.cli.output import deliver
from banditlab.cli.set_options import SetOptions


def command(
    *,
    learner: LearnerOption = "sbe",
    adversary: Annotated[str | None, flag("SPEC", "The adversary.  [default: search]")] = None,
    effort: EffortOption = 1,
    where: SetOptions,
    play: PlayOptions,
    plugins: PluginsOption = None,
    form: FormatOption = Format.table,
    plot: PlotOptions,
) -> int:
    """Find how small a budget breaks a learner."""
    from banditlab.experiments import breakdown

    deliver(
        lambda progress: breakdown(
            learner=learner,
            adversary=adversary,
            effort=effort,
            progress=progress,
            **experiment(where, play, plugins),
        ),
        form,
        plot,
    )
    return 0
