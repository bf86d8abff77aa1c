import itertools

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from banditlab import Catalog, HalfspacePolytope, InputError, VertexPolytope
from banditlab.geometry import (
    Hypercube,
    Matchings,
    Subsets,
    edges,
    list_arms,
    optimal_design,
    skeleton,
)
from tests.polytopes import SHAPES, Awkward


def assert_matches_brute_force(case, polytope):
    for turn in range(4):
        # Small whole numbers make ties, and sometimes the zero direction.
        line = (
            case.rng.integers(-1, 2, case.dim) if turn % 2 else case.rng.standard_normal(case.dim)
        )
        found = [ask(case.direction(line)) for ask in (polytope.argmax, polytope.runner_up)]
        plain = case.plain_point(np.array(found))
        assert plain @ line == pytest.approx(np.sort(case.vertices @ line)[:-3:-1], abs=1e-5)
        nearest = np.abs(case.vertices - plain[:, None]).max(axis=2)
        assert nearest.min(axis=1).max() < 1e-5
        assert len(set(nearest.argmin(axis=1))) == 2
        assert polytope.contains(found[0])
        assert polytope.contains((found[0] + found[1]) / 2)
        assert not polytope.contains(found[0] + 0.01 * (found[0] - found[1]))


@pytest.mark.parametrize("form", ["vertices", "halfspaces"])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_oracle_matches_brute_force(shape, form):
    for seed in range(16):
        case = Awkward(seed, shape)
        polytope = case.build(form)
        assert_matches_brute_force(case, polytope)
        assert len(list_arms(polytope, "the test")) == len(case.vertices)


@pytest.mark.parametrize("shape", SHAPES)
def test_one_programme_a_facet_matches_brute_force_where_edges_are_not_listed(shape, monkeypatch):
    monkeypatch.setattr(edges, "_MOST_FACETS", 0)
    monkeypatch.setattr(skeleton, "_WALKING_DIM", 0)
    for seed in (1, 3):
        case = Awkward(seed, shape)
        assert_matches_brute_force(case, case.build("halfspaces"))


def test_a_cube_of_2_to_the_40_corners_is_not_enumerated():
    box = HalfspacePolytope(np.vstack([np.eye(40), -np.eye(40)]), np.ones(80))
    assert box.runner_up(np.arange(1.0, 41)) == pytest.approx([-1] + [1] * 39)


def test_a_dense_cloud_beside_the_best_vertex_hides_no_runner_up():
    corners = np.array([[0, 0], [1, 0.5], [0, 1]])
    cloud = np.random.default_rng(0).dirichlet(np.ones(3), 50_000) @ corners
    assert VertexPolytope(np.vstack([cloud, corners])).runner_up([1, 0.1]).tolist() == [0, 1]


def test_copies_of_a_vertex_that_differ_by_rounding_are_one_vertex():
    polytope = VertexPolytope([[0, 0], [0.3, 1], [0.1 + 0.2, 1], [1, 0.5], [1, 0.5 + 1e-15]])
    assert polytope.runner_up([0, 1]) == pytest.approx([1, 0.5])
    assert len(list_arms(polytope, "the test")) == 3


