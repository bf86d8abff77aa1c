import itertools
import tracemalloc

import numpy as np
import pytest
from scipy.optimize import minimize

from banditlab import HalfspacePolytope, InputError, VertexPolytope, build_basis, run
from banditlab.geometry import Hypercube, Subsets, centre_halfspaces
from banditlab_john import AutoBasis, ExactBasis, WeakBasis, inscribed
from banditlab_john.interior_point import solve_for_shape, solve_for_weights
from banditlab_sbe import SBE
from tests.polytopes import SHAPES, Awkward, fail
from tests.support import CORNERS, Diamond

BOX = np.vstack([np.eye(3), -np.eye(3)])
SQUARE = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])


def lengths(basis):
    return np.linalg.norm(basis.axes, axis=1)


@pytest.mark.parametrize("builder", [ExactBasis(), WeakBasis()])
@pytest.mark.parametrize("form", ["vertices", "halfspaces"])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_ellipsoid_is_inside_and_its_ratio_covers_the_set(shape, form, builder):
    for seed in range(12):
        case = Awkward(seed, shape)
        basis = builder.build(case.build(form))
        assert len(basis.axes) == case.dim
        units = basis.axes / lengths(basis)[:, None]
        assert units @ units.T == pytest.approx(np.eye(case.dim), abs=1e-9)
        center, axes = case.plain_point(basis.center), case.plain_vector(basis.axes)
        normals = case.facets[:, :-1]
        reach = normals @ center + np.linalg.norm(normals @ axes.T, axis=1)
        assert (reach + case.facets[:, -1]).max() < 1e-6
        needed = np.linalg.norm((case.vertices - center) @ np.linalg.inv(axes), axis=1).max()
        promised = case.dim if builder == ExactBasis() else 2 * case.dim**1.5
        assert needed <= basis.ratio * (1 + 1e-5)
        assert basis.ratio <= basis.bound <= promised * (1 + 1e-6)


@pytest.mark.parametrize(
    ("polytope", "expected"),
    [
        (VertexPolytope(list(itertools.product([-1, 1], repeat=3))), [3**-0.5] * 3),
        (HalfspacePolytope(BOX, np.ones(6)), [1] * 3),
        (HalfspacePolytope(BOX, [1e3, 1, 1e-3] * 2), [1e3, 1, 1e-3]),
        (VertexPolytope(np.add([45, 5], 1e-6 * SQUARE)), [1e-6 / 8**0.5] * 2),
        (HalfspacePolytope(BOX[[0, 1, 3, 4], :2], [45 + 1e-6, 5 + 1e-6, -45, -5]), [5e-7] * 2),
        (VertexPolytope([[0, 0], [1, 1], [3, 3]]), [18**0.5 / 2]),
        (VertexPolytope([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]]), [0.5] * 2),
        (VertexPolytope(np.eye(4)), [12**-0.5] * 3),
        (HalfspacePolytope([*-np.eye(4), [1] * 4, [-1] * 4], [0] * 4 + [1, -1]), [12**-0.5] * 3),
    ],
)
def test_closed_forms(polytope, expected):
    assert lengths(ExactBasis().build(polytope)) == pytest.approx(expected, rel=1e-6)
    assert len(WeakBasis().build(polytope).axes) == len(expected)


@pytest.mark.parametrize("builder", [ExactBasis(), WeakBasis()])
def test_a_triangle_gets_steiners_ellipse_however_often_a_vertex_is_repeated(builder):
    plain, repeated = (builder.build(VertexPolytope(p)) for p in (CORNERS, CORNERS + CORNERS[:1]))
    assert repeated.axes == pytest.approx(plain.axes)
    assert plain.center == pytest.approx(np.mean(CORNERS, axis=0))
    assert lengths(plain).prod() == pytest.approx(0.17 / 27**0.5)


def test_the_inscribed_ellipse_matches_a_general_solver_with_many_rows():
    rng = np.random.default_rng(0)
    normals, offsets = rng.standard_normal((400, 2)) * [1, 3], rng.uniform(1, 2, 400)

    def room(v):
        shape = np.array([[v[2], v[3]], [v[3], v[4]]])
        return offsets - normals @ v[:2] - np.linalg.norm(normals @ shape, axis=1)

    best = minimize(
        lambda v: -np.log(max(v[2] * v[4] - v[3] ** 2, 1e-12)),
        [0, 0, 0.05, 0, 0.05],
        constraints={"type": "ineq", "fun": room},
        tol=1e-12,
    )
    basis = ExactBasis().build(HalfspacePolytope(normals, offsets))
    assert np.log(lengths(basis)).sum() == pytest.approx(-best.fun, abs=1e-6)


