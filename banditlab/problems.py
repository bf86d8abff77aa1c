"""The built-in problems. Each lies in the unit ball and has one best vertex."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np
from attrs import evolve, field, frozen
from numpy.typing import ArrayLike

from banditlab.arrays import Vector, finite_array
from banditlab.errors import InputError
from banditlab.geometry import Catalog, Hypercube, Matchings, Subsets, VertexPolytope
from banditlab.geometry.classes import ClassArms, RightClass
from banditlab.geometry.listed_means import ListedMeans, separated
from banditlab.geometry.offers import FreshActions
from banditlab.geometry.rows import longest_row
from banditlab.limits import MAX_DIM, MAX_POINTS, MAX_SEED, MAX_VERTICES
from banditlab.model.environment import NoiseModel
from banditlab.model.problem import Fit, ItemRatings, Problem, ProblemFactory
from banditlab.noise import ClickNoise, GaussianNoise, RatingNoise
from banditlab.text import plural
from banditlab.validators import between

__all__ = [
    "Assignment",
    "Cube",
    "Fit",
    "Fresh",
    "ItemRatings",
    "ProblemFactory",
    "Simplex",
    "Sphere",
    "TopK",
    "from_classes",
    "from_means",
]

_MOST_NUMBERS = 20 * MAX_POINTS


def _unit(vectors: Vector) -> Vector:
    unit: Vector = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return unit


@frozen
class Cube:
    """The cube {±1/√dim}^dim, with θ rising evenly from 1 to 2."""

    dim: int = field(default=5, validator=between(1, MAX_DIM))

    def build(self, noise: NoiseModel) -> Problem:
        return Problem(Hypercube(self.dim), _unit(np.linspace(1, 2, self.dim)), noise, name="cube")


@frozen
class Simplex:
    """The probability simplex: an ordinary bandit with dim arms."""

    dim: int = field(default=5, validator=between(2, MAX_DIM))

    def build(self, noise: NoiseModel) -> Problem:
        theta = _unit(np.linspace(0, 1, self.dim))
        return Problem(VertexPolytope(np.eye(self.dim)), theta, noise, name="simplex")


@frozen
class Sphere:
    """The hull of seeded random unit vectors, with a random θ."""

    dim: int = field(default=5, validator=between(2, MAX_DIM))
    points: int = field(default=32, validator=between(2, MAX_POINTS))
    seed: int = field(default=0, validator=between(0, MAX_SEED))

    def __attrs_post_init__(self) -> None:
        if self.dim * self.points > _MOST_NUMBERS:
            raise InputError(f"dim times points must be at most {_MOST_NUMBERS:,}.")

    def build(self, noise: NoiseModel) -> Problem:
        return self._instance(noise, np.random.default_rng(self.seed))

    def _instance(self, noise: NoiseModel, rng: np.random.Generator) -> Problem:
        vectors = _unit(rng.standard_normal((self.points + 1, self.dim)))
        redraw = partial(self._instance, noise)
        return Problem(VertexPolytope(vectors[1:]), vectors[0], noise, name="sphere", redraw=redraw)


@frozen
class TopK:
    """Choose k of n items, whose values rise evenly from -1 to 1."""

    n: int = 10
    k: int = 3

    def __attrs_post_init__(self) -> None:
        Subsets(self.n, self.k)  # refuses bad sizes now, rather than in `build`

    def build(self, noise: NoiseModel) -> Problem:
        theta = _unit(np.linspace(-1, 1, self.n))
        return Problem(Subsets(self.n, self.k), theta, noise, name="topk")


@frozen
class Assignment:
    """Match n to n, where pairing i with j is worth less the further apart they are."""

    n: int = field(default=4, validator=between(2, math.isqrt(MAX_DIM)))

    def build(self, noise: NoiseModel) -> Problem:
        places = np.arange(self.n, dtype=np.float64)
        distances = np.abs(np.subtract.outer(places, places)).ravel()
        theta = _unit(distances.mean() - distances)
        return Problem(Matchings(self.n), theta, noise, name="assignment")


@frozen
class Fresh:
    """Contextual: new actions in each round, uniform in the cube, with θ on its diagonal."""

    dim: int = field(default=5, validator=between(1, MAX_DIM))
    arms: int = field(default=20, validator=between(2, MAX_VERTICES))

    def build(self, noise: NoiseModel) -> Problem:
        theta, offers = _unit(np.ones(self.dim)), FreshActions(self.dim, self.arms)
        return Problem(Hypercube(self.dim), theta, noise, name="fresh", offers=offers)


def from_means(
    items: Catalog | ArrayLike, means: ArrayLike, noise: NoiseModel | None = None
) -> Problem:
    """Return the problem in which each item has the given mean, whatever its features.

    `items` is a catalogue or its features, one item a row. Items with equal features stay
    distinct. Features beyond the unit ball and means beyond ±1 are scaled down, as for any problem.
    Noise then counts in those units, except that clicks and ratings keep the means' own.
    """
    given = items if isinstance(items, Catalog) else Catalog(items)
    values = finite_array(means, "The means", 1)
    if len(values) != len(given.names):
        raise InputError(f"There are {plural(len(values), 'mean')} for {len(given.names):,} items.")
    catalog, scale = given, max(1.0, float(np.abs(values).max()))
    if given.has_features:
        length = max(1.0, longest_row(given.features))
        catalog = evolve(given, features=separated(given.features / length))
    note = f"Gaps, regret, shifts and noise count in units of {scale:.6g} of your reward."
    return Problem(
        catalog,
        np.linalg.lstsq(catalog.features, values / scale)[0],
        _holding(noise or GaussianNoise(), values, scale),
        notes=(note,) if scale > 1 else (),
        own_features=given.features if given.has_features else None,
        reward_scale=scale,
        truth=ListedMeans(catalog, values / scale),
    )


def _holding(noise: NoiseModel, means: Vector, scale: float) -> NoiseModel:
    """Return noise for the means divided by `scale`. If it has ends, they must hold the means."""
    if not isinstance(noise, ClickNoise | RatingNoise):
        return noise
    if means.min() < noise.low or means.max() > noise.high:
        raise InputError(
            f"The means run from {means.min():g} to {means.max():g}, but the noise's ratings only "
            f"from {noise.low:g} to {noise.high:g}."
        )
    return evolve(noise, low=noise.low / scale, high=noise.high / scale, sigma=noise.scale / scale)


def from_classes(features: ArrayLike, labels: Iterable[object]) -> Problem:
    """Return the contextual bandit that shows a random example, and pays 1 for its own class.

    Each class is an arm, with a block of the action to itself. The block holds the example's
    standardised features and a constant, scaled to length 1. Regret counts mistakes.
    """
    table = finite_array(features, "The features", 2)
    names, codes = np.unique([str(label) for label in labels], return_inverse=True)
    (rows, width), count = table.shape, len(names)
    if len(codes) != rows:
        raise InputError(f"There are {plural(len(codes), 'label')} for {rows:,} examples.")
    if count < 2:
        raise InputError("There must be at least two classes.")
    if count * (width + 1) > MAX_DIM:
        raise InputError(
            f"{count:,} classes with {plural(width, 'feature')} and a constant each make "
            f"{count * (width + 1):,} dimensions; the limit is {MAX_DIM}. Use fewer features, as "
            "with --features, or fewer classes."
        )
    if not (spread := table.std(axis=0)).any():
        raise InputError("No feature varies, so nothing tells the classes apart.")
    standard = (table - table.mean(axis=0)) / np.where(spread > 0, spread, 1)
    # Examples that look alike may still differ in class, so they must differ as actions.
    contexts = separated(_unit(np.column_stack([standard, np.ones(rows)])))
    arms = ClassArms(contexts, count)
    sums = np.zeros((count, width + 1))
    np.add.at(sums, codes, contexts)
    note = (
        f"Each round shows one of {rows:,} examples at random, and pays 1 for the right one of "
        f"{count:,} classes. Regret counts mistakes."
    )
    return Problem(
        arms,
        np.linalg.lstsq(contexts.T @ contexts, sums.T)[0].T.ravel(),
        ClickNoise(0.0, 1.0),
        name="classes",
        notes=(note,),
        truth=RightClass(arms, codes),
        rating_range=(0.0, 1.0),
        offers=arms,
    )
