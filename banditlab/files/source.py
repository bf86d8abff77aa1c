"""A problem as a command line or a sweep file gives it: a spec, or a file and its details."""

import hashlib
from pathlib import Path

from attrs import evolve, frozen

from banditlab.errors import InputError
from banditlab.files.catalogs import fit_catalog, read_catalog
from banditlab.files.decoding import read_bytes
from banditlab.files.polytopes import read_halfspaces, read_vertices
from banditlab.geometry import Catalog
from banditlab.model.environment import DecisionSet, NoiseModel
from banditlab.model.plugin_errors import expect
from banditlab.model.problem import Problem, ProblemFactory
from banditlab.noise import GaussianNoise
from banditlab.registry import Registry

DEFAULT_PROBLEM = "cube"


def build_problem(factory: ProblemFactory, noise: NoiseModel) -> Problem:
    """Return a factory's problem, and name the factory if it gives none."""
    return expect(Problem, factory, factory.build, noise)


def named_problem(spec: ProblemFactory | str, noise: NoiseModel, registry: Registry) -> Problem:
    """Return a factory's problem, under the name of its spec."""
    factory = registry.problem(spec)
    return evolve(build_problem(factory, noise), name=registry.spec(factory))


@frozen(kw_only=True)
class Source:
    """At most one of `problem`, `vertices`, `halfspaces` and `catalog`, and what goes with it."""

    problem: str | None = None
    vertices: Path | None = None
    halfspaces: Path | None = None
    catalog: Path | None = None
    theta: tuple[float, ...] | None = None
    reward: str | None = None
    features: tuple[str, ...] | None = None
    label: str | None = None
    flag: str = ""
    """What stands before these names where the user typed them."""

    def __attrs_post_init__(self) -> None:
        given = self._given("problem", "vertices", "halfspaces", "catalog")
        if len(given) > 1:
            raise InputError(f"Give only one of {' and '.join(given)}.")
        if self.catalog is None and (stray := self._given("reward", "features", "label")):
            raise InputError(f"{stray[0]} goes with {self.flag}catalog.")
        if self.theta is not None and not (self.vertices or self.halfspaces):
            raise InputError(
                f"{self.flag}theta goes with {self.flag}vertices or {self.flag}halfspaces."
            )

    def build(self, noise: NoiseModel | None, registry: Registry) -> Problem:
        """Return the problem, under this noise or else its own."""
        if self.catalog:
            if self.reward is None:
                raise InputError(f"Name the catalogue's column of ratings with {self.flag}reward.")
            return fit_catalog(
                self.catalog, self.reward, features=self.features, label=self.label, noise=noise
            )
        noise = noise or GaussianNoise()
        if path := self.vertices or self.halfspaces:
            polytope = self.decision_set(registry)
            if self.theta is None:
                raise InputError(f"Give {self.flag}theta too: {polytope.dim} numbers, for {path}.")
            return Problem(polytope, self.theta, noise, name=path.name)
        return named_problem(self.problem or DEFAULT_PROBLEM, noise, registry)

    def decision_set(self, registry: Registry) -> DecisionSet:
        """Return the actions alone, in the user's own coordinates."""
        if self.vertices:
            return read_vertices(self.vertices)
        if self.halfspaces:
            return read_halfspaces(self.halfspaces)
        if self.catalog and self.reward is None:
            return read_catalog(self.catalog, features=self.features, label=self.label)
        problem = self.build(GaussianNoise(), registry)
        return (
            problem.decision_set if problem.own_features is None else Catalog(problem.own_features)
        )

    def identity(self, registry: Registry) -> dict[str, object]:
        """Return all that decides the problem. A file counts by its contents, not its path."""
        path = self.vertices or self.halfspaces or self.catalog
        if path is None:
            factory = registry.problem(self.problem or DEFAULT_PROBLEM)
            return {"spec": registry.spec(factory, defaults=True)}
        digest = hashlib.sha256(read_bytes(path)).hexdigest()
        if self.catalog:
            columns = {"reward": self.reward, "features": self.features, "label": self.label}
            return {"catalog": digest, **columns}
        return {"vertices" if self.vertices else "halfspaces": digest, "theta": self.theta}

    def _given(self, *names: str) -> list[str]:
        return [self.flag + name for name in names if getattr(self, name) is not None]
