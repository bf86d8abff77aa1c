"""`banditlab sweep`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument

from banditlab.cli.flags import flag, switch
from banditlab.cli.options import Plugins
from banditlab.cli.output import Output


def command(
    *,
    study: Annotated[Path, Argument(metavar="FILE.toml", help="The study.")],
    out: Annotated[Path | None, flag("RESULTS.db", "The SQLite file that keeps the runs.")] = None,
    dry_run: Annotated[
        bool, switch("--dry-run", "Only check the study and count its runs.")
    ] = False,
    jobs: Annotated[
        int | None, flag("N", "Processes to run at once.  [default: one for each core]")
    ] = None,
    scheduler: Annotated[
        str | None, flag("ADDRESS", "Play on the Dask cluster that has this scheduler.")
    ] = None,
    plugins: Plugins,
    output: Output,
) -> int:
    """Play every combination in a study file, and store the runs.

    A study lists learners, adversaries, problems, budgets and so on, in lines such as budgets =
    [100, 1e4]. Runs that are already stored are skipped, so the same command resumes.

    banditlab sweep study.toml --out results.db
    """
    from banditlab.experiments import sweep

    play = partial(sweep, study, out, jobs=jobs, scheduler=scheduler, dry_run=dry_run)
    result = output.deliver(
        lambda progress: play(registry=plugins.registry(), progress=progress), resumes=True
    )
    return int(result.failed > 0)
