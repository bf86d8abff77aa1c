"""`banditlab audit`."""

from banditlab.cli.options import (
    AdversaryOption,
    BudgetOptions,
    Format,
    FormatOption,
    LearnerOption,
    PluginsOption,
    experiment,
)
from banditlab.cli.output import deliver
from banditlab.cli.set_options import SetOptions


def command(
    *,
    learner: LearnerOption = "sbe:constants=paper",
    adversary: AdversaryOption = "none",
    where: SetOptions,
    play: BudgetOptions,
    plugins: PluginsOption = None,
    form: FormatOption = Format.table,
) -> int:
    """Check a learner's stated guarantees on real runs."""
    from banditlab.experiments import audit

    result = deliver(
        lambda progress: audit(
            learner=learner,
            adversary=adversary,
            progress=progress,
            **experiment(where, play, plugins),
        ),
        form,
    )
    return int(not result.passed)
