"""`banditlab basis`."""

from typing import Annotated

from typer import Option

from banditlab.cli.options import (
    Format,
    FormatOption,
    PlotOptions,
    PluginsOption,
    registry_with,
)
from banditlab.cli.output import deliver
from banditlab.cli.set_options import SetOptions


def command(
    *,
    builder: Annotated[
        str, Option(metavar="SPEC", help="exact, weak, or auto: exact where it applies.")
    ] = "auto",
    where: SetOptions,
    plugins: PluginsOption = None,
    form: FormatOption = Format.table,
    plot: PlotOptions,
) -> int:
    """Fit an ellipsoid inside a decision set."""
    from banditlab.experiments import BasisResult, build_basis

    def work(_: object) -> BasisResult:
        registry = registry_with(plugins)
        return build_basis(where.source().decision_set(registry), builder, registry=registry)

    deliver(work, form, plot)
    return 0
