"""A problem as a command line or a sweep file gives it: a spec, or a file and its details."""

import hashlib
from functools import cached_property
from io import BufferedReader
from pathlib import Path
from typing import cast

from attrs import converters, evolve, field, fields_dict, frozen

from banditlab.compat.first_reading import is_as_first_read
from banditlab.errors import InputError
from banditlab.files.catalogs import read_catalog
from banditlab.files.cells.opening import opened
from banditlab.files.classes import read_classes
from banditlab.files.items.fitting import Model, fit_model, problem_of
from banditlab.files.items.options import CatalogOptions
from banditlab.files.items.rating_noise import stated_noise
from banditlab.files.polytopes import read_polytope
from banditlab.geometry import Catalog
from banditlab.geometry.scaling import normalise
from banditlab.model.environment import DecisionSet, NoiseModel
from banditlab.model.plugin_errors import call, expect
from banditlab.model.problem import Problem, ProblemFactory
from banditlab.noise import GaussianNoise
from banditlab.registry import Registry

DEFAULT_PROBLEM = "cube"
_OF_ANY_PROBLEM = ("rating_sd", "reward_range")


def build_problem(factory: ProblemFactory, noise: NoiseModel) -> Problem:
    """Return a factory's problem, and name the factory if it gives none."""
    return expect(Problem, factory, factory.build, noise)


def named_problem(spec: ProblemFactory | str, noise: NoiseModel, registry: Registry) -> Problem:
    """Return a factory's problem, under the name of its spec."""
    factory = registry.problem(spec)
    return evolve(build_problem(factory, noise), name=registry.spec(factory))


@frozen(kw_only=True, eq=False, slots=False)
class Source(CatalogOptions):
    """At most one of `problem`, `vertices`, `halfspaces` and `catalog`, and what goes with it."""

    problem: str | None = None
    vertices: Path | None = None
    halfspaces: Path | None = None
    catalog: Path | None = None
    ratings: Path | None = None
    theta: tuple[float, ...] | None = None
    classes: str | None = field(default=None, converter=converters.optional(str))
    flag: str = ""
    """What stands before these names where the user typed them."""

    def __attrs_post_init__(self) -> None:
        given = self._given("problem", "vertices", "halfspaces", "catalog")
        if len(given) > 1:
            raise InputError(f"Give only one of {' and '.join(given)}.")
        shared = (*_OF_ANY_PROBLEM, *["sheet"] * bool(self.vertices or self.halfspaces))
        of_catalog = (name for name in fields_dict(CatalogOptions) if name not in shared)
        unused = (name for name in fields_dict(CatalogOptions) if name not in ("features", "sheet"))
        if self.catalog and self.classes is not None and (stray := self._given(*unused)):
            raise InputError(f"{stray[0]} does not go with {self.flag}classes.")
        if self.catalog is None and (stray := self._given(*of_catalog, "classes")):
            alone = f" A log on its own is a {self.flag}catalog too." if self.ratings else ""
            raise InputError(f"{stray[0]} goes with {self.flag}catalog.{alone}")
        if self.theta is not None and not (self.vertices or self.halfspaces):
            raise InputError(
                f"{self.flag}theta goes with {self.flag}vertices or {self.flag}halfspaces."
            )

    def build(self, noise: NoiseModel | None, registry: Registry) -> Problem:
        """Return the problem, under this noise or else its own."""
        if noise is not None and self.rating_sd is not None:
            raise InputError(
                f"Give only one of {self.flag}noise and {self._given('rating_sd')[0]}."
            )
        if self.catalog and self.classes is not None:
            labelled = read_classes(
                self.catalog, self.classes, features=self.features, sheet=self.sheet
            )
            return labelled if noise is None else evolve(labelled, noise=noise)
        if self.catalog:
            return problem_of(self._model, self.catalog.name, self, noise)
        noise = noise or GaussianNoise()
        if path := self.vertices or self.halfspaces:
            notes: list[str] = []
            polytope = read_polytope(path, bool(self.vertices), notes, self.sheet)
            if self.theta is None:
                raise InputError(f"Give {self.flag}theta too: {polytope.dim} numbers, for {path}.")
            problem = Problem(polytope, self.theta, noise, name=path.name, notes=tuple(notes))
        else:
            problem = named_problem(self.problem or DEFAULT_PROBLEM, noise, registry)
        if self.reward_range is not None:
            low, high = (end / problem.reward_scale for end in self.reward_range)
            problem = evolve(problem, rating_range=(low, high))
        if self.rating_sd is not None:
            scale = call(problem.decision_set, normalise, problem).reward_scale
            problem = evolve(problem, noise=stated_noise(self.rating_sd, scale))
        return problem

    def decision_set(self, registry: Registry) -> DecisionSet:
        """Return the actions alone, in the user's own coordinates."""
        if path := self.vertices or self.halfspaces:
            return read_polytope(path, bool(self.vertices), [], self.sheet)
        if self.catalog and self.rated is None and self.classes is None:
            names = ("features", "label", "item", "ratings", "top", "sheet")
            return read_catalog(self.catalog, **{name: getattr(self, name) for name in names})
        problem = self.build(None, registry)
        self.warn_of_reading()
        return (
            problem.decision_set if problem.own_features is None else Catalog(problem.own_features)
        )

    def warn_of_reading(self) -> None:
        """Warn of what a catalogue's fit left out or assumed, for a command without notes."""
        if self.catalog and self.classes is None:
            self._model.items.warn_of_reading(self._model.notes)

    def identity(self, registry: Registry) -> dict[str, object]:
        """Return all that decides the problem. A file counts by its contents, not its path.

        What came after release 0.1.0 appears only where it matters, so older keys still hold.
        """
        names = ("item", "top", *_OF_ANY_PROBLEM, "trials", "matrix", "sheet")
        later = {name: getattr(self, name) for name in names}
        later["ratings"] = self.ratings and _digest(self.ratings)
        later = {name: value for name, value in later.items() if value is not None}
        if self.catalog and self.classes is not None:
            chosen = {"classes": self.classes, "features": self.features}
            return {"catalog": _digest(self.catalog), **chosen, **later}
        if self.catalog:
            columns = {"reward": self.reward, "features": self.features, "label": self.label}
            if later or not is_as_first_read(self.catalog, self, self._model):
                fit = self._model.fit
                later["read as"] = {"features": fit.features, "label": fit.label}
            if self.truth == "observed":
                later["truth"] = self.truth
            return {"catalog": _digest(self.catalog), **columns, **later}
        if path := self.vertices or self.halfspaces:
            kind = "vertices" if self.vertices else "halfspaces"
            return {kind: _digest(path), "theta": self.theta, **later}
        factory = registry.problem(self.problem or DEFAULT_PROBLEM)
        return {"spec": registry.spec(factory, defaults=True), **later}

    @cached_property
    def _model(self) -> Model:
        if self.catalog is None or self.rated is None:
            raise InputError(
                f"Name the catalogue's column of ratings with {self.flag}reward. If it counts "
                f"successes, name the {self.flag}trials too. If each item has a column of its own, "
                f"give {self.flag}matrix."
            )
        return fit_model(self.catalog, self)

    def _given(self, *names: str) -> list[str]:
        given = (name for name in names if getattr(self, name) is not None)
        return [self.flag + name.replace("_", "-") if self.flag else name for name in given]


def _digest(path: Path) -> str:
    with opened(path, unpack=False) as stream:
        return hashlib.file_digest(cast(BufferedReader, stream), "sha256").hexdigest()
