"""`banditlab benchmark`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from banditlab.cli.flags import flag, switch
from banditlab.cli.options import JobsOption, Plugins
from banditlab.cli.output import PlottedOutput


def command(
    *,
    learner: Annotated[
        list[str] | None, flag("SPEC", "A learner to rank among ours. Repeatable.")
    ] = None,
    quick: Annotated[bool, switch("--quick", "Keep only three short problems.")] = False,
    event: Annotated[
        list[str] | None,
        flag(
            "NAME",
            "Keep only this problem, such as sphere, or this group: fixed (actions that never "
            "change), contextual, or long (up to 1e12 rounds). Repeatable.",
        ),
    ] = None,
    out: Annotated[
        Path, flag("FILE", "Where results are saved as they come, so that the command can resume.")
    ] = Path("benchmark.jsonl"),
    suite: Annotated[
        int | None, flag("N", "1 shows the benchmark's first version, with your saved results.")
    ] = None,
    jobs: JobsOption = None,
    plugins: Plugins,
    output: PlottedOutput,
) -> int:
    """Rank your learner among ours on a fixed set of problems.

    It attacks your learner on each problem, and shows it beside our stored results. With no
    --learner it shows just those.

    banditlab benchmark --plugin mine.py --learner mine --quick
    """
    from banditlab.experiments import benchmark
    from banditlab.experiments.parallel.runner import read_jobs

    workers = None if jobs is None else read_jobs(jobs)
    play = partial(benchmark, learner or (), quick=quick, events=event or (), suite=suite, out=out)
    result = output.deliver(
        lambda progress: play(jobs=workers, registry=plugins.registry(), progress=progress),
        resumes=True,
    )
    return int(any(standing.crashed for standing in result.standings))
