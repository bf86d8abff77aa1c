"""The checks that a noise model, a decision set or a basis is what it says."""

import numpy as np

from banditlab.arrays import Vector
from banditlab.capabilities import AdditiveNoise, LimitsHorizon, OffersLotteries, offers
from banditlab.errors import InputError
from banditlab.files.source import build_problem
from banditlab.model.environment import NoiseModel
from banditlab.model.problem import ProblemFactory
from banditlab.model.protocols import BasisBuilder
from banditlab.noise import GaussianNoise
from banditlab.testing.scenarios import CUBE, SIMPLEX, TRIANGLE, CheckError
from banditlab.text import brief, point

_REPEATS = 400
_MANY = 5_000
_CLOSE = 1e-6


def noise_has_the_right_mean(noise: NoiseModel) -> None:
    """A total of n plays has n times the mean, and a spread that grows as √n."""
    rng = np.random.default_rng(0)
    if np.any(noise.totals(np.array([0.5]), np.array([0]), rng)):
        raise CheckError("No plays gave a total that is not 0. Scale the noise by √counts.")
    most = noise.max_horizon // _REPEATS if isinstance(noise, LimitsHorizon) else 10**18
    spreads = {}
    for count in (n for n in (1, 100, _MANY, 10**15, 10**18) if n <= most):
        for mean in (-0.6, 0.3):
            try:
                totals = noise.totals(np.full(_REPEATS, mean), np.full(_REPEATS, count), rng)
            except (MemoryError, OverflowError, ValueError) as error:
                raise CheckError(
                    f"It fails on {brief(count)} plays ({error}). Use the law of the sum, or state "
                    "a max_horizon."
                ) from None
            _require_mean(totals / count, mean, count, f"{brief(count)} plays of mean {mean}")
            spreads[count] = _spread(totals, count)
    usual = spreads.get(_MANY)
    if usual is None:
        return
    for count, spread in spreads.items():
        if count > _MANY and not usual / 3 - _CLOSE <= spread <= 3 * usual + _CLOSE:
            raise CheckError(
                f"The total of {brief(count)} plays has the wrong spread. It must grow as √counts."
            )
    if offers(noise, AdditiveNoise):
        sums = noise.draws(_MANY * _REPEATS, rng).reshape(_REPEATS, _MANY).sum(axis=1)
        _require_mean(sums / _MANY, 0.0, _MANY, "Its draws")
        if not usual / 1.5 - _CLOSE <= _spread(sums, _MANY) <= 1.5 * usual + _CLOSE:
            raise CheckError("draws and totals have different spreads. Give both the same law.")


def _spread(totals: Vector, count: int) -> float:
    low, high = np.percentile(totals, [10, 90])
    return float((high - low) / count**0.5)


def _require_mean(samples: Vector, mean: float, count: int, what: str) -> None:
    # Noise made of rare events can show no spread at all in a few plays.
    spread = max(samples.std(), 0.1 / count**0.5)
    if not abs(samples.mean() - mean) <= 6 * spread / len(samples) ** 0.5 + 1e-12:
        raise CheckError(
            f"{what} average {samples.mean():.4g}, not {mean}. Return means × counts plus noise "
            "of mean 0."
        )


def oracle_is_consistent(factory: ProblemFactory) -> None:
    """`argmax`, `runner_up` and `contains` describe one set."""
    problem = build_problem(factory, GaussianNoise())
    oracle = problem.decision_set
    if problem.offers is not None:
        for action in problem.offers.draw(3, np.random.default_rng(0)).reshape(-1, oracle.dim):
            if not oracle.contains(action):
                raise CheckError(f"It offers {point(action)}, which is not in its decision set.")
    directions = np.random.default_rng(0).standard_normal((40, oracle.dim))
    firsts = np.array([oracle.argmax(direction) for direction in directions])
    seconds = np.array([oracle.runner_up(direction) for direction in directions])
    seen = np.vstack([firsts, seconds])
    close = _CLOSE * np.ptp(seen, axis=0).max()
    for vertex in seen:
        if not oracle.contains(vertex):
            raise CheckError(
                f"contains refuses {point(vertex)}, which the oracle returned. Allow for rounding."
            )
    for direction, first, second in zip(directions, firsts, seconds, strict=True):
        others = seen[np.abs(seen - first).max(axis=1) > close]
        if (seen @ direction).max() > first @ direction + close:
            raise CheckError(f"argmax gave {point(first)}, but another vertex goes further.")
        if np.abs(second - first).max() <= close:
            raise CheckError("runner_up gave the best vertex. Return the best of the others.")
        if (others @ direction).max() > second @ direction + close:
            raise CheckError(f"runner_up gave {point(second)}, but another vertex goes further.")
        if not (offers(oracle, OffersLotteries) or oracle.contains((first + second) / 2)):
            raise CheckError(
                "contains refuses a point between two vertices. Accept the whole polytope, or give "
                "the set a lottery method, as Catalog has."
            )
        if oracle.contains(first + 1e5 * close * direction):
            raise CheckError(
                "contains accepts a point beyond the one that argmax gave. Make the two agree."
            )


def basis_fits_its_set(builder: BasisBuilder) -> None:
    """The axes are orthogonal, and E ⊆ D ⊆ ratio·E."""
    rng, refusals = np.random.default_rng(0), []
    cases = ((TRIANGLE, 2), (CUBE, 3), (SIMPLEX, 2))
    for problem, dim in cases:
        oracle, where = problem.decision_set, f"On {problem.name},"
        try:
            basis = builder.build(oracle)
        except InputError as refusal:
            refusals.append(refusal)
            continue
        lengths = np.linalg.norm(basis.axes, axis=-1)
        if basis.axes.shape != (dim, oracle.dim) or not lengths.min() > 0:
            raise CheckError(f"{where} give {dim} axes of some length, one for each dimension.")
        units = basis.axes / lengths[:, np.newaxis]
        if np.abs(units @ units.T - np.eye(dim)).max() > _CLOSE:
            raise CheckError(f"{where} the axes are not orthogonal. Take them from an SVD.")
        turns = rng.standard_normal((300, dim))
        rim = basis.center + turns / np.linalg.norm(turns, axis=1, keepdims=True) @ basis.axes
        if not all(oracle.contains(action) for action in rim):
            raise CheckError(f"{where} the ellipsoid leaves the set. Shrink the axes.")
        vertices = np.array([oracle.argmax(turn @ units) for turn in turns])
        needed = np.linalg.norm((vertices - basis.center) @ units.T / lengths, axis=1).max()
        if not needed <= basis.ratio * (1 + _CLOSE):
            raise CheckError(f"{where} the ratio is {basis.ratio:.4g}; raise it to {needed:.4g}.")
        if not basis.ratio <= basis.bound * (1 + _CLOSE):
            raise CheckError(f"{where} the ratio exceeds the bound. Promise a larger bound.")
    if len(refusals) == len(cases):
        raise refusals[0]