def test_a_symmetric_set_is_certified_at_root_d_along_its_own_axes():
    basis = ExactBasis().build(Hypercube(40))
    assert basis.ratio == pytest.approx(40**0.5)
    assert basis.axes == pytest.approx(np.eye(40) / 40**0.5, abs=1e-8)
    signs = np.array(list(itertools.product([-1, 1], repeat=8)))
    assert ExactBasis().build(HalfspacePolytope(signs, np.ones(256))).ratio == pytest.approx(8**0.5)


def test_the_weak_builder_asks_for_nothing_but_argmax():
    class Bare:
        dim = 4
        argmax = Diamond(4).argmax

    basis = WeakBasis().build(Bare())
    signs = np.array(list(itertools.product([-1, 1], repeat=4)))
    assert (signs @ basis.center + np.linalg.norm(signs @ basis.axes.T, axis=1)).max() <= 1 + 1e-9


@pytest.mark.parametrize("decision_set", [Subsets(30, 10), Diamond(), Hypercube(101)])
def test_the_default_falls_back_and_says_so_but_an_explicit_choice_is_refused(decision_set):
    assert "weak" in AutoBasis().build(decision_set).notes[0]
    with pytest.raises(InputError, match="Use the weak basis"):
        build_basis(decision_set, "exact")


def test_a_basis_is_built_once_for_all_seeds():
    class Counting:
        calls = 0

        def build(self, decision_set):
            self.calls += 1
            return WeakBasis().build(decision_set)

    builder = Counting()
    run("simplex", SBE(basis=builder), "sniper")
    assert builder.calls == 1


def test_memory_is_in_proportion_to_100000_points():
    points = np.random.default_rng(0).standard_normal((100_000, 10))
    tracemalloc.start()
    basis = ExactBasis().build(VertexPolytope(points))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 15 * points.nbytes
    assert (
        np.linalg.norm((points - basis.center) @ np.linalg.inv(basis.axes), axis=1).max() < 10.0001
    )


@pytest.mark.parametrize("order", ["counting", "reversed", "by weight", "shuffled"])
def test_a_cross_polytope_has_its_ball_in_any_order_of_rows(order):
    signs = np.array(list(itertools.product([-1, 1], repeat=12)))
    rows = {
        "counting": signs,
        "reversed": signs[::-1, ::-1],
        "by weight": signs[np.argsort(signs.sum(axis=1), kind="stable")],
        "shuffled": np.random.default_rng(0).permutation(signs),
    }[order]
    basis = ExactBasis().build(HalfspacePolytope(rows, np.ones(4096)))
    assert lengths(basis) == pytest.approx(12**-0.5, rel=1e-6)
    assert basis.ratio == pytest.approx(12**0.5)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_two_solvers_find_the_same_ellipsoid(shape):
    for seed in range(6):
        rows = centre_halfspaces(*Awkward(seed, shape).build("halfspaces").halfspaces())[1]
        one, other = solve_for_weights(rows), solve_for_shape(rows)
        assert one.center == pytest.approx(other.center, abs=1e-4)
        assert one.shape.T @ one.shape == pytest.approx(other.shape.T @ other.shape, abs=1e-3)
        assert np.linalg.det(one.shape) ** 2 == pytest.approx(np.linalg.det(other.shape) ** 2)


def test_rows_that_all_touch_the_ball_do_not_all_come_into_play(monkeypatch):
    normals = np.random.default_rng(3).standard_normal((20_000, 10))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    sizes, solve = [], inscribed._solve
    monkeypatch.setattr(inscribed, "_solve", lambda rows: sizes.append(len(rows)) or solve(rows))
    assert lengths(ExactBasis().build(HalfspacePolytope(normals, np.ones(20_000)))) == (
        pytest.approx(1, rel=1e-6)
    )
    assert max(sizes) < 3_000


@pytest.mark.parametrize("form", ["vertices", "halfspaces"])
def test_the_default_falls_back_when_the_exact_solver_breaks_down(form, monkeypatch):
    polytope = Awkward(0, "plain").build(form)
    monkeypatch.setattr(np.linalg, "cholesky", fail(np.linalg.LinAlgError))
    assert "Fell back to the weak basis" in AutoBasis().build(polytope).notes[0]
    with pytest.raises(InputError, match="Use the weak basis"):
        build_basis(polytope, "exact")
    monkeypatch.setattr(np.linalg, "inv", fail(np.linalg.LinAlgError))
    with pytest.raises(InputError, match="badly scaled"):
        build_basis(polytope)
