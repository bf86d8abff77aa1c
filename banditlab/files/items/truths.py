"""Each item's own rating as the truth, and how far a fit is from that."""

import numpy as np
from attrs import frozen

from banditlab.arrays import Vector
from banditlab.files.items.options import CatalogOptions
from banditlab.files.items.rating_noise import stated_noise
from banditlab.files.items.ratings import Ratings
from banditlab.files.messages import quoted, warn
from banditlab.model.environment import NoiseModel
from banditlab.noise import RatingNoise
from banditlab.noise.observed import likely_scale, scale_steps, shrunk
from banditlab.text import brief

_AGREES = 0.01  # of the range of the items' ratings


@frozen(eq=False, kw_only=True)
class Observed:
    """The world that the ratings show, in their own units."""

    means: Vector
    """Shrunk, where there are counts."""
    counts: Vector | None
    logged: int | None
    ends: tuple[float, float]
    step: float | None
    are_clicks: bool
    deviation: float
    basis: str
    """Where the deviation comes from."""
    notes: list[str]


def observe(
    ratings: Ratings, votes: tuple[str, Vector] | None, options: CatalogOptions
) -> Observed:
    """Return the items' own means and their scale. `votes` is a column that counts ratings."""
    notes, means, counts, logged, source = [], ratings.means, None, None, ""
    if ratings.counts is not None and ratings.counts.max() > 1:
        counts, logged = ratings.counts.astype(np.float64), int(ratings.counts.sum())
        source = f'in "{ratings.trials}"' if ratings.trials else "in the log"
    elif votes and (votes[1] > 0).any():
        counts = np.where(votes[1] >= 0, votes[1], 1.0)
        source = f'in "{votes[0]}"' + ("" if (votes[1] >= 0).all() else ", or 1 where it has none")
    ends = options.reward_range or (ratings.low, ratings.high)
    if not (options.reward_range or logged):
        ends = likely_scale(*ends)
        notes.append(
            f'The scale of "{ratings.title}" is a guess: from {ends[0]:.6g} to {ends[1]:.6g}. Give '
            "its ends with --reward-range."
        )
    deviation, basis = (ends[1] - ends[0]) / 5, "a guess, which --rating-sd replaces"
    if options.rating_sd is not None:
        deviation, basis = options.rating_sd, "as given"
    elif ratings.spread:
        deviation, basis = ratings.spread, "the spread of ratings within an item"
    if counts is not None:
        length = ends[1] - ends[0]
        means, prior = shrunk(means, counts, ratings.spread or max(deviation, length / 1e6))
        notes.append(
            f"Each mean is shrunk by its count {source}, as if the item had {brief(prior)} more "
            "ratings at the average."
        )
    return Observed(
        means=means,
        counts=counts,
        logged=logged,
        ends=ends,
        step=ratings.step if logged else 1.0,
        are_clicks=ratings.are_clicks and ends == (0, 1),
        deviation=deviation,
        basis=basis,
        notes=notes,
    )


def rating_noise(
    observed: Observed, title: str, centre: float, scale: float, notes: list[str]
) -> NoiseModel:
    """Return ratings on the observed scale, less `centre` and divided by `scale`."""
    (low, high), deviation = observed.ends, observed.deviation
    normal = stated_noise(deviation, scale)
    if not deviation:
        return normal
    steps = scale_steps(observed.ends, deviation, observed.step)
    notes.append(
        f'A simulated "{title}" is one of {steps + 1} levels from {low:.6g} to {high:.6g}, '
        f"with a standard deviation of {brief(deviation)} "
        f"({observed.basis}), or the nearest that an item's mean allows."
    )
    return RatingNoise((low - centre) / scale, (high - centre) / scale, normal.sigma, steps)


def note_own_rating(
    ratings: Ratings, observed: Observed, best: int, names: tuple[str, ...], notes: list[str]
) -> None:
    """Say how the fit's best item is rated, and warn if the ratings put another first."""
    own, top = ratings.means, int(observed.means.argmax())
    message = (
        f'The best item of the fit, {quoted(names[best])}, has a "{ratings.title}" of its own of '
        f"{own[best]:.4g}, which ranks {int((own > own[best]).sum()) + 1:,} of {len(own):,}."
    )
    if observed.means[top] - observed.means[best] <= _AGREES * np.ptp(observed.means):
        notes.append(message)
        return
    warn(
        notes,
        f"{message} The ratings disagree with the fit, and put {quoted(names[top])} first, with "
        f"{own[top]:.4g}. To defend that item, use --truth observed.",
    )
