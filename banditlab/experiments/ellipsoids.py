"""A decision set's basis, for its own sake."""

import numpy as np
from attrs import field, frozen

from banditlab.arrays import Matrix, Vector
from banditlab.experiments.parallel.blas import one_thread
from banditlab.experiments.setup import name_of, problem_of
from banditlab.geometry import basis_of
from banditlab.model.environment import DecisionSet
from banditlab.model.protocols import BasisBuilder
from banditlab.registry import Registry, default_registry
from banditlab.results import Displayed, Row


@frozen(eq=False)
class BasisResult(Displayed):
    """An ellipsoid E with E ⊆ D ⊆ ratio·E, in the set's own coordinates."""

    builder: str
    center: Vector
    axes: Matrix
    ratio: float
    bound: float
    notes: tuple[str, ...]
    decision_set: DecisionSet = field(repr=False)

    @property
    def lengths(self) -> Vector:
        """The length of each semi-axis."""
        lengths: Vector = np.linalg.norm(self.axes, axis=1)
        return lengths

    @property
    def mean_radius(self) -> float:
        """The geometric mean of the lengths."""
        return float(np.exp(np.log(self.lengths).mean()))

    def rows(self) -> list[Row]:
        """Return a row for the centre and one for each axis."""
        names = ["center", *(f"axis {n + 1}" for n in range(len(self.axes)))]
        return [
            {"vector": name, **{f"x{n}": value for n, value in enumerate(vector.tolist(), 1)}}
            for name, vector in zip(names, [self.center, *self.axes], strict=True)
        ]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        return {
            "builder": self.builder,
            "center": self.center.tolist(),
            "axes": self.axes.tolist(),
            "mean_radius": self.mean_radius,
            "ratio": self.ratio,
            "bound": self.bound,
            "notes": [*map(str, self.notes)],
        }


def build_basis(
    decision_set: DecisionSet | str,
    builder: BasisBuilder | str = "auto",
    *,
    registry: Registry | None = None,
) -> BasisResult:
    """Fit an ellipsoid inside a decision set, or inside that of the problem that a spec names."""
    registry = registry or default_registry()
    if isinstance(decision_set, str):
        decision_set = problem_of(decision_set, registry).decision_set
    made = registry.basis(builder)
    with one_thread():
        basis = basis_of(decision_set, made)
    figures = basis.center, basis.axes, float(basis.ratio), float(basis.bound), basis.notes
    return BasisResult(name_of(builder, registry), *figures, decision_set)
