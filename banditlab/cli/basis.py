"""`banditlab basis`."""

from typing import Annotated

from banditlab.cli.flags import flag
from banditlab.cli.options import Plugins
from banditlab.cli.output import PlottedOutput
from banditlab.cli.set_options import SetOptions

_BUILDERS = (
    "exact finds the largest ellipsoid. weak, no relation to the weak threat, finds a looser one "
    "in any set. auto takes exact where it applies."
)


def command(
    *,
    builder: Annotated[str, flag("SPEC", _BUILDERS)] = "auto",
    where: SetOptions,
    plugins: Plugins,
    output: PlottedOutput,
) -> int:
    """Fit an ellipsoid inside a set of actions.

    Its axes are the basis along which the learner sbe explores.

    banditlab basis --problem simplex:dim=3 --plot basis.png
    """
    from banditlab.experiments import BasisResult, build_basis

    def work(_: object) -> BasisResult:
        registry = plugins.registry()
        return build_basis(where.source().decision_set(registry), builder, registry=registry)

    output.deliver(work)
    return 0
