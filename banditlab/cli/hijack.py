"""`banditlab hijack`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from banditlab.cli.flags import flag
from banditlab.cli.options import EffortOption, JobsOption, Plugins, SeedOption
from banditlab.cli.output import Output
from banditlab.cli.set_options import CatalogFlags
from banditlab.errors import InputError


@dataclass(frozen=True, kw_only=True)
class _PagedOutput(Output):
    html: Annotated[Path | None, flag("FILE", "Also write the report as one web page.")] = None

    def _check_files(self) -> None:
        from banditlab.report.page import check_page_path

        if self.html:
            check_page_path(self.html)

    def _save_files(self, result: Any) -> None:
        from banditlab.report import save_html

        if self.html:
            save_html(result, self.html)


def command(
    *,
    promote: Annotated[
        str | None, flag("ITEM", "The goal is to show this item to over half of the visitors.")
    ] = None,
    bury: Annotated[
        str | None,
        flag("ITEM", "The goal is to cut this item's share of the visitors by over half."),
    ] = None,
    learner: Annotated[
        list[str] | None,
        flag("SPEC", "What picks the items. Repeatable.  [default: thompson, oful and merit]"),
    ] = None,
    history: Annotated[
        str | None, flag("N", "Honest visits already served.  [default: the log's length]")
    ] = None,
    horizon: Annotated[
        str | None, flag("N", "Visits to come.  [default: about ten times the log's length]")
    ] = None,
    where: CatalogFlags,
    truth: Annotated[str, Option(hidden=True)] = "observed",  # so that other commands' flags fit
    effort: EffortOption = 1,
    seeds: Annotated[
        str | None, flag("N", "Simulated runs behind each figure.  [default: 30, or 15 if slow]")
    ] = None,
    seed: SeedOption = "0",
    jobs: JobsOption = None,
    plugins: Plugins,
    output: _PagedOutput,
) -> int:
    """Find how many fake ratings it takes to hijack your ranking.

    It simulates visitors from your ratings, and searches for the cheapest attack. Success is judged
    on the last tenth of the visits to come. With neither --promote nor --bury, the goal is to send
    over half of those to the worse half of the items.

    banditlab hijack --catalog log.csv --item dish --reward stars --promote Soup
    """
    from banditlab.experiments import HijackResult, hijack

    if where.catalog is None:
        raise InputError("Give your table of items, or your log of ratings, with --catalog.")
    aim: dict[str, Any] = {"promote": promote, "bury": bury, "history": history, "horizon": horizon}
    runs: dict[str, Any] = {"effort": effort, "seeds": seeds, "seed": seed, "jobs": jobs}

    def work(progress: Any) -> HijackResult:
        registry = plugins.registry()
        problem = where.source(truth=truth).build(None, registry)
        return hijack(problem, learner or (), **aim, **runs, registry=registry, progress=progress)

    output.deliver(work)
    return 0
