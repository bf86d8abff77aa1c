"""Two interior-point methods for the largest ellipsoid {x + uE : ‖u‖ ≤ 1} inside {y : Py ≤ 1}.

Neither raises when rounding catches up with it. Each returns the best that it reached.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from banditlab.arrays import Matrix, Vector

TOLERANCE = 1e-10
_MOST_STEPS = 200
_PATIENCE = 10  # steps without progress, once the end is near
_ROWS_AT_ONCE = 2_000


class Solution(NamedTuple):
    """An ellipsoid, the weights on the rows that certify it, and how far both are from optimal."""

    error: float
    center: Vector
    shape: Matrix
    weights: Vector


def solve_for_weights(rows: Matrix) -> Solution:
    """Solve with one unknown a row. A step costs the cube of their number."""
    return _best_of(_path_of_weights(rows), rows)


def solve_for_shape(rows: Matrix) -> Solution:
    """Solve with one unknown for each entry of x and E. A step is linear in the rows."""
    return _best_of(_path_of_shapes(rows), rows)


def _best_of(path: Iterator[Solution], rows: Matrix) -> Solution:
    count, dim = rows.shape
    best, idle = Solution(math.inf, np.zeros(dim), np.eye(dim), np.ones(count)), 0
    with (
        suppress(np.linalg.LinAlgError, FloatingPointError),
        np.errstate(all="raise", under="ignore"),
    ):
        for point in islice(path, _MOST_STEPS):
            best, idle = (point, 0) if point.error < best.error else (best, idle + 1)
            if best.error < TOLERANCE or (best.error < 1e-6 and idle == _PATIENCE):
                break
    return best


def _path_of_weights(rows: Matrix) -> Iterator[Solution]:
    """Follow the central path of the optimality conditions, in the weights y on the rows.

    With E = (PᵀYP)^(−1/2) and hᵢ = ‖Epᵢ‖, they are Pᵀ(y∘h) = 0, Px + h + z = 1 and y∘z = 0.
    """
    from scipy.linalg import cho_factor, cho_solve

    count, dim = rows.shape
    center, weights, slack = np.zeros(dim), np.ones(count), None
    while True:
        shape = np.linalg.inv(np.linalg.cholesky(rows.T * weights @ rows))
        whitened = rows @ shape.T
        gram = whitened @ whitened.T
        reach = np.sqrt(gram.diagonal())
        room = 1 - rows @ center
        if slack is None:
            slack = np.maximum(room - reach, 0.1)
        balance = rows.T @ (weights * reach)
        excess = reach + slack - room
        gap = (weights * reach) @ slack / dim
        error = max(gap, np.abs(shape @ balance).max(), np.abs(excess / room).max())
        yield Solution(float(error), center, shape, weights)

        goal = min(0.3, max(error, 0.01)) * (weights @ slack) / count
        gram *= gram / 2  # −hᵢ·∂hᵢ/∂yⱼ
        system = gram + np.diag(reach * slack / weights + 1e-15 * reach**4)
        factor = cho_factor(system, overwrite_a=True, check_finite=False)
        pull = excess - slack + goal / weights
        solved = cho_solve(
            factor, np.column_stack([rows, pull]) * reach[:, np.newaxis], check_finite=False
        )
        effect = (rows.T * reach - (rows.T * (weights / reach)) @ gram) @ solved
        center_step = np.linalg.solve(effect[:, :-1], -balance - effect[:, -1])
        weight_step = solved @ np.append(center_step, 1)
        slack_step = (goal - slack * weight_step) / weights - slack
        shrinking = max(
            (rows @ center_step / room).max(),
            (-weight_step / weights).max(),
            (-slack_step / slack).max(),
        )
        length = min(1.0, max(0.75, 1 - max(error, 0.005)) / max(shrinking, 1e-9))
        center = center + length * center_step
        weights, slack = weights + length * weight_step, slack + length * slack_step


def _path_of_shapes(rows: Matrix) -> Iterator[Solution]:
    """Maximise log det E subject to Px + h + z = 1 and z ≥ 0, with multipliers λ = y∘h.

    Each step is taken where the ellipsoid is the unit ball, as x += δE and E += SE for a symmetric
    S. There, with rows qᵢ, the optimum has W = Σ yᵢqᵢqᵢᵀ = I and Σ λᵢqᵢ = 0.
    """
    from scipy.linalg import cho_factor, cho_solve

    count, dim = rows.shape
    upper = np.triu_indices(dim)
    # Scaled so, the upper triangles of symmetric matrices have the matrices' own inner product.
    scale = np.where(upper[0] == upper[1], 1, math.sqrt(2))
    center, shape = np.zeros(dim), np.linalg.inv(np.linalg.cholesky(rows.T @ rows))
    shape /= 2 * np.linalg.norm(rows @ shape.T, axis=1).max()
    reach = np.linalg.norm(rows @ shape.T, axis=1)
    slack, prices = 1 - reach, np.full(count, dim / reach.sum())
    while True:
        local = rows @ shape.T
        reach = np.linalg.norm(local, axis=1)
        # Turning the ball until W is diagonal makes most of the Hessian diagonal too.
        spectrum, turn = np.linalg.eigh(local.T * (prices / reach) @ local)
        shape, local = turn.T @ shape, local @ turn
        room = 1 - rows @ center
        excess, gap = reach + slack - room, prices @ slack
        errors = spectrum - 1, prices @ local, excess / room
        error = max(gap / dim, *(np.abs(each).max() for each in errors))
        yield Solution(float(error), center, shape, prices / reach)

        bending = 1 + (spectrum[upper[0]] + spectrum[upper[1]]) / 2
        system = np.diag(np.append(bending, np.zeros(dim)))
        for start in range(0, count, _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            q, stiffness = local[part], prices[part] / slack[part]
            slopes = np.hstack([q[:, upper[0]] * q[:, upper[1]] * scale / reach[part, None], q])
            pushes = slopes * stiffness[:, np.newaxis]
            pushes[:, :-dim] -= slopes[:, :-dim] * (prices[part] / reach[part])[:, np.newaxis]
            system += pushes.T @ slopes
        # Only the lower triangle is read, and there the rows for δ carry no second derivative.
        factor = cho_factor(system, lower=True, overwrite_a=True, check_finite=False)

        goal = np.zeros(count)
        for corrected in (False, True):
            pull = (goal + prices * excess) / slack
            growth = np.eye(dim) - local.T * (pull / reach) @ local
            step = cho_solve(factor, np.append(growth[upper] * scale, -pull @ local))
            stretch = np.zeros((dim, dim))
            stretch[upper] = stretch.T[upper] = step[:-dim] / scale
            used = np.einsum("ij,ij->i", local @ stretch, local) / reach + local @ step[-dim:]
            slack_step = -excess - used
            price_step = (goal - prices * slack_step) / slack - prices
            shrinking = max(
                (-slack_step / slack).max(),
                (-price_step / prices).max(),
                (local @ step[-dim:] / room).max(),
                2 * np.abs(np.linalg.eigvalsh(stretch)).max(),
            )
            length = min(1.0, max(0.9, 1 - max(error, 0.005)) / max(shrinking, 1e-9))
            if not corrected:
                reached = (prices + length * price_step) @ (slack + length * slack_step)
                centring = max((reached / gap) ** 2, 1e-2)
                goal = centring * gap / count - length * price_step * slack_step
        center = center + length * step[-dim:] @ shape
        shape = shape + length * stretch @ shape
        prices, slack = prices + length * price_step, slack + length * slack_step
