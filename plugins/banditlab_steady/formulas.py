"""The rule's constants and formulas. Precision is counted in plays: n plays give precision n."""

import math

import numpy as np

from banditlab.arrays import Matrix, Vector

GROWTH = 0.25
"""A batch lasts this share of the rounds so far."""
EFFORT = 4.0
"""c/σ²."""
LEAST_PRECISION = 5.0
"""What any gap gains while the run grows by the factor e, however little noise there is."""
PAST = 0.7
"""What a past round counts for in a timed estimate, against one of the last batch."""
STEP = 4.0
"""Each scale of the ladder is this many times the next."""
MOST_SCALES = 10
TOLERATED = 0.3
"""The share of a pooled gap that a timed one may lack, however finely it is measured."""
SURPRISE = 1.1
"""How much more it takes for one batch to start a dispute than for a timed estimate."""
HASTE = 0.3
"""The share of the usual length that a batch has after half a dispute."""
WARM_UP = 8
"""The rounds for each dimension in which there are too few plays to measure every direction."""
OFFERED, PROBE, DISCOUNTS = range(3)
"""An answer's tags: whether it was chosen from an offer, whether it was a probe, and the share of
it that each scale leaves out."""
TAGS = DISCOUNTS + MOST_SCALES + 1
_SCALES = STEP ** -np.arange(MOST_SCALES + 1.0)
_MARGIN = 0.7  # of a scale: about two standard errors of the gap that it measures worst
_RANGE = 1e12  # of precisions that one matrix of doubles can hold


def batch_length(rounds: float, dim: int) -> int:
    """Return n = max(2d, ⌈t/4⌉)."""
    return max(2 * dim, math.ceil(GROWTH * rounds), 1)


def doubling_length(spread: Matrix, scatter: Matrix) -> int:
    """Return d/trace(V⁻¹·Σ), the rounds in which plays of covariance Σ would double V."""
    rounds = len(spread) / max(float(spread.ravel().dot(scatter.ravel())), 1e-18)
    return max(2 * len(spread), math.ceil((1 - 1e-9) * rounds), 1)


def widest_gap(noise: float, signal: float) -> float:
    """Return w = max(½, σ/6). A wider gap is measured as if it were w, which makes it dear to fake.

    Under much noise, as on clicks, that would cost far more plays than it is worth at ½.
    """
    return max(signal / 2, noise / 6)


def ladder(widest: float, least: Vector) -> Matrix:
    """Return the scales ε = w/4ˡ that are over twice an offer's least gap, and then zeros."""
    # Rounding must not decide about a gap of exactly w/2.
    floor, sizes = 2.000001 * least, widest * _SCALES
    count = min(int(np.count_nonzero(sizes > floor.min())), MOST_SCALES)
    sizes = sizes[: count + 1].reshape(-1, *[1] * least.ndim)
    scales: Matrix = sizes * (sizes > floor)
    scales[-1] = 0.0
    return scales


def judged(gaps: Matrix, widest: float) -> Vector:
    """Return each action's timed gap: the least of gap + 0.7·ε over the scales, one a row."""
    timed: Vector = gaps[-1]
    for scale in range(len(gaps) - 1):
        timed = np.minimum(timed, gaps[scale] + _MARGIN * widest / STEP**scale)
    return timed


def is_vetoed(gaps: Vector, widest: float) -> bool:
    """Tell whether any scale but the finest puts a challenger over 0.7·ε behind the leader."""
    return bool((gaps[:-1] > _MARGIN * widest * _SCALES[: len(gaps) - 1]).any())


def working_gaps(pooled: Vector, timed: Vector, widest: float) -> Vector:
    """Return g, the size at which each gap is measured: the smaller of its two estimates.

    The timed estimate is the noisier, so it counts for 1.4 times its size, and cannot take g below
    a quarter of the pooled one. No gap counts as more than w.
    """
    return np.minimum(np.minimum(pooled, widest), np.maximum(1.4 * timed, pooled / 4))


def least_gap(noise: float, dim: int, rounds: Vector | float) -> Vector | float:
    """Return √(c·d/t), below which a gap cannot have been told from none."""
    return noise * (EFFORT * dim / rounds + 1 / _RANGE) ** 0.5


def precision_due(gaps: Vector, noise: float) -> Vector:
    """Return the precision that each gap should gain while the run grows by the factor e: c/g²."""
    return EFFORT * noise * noise / (gaps * gaps)


def doubt(dim: int) -> float:
    """Return the standard errors past which two estimates cannot both be honest: √(14 + d/2)."""
    return math.sqrt(14 + dim / 2)


def patience(restarts: int) -> float:
    """Return the rounds that must pass before the next restart: 6ᵏ after k of them."""
    return math.pow(6, min(restarts, 32))