@pytest.mark.parametrize(
    ("normals", "offsets", "cause"),
    [
        ([[1, 0], [0, 1]], [1, 1], "unbounded"),
        ([[1, 0], [-1, 0]], [1, 1], "unbounded"),
        ([[1, 0], [-1, 0], [0, 1]], [1, 1, 1], "unbounded"),
        ([[1, 1], [-1, -1], [1, 0]], [1, -1, 5], "unbounded"),
        ([[1], [-1]], [0, -1], "empty"),
        ([[1], [-1]], [1e-9, -2e-9], "empty"),
        ([[1], [-1], [0]], [1, 1, -1], "empty"),
        ([[-1, 0], [0, -1], [1, 1]], [0, 0, 0], "single point"),
        ([[1, 1], [-1, -1], [-1, 0], [0, -1]], [4e12, 1 - 4e12, 0, 0], "badly scaled"),
        ([[1], [-1]], [1], "2 normals but 1 offset"),
        ([[1], [np.nan]], [1, 1], "row 2, column 1"),
        (np.ones((1, 401)), [1], "limit is 400"),
        (np.ones((20_001, 1)), np.ones(20_001), "limit is 20,000"),
    ],
)
def test_half_spaces_that_are_no_polytope_are_refused_with_the_cause(normals, offsets, cause):
    with pytest.raises(InputError, match=cause):
        HalfspacePolytope(normals, offsets)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([[1, 2], [1, 2]], "single point"),
        ([[1, 2], [1]], "one length"),
        ([], "shape"),
        ([[0, 1j], [1, 0]], "rows of numbers"),
        ([[0, 1], [np.inf, 0]], "row 2, column 1"),
        (np.eye(401), "limit is 400"),
        (np.zeros((1_000_001, 1)), "limit is 1,000,000"),
    ],
)
def test_bad_points_are_refused_with_the_cause(points, cause):
    with pytest.raises(InputError, match=cause):
        VertexPolytope(points)


@pytest.mark.parametrize(
    ("family", "count"), [(Hypercube(4), 16), (Subsets(6, 2), 15), (Matchings(4), 24)]
)
def test_an_oracle_agrees_with_its_list_of_vertices(family, count):
    vertices = family.vertices()
    assert len(np.unique(vertices, axis=0)) == count
    assert np.linalg.norm(vertices, axis=1) == pytest.approx(1)
    for line in np.random.default_rng(0).standard_normal((20, family.dim)):
        found = [family.argmax(line) @ line, family.runner_up(line) @ line]
        assert found == pytest.approx(np.sort(vertices @ line)[:-3:-1])
    assert family.contains(vertices.mean(axis=0))
    assert not family.contains(1.01 * vertices[0])


def test_a_lottery_has_the_mean_and_at_most_d_plus_one_rows():
    rng = np.random.default_rng(0)
    catalog = Catalog(rng.standard_normal((200, 6)))
    mean = catalog.features[:50].mean(axis=0)
    rows, chances = catalog.lottery(mean)
    assert len(rows) <= 7
    assert chances @ rows == pytest.approx(mean)
    assert chances.min() > 0
    assert chances.sum() == pytest.approx(1)
    assert all(map(catalog.contains, rows))
    assert not catalog.contains(mean)


def test_an_item_is_found_by_name():
    catalog = Catalog([[0], [1], [2], [3]], ["Tea", "Coffee", "Jam", "Jam"])
    assert catalog.find(" coffee") == [1]
    with pytest.raises(InputError, match='Did you mean "Coffee"'):
        catalog.find("Cofee")
    with pytest.raises(InputError, match="2 different items"):
        catalog.find("Jam")


def test_the_optimal_design_for_a_quadratic_is_the_known_one():
    grid = np.linspace(-1, 1, 401)
    weights, value = optimal_design(np.vander(grid, 3))
    assert value == pytest.approx(3, rel=1e-8)
    assert weights[[0, 200, 400]] == pytest.approx(1 / 3, abs=1e-4)


def test_many_vertices_at_one_degenerate_corner():
    signs = np.array(list(itertools.product([-1, 1], repeat=6)))
    cross = HalfspacePolytope(signs, np.ones(len(signs)))
    assert cross.runner_up([1, -5, 2, 0, 6, 3]) == pytest.approx([0, -1, 0, 0, 0, 0], abs=1e-12)


def test_membership_and_vertices_among_thousands_of_points_match_qhull():
    rng = np.random.default_rng(0)
    points = rng.standard_normal((3000, 4))
    polytope, hull = VertexPolytope(points), ConvexHull(points)
    assert points[np.sort(hull.vertices)].tolist() == list_arms(polytope, "the test").tolist()
    for point in 1.6 * rng.standard_normal((100, 4)):
        assert polytope.contains(point) == ((hull.equations @ np.append(point, 1)).max() < 0)
