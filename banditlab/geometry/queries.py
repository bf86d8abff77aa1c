"""Costly questions about any decision set, each answered once."""

from banditlab.arrays import Matrix, read_only
from banditlab.caching import remember
from banditlab.capabilities import ListsVertices, OffersLotteries, offers
from banditlab.errors import InputError
from banditlab.geometry.hull import Hull
from banditlab.limits import MAX_VERTICES
from banditlab.model.environment import DecisionSet
from banditlab.model.plugin_errors import expect, fault
from banditlab.model.protocols import BasisBuilder
from banditlab.model.values import Basis


@remember
def basis_of(decision_set: DecisionSet, builder: BasisBuilder) -> Basis:
    """Return the builder's basis for the set, built once however many runs ask."""
    return checked_basis(decision_set, builder)


def checked_basis(decision_set: DecisionSet, builder: BasisBuilder) -> Basis:
    """Build a basis afresh, and name the builder if it gives none."""
    basis = expect(Basis, builder, builder.build, decision_set)
    size = decision_set.dim
    if basis.center.shape != (size,) or basis.axes.shape[1:] != (size,):
        raise fault(builder, f"must give a centre, and axes one a row, each {size} long.")
    return basis


def list_vertices(decision_set: DecisionSet, user: str) -> Matrix:
    """Return actions that include every vertex, or say that `user` cannot have them."""
    listed = listing(decision_set)
    if isinstance(listed, str):
        raise InputError(f"{user} needs a list of the vertices, but {listed}.")
    return listed


def list_arms(decision_set: DecisionSet, user: str) -> Matrix:
    """Return the arms of a finite bandit: a catalogue's distinct rows, or exactly the vertices."""
    listed = list_vertices(decision_set, user)
    if offers(decision_set, OffersLotteries):
        return listed
    if len(listed) > MAX_VERTICES:
        raise InputError(
            f"{user} needs a list of the vertices, but the set has {len(listed):,} points, and "
            f"the limit is {MAX_VERTICES:,}."
        )
    return _extreme_points(listed)


@remember
def listing(decision_set: DecisionSet) -> Matrix | str:
    """Return the set's own list of vertices, or the reason why it has none."""
    if not offers(decision_set, ListsVertices):
        return "the set is known only through its oracle"
    try:
        return read_only(decision_set.vertices())
    except InputError as error:
        return str(error).rstrip(".")


@remember
def _extreme_points(points: Matrix) -> Matrix:
    return read_only(Hull(points).extreme_points())
