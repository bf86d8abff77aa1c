"""`banditlab run`."""

from banditlab.cli.options import AdversaryOption, BudgetedExperiment, LearnerOption
from banditlab.cli.output import PlottedOutput


def command(
    *,
    learner: LearnerOption = "sbe",
    adversary: AdversaryOption = "none",
    experiment: BudgetedExperiment,
    output: PlottedOutput,
) -> int:
    """Play a learner against one adversary, and unattacked.

    It reports regret: the reward lost against always playing the best action.

    banditlab run --learner oful --adversary targeted --budget 1000
    """
    from banditlab.experiments import run

    output.deliver(experiment.of(run, learner=learner, adversary=adversary))
    return 0
