"""A linear reward fitted to a catalogue's ratings, and the notes that say what was done."""

import numpy as np
from attrs import frozen

from banditlab.arrays import Matrix, Vector
from banditlab.errors import InputError
from banditlab.files.cells.formats import TableSource
from banditlab.files.items.items import Items, read_items, reasons
from banditlab.files.items.options import CatalogOptions
from banditlab.files.items.rating_noise import observed_noise, stated_noise, warn_of_few_ratings
from banditlab.files.items.ratings import Ratings
from banditlab.files.items.regression import least_squares, set_aside, whiten
from banditlab.files.items.truths import Observed, note_own_rating, observe, rating_noise
from banditlab.files.messages import some, warn
from banditlab.geometry import Catalog
from banditlab.geometry.listed_means import ListedMeans, separated
from banditlab.geometry.rows import longest_row
from banditlab.limits import MAX_DIM
from banditlab.model.environment import NoiseModel
from banditlab.model.problem import Fit, ItemRatings, Problem
from banditlab.text import brief, plural

_NEXT_TO_NOTHING = 0.1  # as R², once what chance explains is taken off


@frozen(eq=False)
class Model:
    """The fit: an item's rating is about the mean of the targets plus scale·⟨action, θ⟩."""

    items: Items
    ratings: Ratings
    observed: Observed
    targets: Vector
    actions: Matrix
    """With no columns, if there are no features."""
    theta: Vector
    scale: float
    own_features: Matrix | None
    fit: Fit
    notes: list[str]


def fit_model(source: TableSource, options: CatalogOptions) -> Model:
    """Read a catalogue, and fit its ratings by least squares with an intercept."""
    notes: list[str] = []
    items = read_items(source, options, notes)
    ratings, sources = items.ratings, items.features.sources
    assert ratings is not None
    if np.ptp(ratings.means) < 1e-150:
        raise InputError(
            f'{items.origin}: "{ratings.title}" is the same for every item, so none is best.'
        )
    observed, is_observed = observe(ratings, items.votes, options), options.truth == "observed"
    targets = observed.means if is_observed else ratings.means
    centred = targets - targets.mean()
    features = items.features.take_matrix(len(items.names))
    if sources:
        actions, kept = whiten(features, items.origin)
        own = set_aside(features, kept)
        theta = least_squares(actions, centred)
        r_squared = min(1.0, float((actions @ theta).var() / targets.var()))
    else:
        theta = centred if len(centred) <= MAX_DIM else np.zeros(1)
        actions, kept, own, r_squared = features, [], None, 1.0
    if r_squared < 1e-20 and not is_observed:
        raise InputError(
            f'{items.origin}: the features explain none of "{ratings.title}", so no item is best. '
            "With --truth observed or --features none, each item keeps its own mean."
        )
    length, size = longest_row(actions) if sources else 1.0, float(np.linalg.norm(theta))
    if is_observed or not size:
        size = max(size, float(np.abs(centred).max()) / length)
    actions /= length
    actions.setflags(write=False)
    used = tuple(name for place, name in enumerate(sources) if place in kept)
    spent = set(sources.values()) - {sources[name] for name in used}
    dependent = {
        title: "follows from earlier columns" for title in sources.values() if title in spent
    }
    fit = Fit(ratings.title, used, items.label, items.features.left_out | dependent, r_squared)
    return Model(
        items, ratings, observed, targets, actions, theta / size, length * size, own, fit, notes
    )


