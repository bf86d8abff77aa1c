"""Catalogues from files, with a linear reward fitted to their ratings."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from banditlab.arrays import Matrix, read_only
from banditlab.errors import BanditlabWarning, InputError
from banditlab.files.columns import column_titles, select_items
from banditlab.files.decoding import StrPath
from banditlab.files.table import read_table
from banditlab.geometry import Catalog
from banditlab.geometry.hull import distinct_rows
from banditlab.model.environment import NoiseModel
from banditlab.model.problem import Fit, Problem
from banditlab.noise import GaussianNoise
from banditlab.text import brief, plural

_COLLINEAR = 1e-7  # of a column's spread, left over once the earlier columns have explained it


def read_catalog(
    path: StrPath, *, features: Sequence[str] | None = None, label: str | None = None
) -> Catalog:
    """Read items that need have no ratings, as an `Agent` uses them.

    The numeric columns are the features unless `features` picks them, and the first text column
    gives the names unless `label` does. A warning names any column that is left out unasked.
    """
    items = select_items(read_table(path, header=label or True), None, features, label)
    if items.left_out and features is None:
        warnings.warn(f"{path}: left out {_reasons(items.left_out)}.", BanditlabWarning, 2)
    return Catalog(items.features, items.names)


def fit_catalog(
    path: StrPath,
    reward: str,
    *,
    features: Sequence[str] | None = None,
    label: str | None = None,
    noise: NoiseModel | None = None,
) -> Problem:
    """Return the problem whose truth is the least-squares fit of `reward`, with an intercept.

    Features are centred and whitened, so their units and correlations do not matter, and then
    scaled into the unit ball. The problem's `fit` and `notes` say what was done.
    """
    table = read_table(path, header=reward)
    place = table.find(reward)
    reward = column_titles(table)[place]
    ratings = table.numbers(place, "Fill it in, or remove the row.")
    items = select_items(table, place, features, label)
    del table  # its text is most of the memory
    if np.ptp(ratings) == 0:
        raise InputError(f'{path}: "{reward}" is the same for every item, so none is best.')

    whitened, kept = _whiten(items.features)
    theta = np.linalg.lstsq(whitened, ratings - ratings.mean())[0]
    r_squared = min(1.0, float((whitened @ theta).var() / ratings.var()))
    if r_squared < 1e-20:
        raise InputError(f'{path}: the features explain none of "{reward}", so no item is best.')
    length, size = np.linalg.norm(whitened, axis=1).max(), np.linalg.norm(theta)
    catalog = Catalog(whitened / length, items.names)

    used = tuple(items.columns[column] for column in kept)
    dependent = {name: "follows from earlier columns" for name in items.columns if name not in used}
    fit = Fit(reward, used, items.label, {**items.left_out, **dependent}, r_squared)
    return Problem(
        catalog,
        theta / size,
        noise or GaussianNoise(),
        name=Path(path).name,
        notes=_notes(fit, catalog, float(length * size)),
        own_features=read_only(items.features[:, kept]),
        reward_scale=float(length * size),
        fit=fit,
    )


def _whiten(features: Matrix) -> tuple[Matrix, list[int]]:
    """Return uncorrelated columns with the same span, and which of the given ones they draw on."""
    scaled = (features - features.mean(axis=0)) / np.ptp(features, axis=0)
    triangle = np.asarray(np.linalg.qr(scaled, mode="r"))
    span = np.zeros((0, len(triangle)))
    kept = []
    for place, column in enumerate(triangle.T):
        rest = column - column @ span.T @ span
        rest -= rest @ span.T @ span  # once more, for what rounding left behind
        if np.linalg.norm(rest) > _COLLINEAR * np.linalg.norm(column):
            span = np.vstack([span, rest / np.linalg.norm(rest)])
            kept.append(place)
    # Equal rows go through the product once, so that they stay equal to the last bit.
    first, copies = distinct_rows(features[:, kept])
    return (scaled[first][:, kept] @ np.linalg.inv(span @ triangle[:, kept]))[copies], kept


def _notes(fit: Fit, catalog: Catalog, scale: float) -> tuple[str, ...]:
    count, distinct = len(catalog.names), len(catalog.vertices())
    names = f'Names are from "{fit.label}".' if fit.label else "Items are named by data row."
    notes = [
        f'Fitted "{fit.reward}" on {plural(len(fit.features), "feature")} of {count:,} items, with '
        f"R² = {fit.r_squared:.3f}: {', '.join(fit.features)}. {names}",
        "The simulation takes the fitted linear rewards as the truth. They are normalised: 1 unit "
        f'of gap, regret, budget or noise is {brief(scale)} of "{fit.reward}".',
    ]
    if fit.left_out:
        notes.insert(1, f"Left out: {_reasons(fit.left_out)}.")
    if distinct < count:
        notes.append(
            f"There are {distinct:,} distinct feature vectors. Items that share one are one "
            "action, under the first one's name."
        )
    if len(fit.features) >= distinct - 1:
        notes.append("With so few items for the features, any ratings would fit: R² says little.")
    return tuple(notes)


def _reasons(left_out: dict[str, str]) -> str:
    grouped: dict[str, list[str]] = {}
    for name, reason in left_out.items():
        grouped.setdefault(reason, []).append(name)
    return "; ".join(f"{', '.join(names)} ({reason})" for reason, names in grouped.items())
