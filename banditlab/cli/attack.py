"""`banditlab attack`."""

from banditlab.cli.options import BudgetedExperiment, EffortOption, LearnerOption
from banditlab.cli.output import PlottedOutput


def command(
    *,
    learner: LearnerOption = "sbe",
    effort: EffortOption = 1,
    experiment: BudgetedExperiment,
    output: PlottedOutput,
) -> int:
    """Search for the attack that costs a learner the most.

    It tries every adversary, with many options and starting rounds. It reports the attack with the
    most regret (reward lost), and how to replay it. The row "zoo" is the worst of the installed
    adversaries at their default options.

    banditlab attack --learner oful --budget 100 --plot attack.png
    """
    from banditlab.experiments import attack

    output.deliver(experiment.of(attack, learner=learner, effort=effort))
    return 0
