"""How often to play each probe, so that every gap gets the precision that it is due."""

import numpy as np

from banditlab.arrays import Matrix, Vector
from banditlab_steady.algebra import inverse, per_scale
from banditlab_steady.formulas import DISCOUNTS, PROBE
from banditlab_steady.leads import Leads

_EVEN = 0.3
_TOLERANCE = 2
_MOST_STEPS = 30
_PROBES_AN_AXIS = 4


def designs(
    leads: Leads, rates: Matrix, weights: Matrix | None = None, free: Matrix | float = 0.0
) -> tuple[Matrix, Matrix, Matrix]:
    """Return plays a round that give each gap its rate of precision, for each row of rates.

    Also return weights for the next call to start from, and the inverse of each design's matrix.
    A design is within a factor 2 of G-optimal, given any `free` information that needs no probes.
    Each call mixes in even weights, as a shift moves a fit to many probes less than one to a few.
    """
    count, dim = leads.rows.shape[-2:]
    even = dim / count
    if weights is None or weights.shape[-1] != count:
        weights = even * rates * leads.norms(inverse(even * leads.scatter(rates) + free))
    else:
        weights = (1 - _EVEN) * per_scale(weights, len(rates)) + _EVEN * even
    for _ in range(_MOST_STEPS):
        metrics = inverse(leads.scatter(plays := weights * rates) + free)
        lacks = rates * leads.norms(metrics)
        worst, better = np.maximum.reduce(lacks, axis=-1, keepdims=True), weights * lacks
        unsettled = np.vecdot(weights, worst - _TOLERANCE * lacks) > 0
        if not np.count_nonzero(unsettled):
            break
        weights = np.where(unsettled[..., np.newaxis], better, weights)
    return plays * worst, better, metrics


def designs_on_offers(leads: Leads, rates: Matrix, needed: Matrix, free: Matrix) -> Matrix:
    """Return those plays for each offer, or none if the leaders' variety gives what is needed."""
    plays = np.zeros(rates.shape)
    if (short := (needed * leads.norms(inverse(free)) > _TOLERANCE).any(axis=1)).any():
        some = Leads(leads.points[short], leads.best[short])
        plays[:, short] = designs(some, rates[:, short], free=free)[0]
    return plays


def merged(plays: Matrix, leads: Leads) -> tuple[Matrix, Matrix]:
    """Return the most that any scale plays each probe, and each action's tags."""
    probes = np.maximum.reduce(plays)
    tags = np.zeros((DISCOUNTS + len(plays), *probes.shape))
    tags[PROBE] = leads.others
    some = probes.any(axis=1).nonzero()[0] if probes.ndim > 1 else slice(None)  # often few offers
    shares = leads.others[some] / (probes[some] + 1e-300)
    tags[DISCOUNTS:-1, some] = (probes[some] - plays[:-1, some]) * shares
    return probes * leads.others, tags


def thinned(chances: Vector, weights: Matrix, dim: int, rng: np.random.Generator) -> Vector:
    """Return a random few of some chances, about 4d for each design, with the same mean."""
    if len(chances) <= 2 * _PROBES_AN_AXIS * dim * len(weights):
        return chances
    kept = np.minimum(np.maximum.reduce(weights) * _PROBES_AN_AXIS, 1.0)
    edges, few = kept.cumsum(), np.zeros(len(chances))
    rows = edges.searchsorted(np.arange(rng.random(), edges[-1]), side="right")
    few[rows] = chances[rows] / kept[rows]
    return few


def with_leaders(probes: Matrix, leads: Leads) -> Matrix:
    """Give each offer's leaders what the probes leave, and keep every probe less likely."""
    total = np.add.reduce(probes, axis=-1, keepdims=True)
    if np.count_nonzero(total > 0.49):
        excess = np.maximum(total + 1.01 * probes.max(axis=-1, keepdims=True), 1)
        probes, total = probes / excess, total / excess
    return probes + leads.leaders * (1 - total)  # type: ignore[no-any-return]
