"""`banditlab breakdown`."""

from typing import Annotated

from banditlab.cli.flags import flag
from banditlab.cli.options import EffortOption, Experiment, LearnerOption
from banditlab.cli.output import PlottedOutput


def command(
    *,
    learner: LearnerOption = "sbe",
    adversary: Annotated[
        str | None,
        flag("SPEC", "Who corrupts the rewards.  [default: search for the cheapest attack]"),
    ] = None,
    effort: EffortOption = 1,
    experiment: Experiment,
    output: PlottedOutput,
) -> int:
    """Find the least budget of corruption that breaks a learner.

    A learner is broken if at least half its runs end on a wrong action, or undecided between
    several.

    banditlab breakdown --learner oful --adversary targeted
    """
    from banditlab.experiments import breakdown

    output.deliver(experiment.of(breakdown, learner=learner, adversary=adversary, effort=effort))
    return 0
