"""Reading the user's own units off a normalised problem."""

from attrs import evolve

from banditlab.arrays import Matrix
from banditlab.geometry.catalog import Catalog
from banditlab.model.own_units import OwnUnits
from banditlab.model.problem import Problem


def own_units_of(problem: Problem) -> OwnUnits:
    """Return what undoes a problem's normalising."""
    items = problem.decision_set
    units = OwnUnits(
        dim=items.dim,
        action_scale=problem.action_scale,
        reward_offset=problem.reward_offset,
        reward_scale=problem.reward_scale,
        ends=problem.rating_ends,
    )
    if not isinstance(items, Catalog):
        return units
    features = written_features(items) if problem.own_features is None else problem.own_features
    columns = problem.fit.features if problem.fit else items.feature_names
    return evolve(units, names=items.names, features=features, columns=columns)


def written_features(items: Catalog) -> Matrix:
    """Return a catalogue's features, without the stand-ins of one that has none."""
    return items.features if items.has_features else items.features[:, :0]
