"""`banditlab audit`."""

from banditlab.cli.options import (
    AdversaryOption,
    BudgetOption,
    Format,
    FormatOption,
    LearnerOption,
    PlayOptions,
    PluginsOption,
    experiment,
)
from banditlab.cli.output import deliver
from banditlab.cli.set_options import SetOptions


def command(
    *,
    learner: LearnerOption = "sbe:constants=paper",
    adversary: AdversaryOption = "none",
    budget: BudgetOption = "1e4",
    where: SetOptions,
    play: PlayOptions,
    plugins: PluginsOption = None,
    form: FormatOption = Format.table,
) -> int:
    """Check a learner's stated guarantees on real runs."""
    from banditlab.engine.scenario import read_budget
    from banditlab.experiments import audit

    result = deliver(
        lambda progress: audit(
            learner=learner,
            adversary=adversary,
            budget=read_budget(budget),
            progress=progress,
            **experiment(where, play, plugins),
        ),
        form,
    )
    return int(not result.passed)
