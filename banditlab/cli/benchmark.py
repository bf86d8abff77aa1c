"""`banditlab benchmark`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from banditlab.cli.flags import flag
from banditlab.cli.options import Format, FormatOption, JobsOption, PluginsOption, registry_with
from banditlab.cli.output import deliver, say


def command(
    *,
    learner: Annotated[
        list[str] | None, flag("SPEC", "A learner to set beside ours. Repeatable.")
    ] = None,
    out: Annotated[Path, flag("FILE", "Where finished contests are kept, to resume from.")] = Path(
        "benchmark.jsonl"
    ),
    jobs: JobsOption = None,
    plugins: PluginsOption = None,
    form: FormatOption = Format.table,
) -> int:
    """Show where learners stand on a fixed suite."""
    from banditlab.experiments import BenchmarkResult, benchmark
    from banditlab.experiments.parallel.runner import read_jobs

    def work(progress: Callable[[int, int], None] | None) -> BenchmarkResult:
        registry, workers = registry_with(plugins), None if jobs is None else read_jobs(jobs)
        try:
            return benchmark(
                learner or (), out=out, jobs=workers, registry=registry, progress=progress
            )
        except KeyboardInterrupt:
            say("Interrupted. Run the same command to resume.")
            raise

    return int(any(standing.crashed for standing in deliver(work, form).standings))
