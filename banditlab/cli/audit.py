"""`banditlab audit`."""

from banditlab.cli.options import AdversaryOption, BudgetedExperiment, LearnerOption
from banditlab.cli.output import Output


def command(
    *,
    learner: LearnerOption = "sbe:constants=paper",
    adversary: AdversaryOption = "none",
    experiment: BudgetedExperiment,
    output: Output,
) -> int:
    """Test a learner's theorems on simulated runs.

    The learner must state its claims, as sbe does. The exit code is 1 if one fails more often than
    it allows.

    banditlab audit --adversary sniper --horizon 1e15
    """
    from banditlab.experiments import audit

    result = output.deliver(experiment.of(audit, learner=learner, adversary=adversary))
    return int(not result.passed)