def problem_of(
    model: Model, name: str, options: CatalogOptions, noise: NoiseModel | None
) -> Problem:
    """Return a fit as a problem, under this noise or else that of its ratings."""
    ratings, fit, scale = model.ratings, model.fit, model.scale
    observed, is_observed = model.observed, options.truth == "observed"
    actions = separated(model.actions) if is_observed and fit.features else model.actions
    catalog = Catalog(actions, model.items.names)
    count, distinct = len(catalog.names), len(catalog.vertices())
    notes = [*_summary(model, options), *model.notes]
    mean, ends = float(model.targets.mean()), options.reward_range or (ratings.low, ratings.high)
    truth, means = None, catalog.features @ model.theta
    if is_observed or not model.theta.any():
        truth = ListedMeans(catalog, means := (model.targets - mean) / scale)
    if is_observed:
        ends = observed.ends
        notes += observed.notes
    if is_observed and noise is None and not (observed.are_clicks and options.rating_sd is None):
        noise = rating_noise(observed, ratings.title, mean, scale, notes)
    elif options.rating_sd is not None:
        noise = stated_noise(options.rating_sd, scale)
    elif noise is None:
        noise = observed_noise(ratings, mean + scale * means, mean, ends, scale, notes)
    is_fitted = bool(fit.features) and not is_observed
    warn_of_few_ratings(ratings, None if is_fitted else int(means.argmax()), notes)
    if distinct < count:
        notes.append(
            f"There are {distinct:,} distinct feature vectors. Items that share one are one "
            "action, under the first one's name."
        )
    if is_fitted and len(fit.features) >= count - 1:
        notes.append("With so few items for the features, any ratings would fit: R² says little.")
    elif is_fitted:
        _warn_of_poor_fit(fit, count, notes)
    if is_fitted:
        best = catalog.rows_of(catalog.argmax(model.theta))[0]
        note_own_rating(ratings, observed, best, catalog.names, notes)
    return Problem(
        catalog,
        model.theta,
        noise,
        name=name,
        notes=tuple(notes),
        own_features=model.own_features,
        reward_scale=scale,
        reward_offset=mean,
        truth=truth,
        item_ratings=ItemRatings(ratings.means, observed.counts, observed.logged),
        fit=fit,
        rating_range=((ends[0] - mean) / scale, (ends[1] - mean) / scale),
    )


def _summary(model: Model, options: CatalogOptions) -> list[str]:
    fit, count = model.fit, len(model.actions)
    names = f'Names are from "{fit.label}".' if fit.label else "Items are named by data row."
    if fit.features:
        sources = model.items.features.sources
        titles = dict.fromkeys(sources[name] for name in fit.features)
        lists = {sources[name] for name in fit.features if name.startswith(f"{sources[name]}[")}
        columns = (
            f"{title} (as {'an embedding' if title in lists else 'categories'})"
            if title not in fit.features
            else title
            for title in titles
        )
        how = (
            f'Fitted "{fit.reward}" on {plural(len(fit.features), "feature")} of {count:,} items, '
            f"with R² = {fit.r_squared:.3f}: {some(columns, len(titles), 30)}."
        )
    else:
        why = "No column is a usable feature, so each" if options.features is None else "Each"
        how = f'{why} of the {count:,} items is an arm of its own, with its mean "{fit.reward}".'
    truth = (
        "fitted linear rewards"
        if fit.features and options.truth != "observed"
        else "observed means"
    )
    return [
        f"{how} {names}",
        *([f"Left out: {reasons(fit.left_out)}."] if fit.left_out else []),
        f"The simulation takes the {truth} as the truth. They are normalised: 1 unit of gap, "
        f'regret, shift or noise is {brief(model.scale)} of "{fit.reward}".',
    ]


def _warn_of_poor_fit(fit: Fit, count: int, notes: list[str]) -> None:
    adjusted = 1 - (1 - fit.r_squared) * (count - 1) / (count - 1 - len(fit.features))
    if adjusted < _NEXT_TO_NOTHING:
        chance = ", about what chance would give" if fit.r_squared >= _NEXT_TO_NOTHING else ""
        message = (
            f'The features explain next to nothing of "{fit.reward}" (R² = {fit.r_squared:.3f}'
            f"{chance}), so the simulated items are unlike yours. With --truth observed or "
            "--features none, each keeps its own mean."
        )
        warn(notes, message)
