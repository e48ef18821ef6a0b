"""Partial paths, slides and random points, on a mesh and on an editor."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from levels import Baked, everywhere, floor, two_storeys
from plans import baked_plan, covered, random_plan, seeded, seeds

from navmesh_baker.core import Link, NavmeshError

HALL, WALL, PILLAR = shapely.box(0, 0, 12, 8), shapely.box(8, -1, 9, 9), shapely.box(3, 3, 5, 5)


@pytest.fixture(params=["mesh", "editor"])
def hall(request):
    """A hall with a pillar, and a wall right across. The wall is baked in, or is a live obstacle."""

    def make(**options):
        if request.param == "mesh":
            return baked_plan(HALL - PILLAR - WALL, **options)
        live = baked_plan(HALL - PILLAR, **options).edit()
        live.add(WALL)
        return live

    return make


def test_partial_path_ends_at_the_reachable_place_nearest_the_goal(hall):
    asked = hall()
    assert asked.find_path((1, 4, 0), (11, 4, 0)) is None
    route = asked.find_path((1, 4, 0), (11, 4, 0), partial=True)
    assert route.partial
    assert route.points[-1] == pytest.approx((8, 4, 0), abs=1e-4)
    assert route.length == pytest.approx(math.hypot(2, 1) + 2 + math.hypot(3, 1), abs=1e-4)
    assert not asked.find_path((1, 4, 0), (7, 4, 0), partial=True).partial
    far = asked.find_path((1, 4, 0), (6, 40, 0), partial=True)
    assert (far.partial, tuple(far.points[-1])) == (True, pytest.approx((6, 8, 0)))


def test_partial_path_and_random_points_follow_one_way_links(hall):
    asked, rng = hall(links=[Link((7, 1, 0), (10, 1, 0), two_way=False)]), np.random.default_rng(0)
    route = asked.find_path((1, 1, 0), (20, 1, 0), partial=True)
    assert (route.partial, len(route.links), tuple(route.points[-1])) == (True, 1, pytest.approx((12, 1, 0)))
    assert max(asked.random_point(rng, (1, 1, 0)).point[0] for _ in range(60)) > 9
    assert min(asked.random_point(rng, (11, 1, 0)).point[0] for _ in range(60)) > 9


def test_partial_path_counts_height():
    mesh = Baked([floor(0, 0, 6, 4), floor(6, 0, 12, 4, 0, 3), floor(0, 6, 12, 9, 3)]).mesh
    assert mesh.find_path((1, 1, 0), (6, 7, 3), partial=True).points[-1][2] > 0.5


@pytest.mark.parametrize(
    ("start", "end", "stop"),
    [
        ((1, 1), (2, 2), (2, 2)),  # nothing is in the way
        ((6, 1), (10, 3), (8, 3)),  # along a wall
        ((7, 6), (10, 10), (8, 8)),  # into a nook
        ((1, 4), (7, 4), (3, 4)),  # square on
        ((2, 4), (3.5, 5.5), (3.5, 5.5)),  # grazing a corner
        ((2, 3.5), (3, 3.5), (3, 3.5)),  # up to a wall
        ((6, 0), (7, -1), (7, 0)),  # from on a wall
    ],
)
def test_slide_keeps_the_part_of_a_move_that_is_along_the_wall(hall, start, end, stop):
    spot = hall().slide((*start, 0), (*end, 99))
    assert spot.point == pytest.approx((*stop, 0), abs=1e-4)
    assert spot.distance == pytest.approx(math.dist(stop, end), abs=1e-4)


def test_slide_goes_on_past_the_end_of_a_wall_with_what_is_left_of_the_move(hall):
    """It meets the pillar at (3, 4), and leaves it at (3, 5)."""
    left = math.hypot(4, 4) - math.sqrt(2) - 1
    stop = np.add((3, 5), left * np.array((3, 2)) / math.hypot(3, 2))
    assert hall().slide((2, 3, 0), (6, 7, 0)).point[:2] == pytest.approx(stop)


def test_slide_stays_on_its_floor():
    mesh = Baked(two_storeys()).mesh
    assert mesh.slide((3, -2, 2.5), (9, -1, 0)).point == pytest.approx((4.7, -1, 2.5), abs=2e-3)


@seeded
@given(seeds)
def test_slide_ends_on_the_mesh_no_farther_than_the_move_and_no_worse_than_a_straight_walk(seed):
    mesh, rng = baked_plan(random_plan(seed), 0.3 * (seed % 2)), np.random.default_rng(seed)
    for _ in range(30):
        start = mesh.random_point(rng).point if rng.random() < 0.7 else rng.choice(mesh.vertices)
        end = start + rng.normal(0, 3, 3)
        spot, hit = mesh.slide(start, end), mesh.raycast(start, end)
        ring = shapely.Polygon(mesh.vertices[list(mesh.cells[spot.cell])])
        assert ring.distance(shapely.Point(spot.point)) < 1e-5
        assert mesh.find_path(start, spot.point).length <= math.dist(start[:2], end[:2]) + 1e-5
        assert spot.distance <= math.dist(hit.point[:2], end[:2]) + 1e-5


@pytest.mark.parametrize(("start", "within"), [(None, math.inf), ((1, 4, 0), math.inf), ((6.5, 4.5, 0), 3)])
def test_random_points_are_even_by_area(hall, start, within):
    asked, rng, count = hall(), np.random.default_rng(1), 1500
    ground = HALL - PILLAR - WALL if start is None else shapely.box(0, 0, 8, 8) - PILLAR
    ground = ground & shapely.Point(start).buffer(within, 256) if within < math.inf else ground
    points = shapely.points([asked.random_point(rng, start, within).point for _ in range(count)])
    assert shapely.dwithin(ground, points, 1e-4).all()
    for square in (shapely.box(x, y, x + 2, y + 2) for x in range(0, 12, 2) for y in range(0, 8, 2)):
        expected = count * (square & ground).area / ground.area
        assert abs(shapely.contains(square, points).sum() - expected) <= 4 * math.sqrt(expected)


@pytest.mark.parametrize("within", [0, 1e-4, 2])
def test_random_point_nearby_is_on_the_ground_and_not_on_the_floor_above(within):
    mesh, rng = Baked(two_storeys()).mesh, np.random.default_rng(0)
    for spot in (mesh.random_point(rng, (3, -1, 0), within) for _ in range(20)):
        assert math.dist(spot.point, (3, -1, 0)) == pytest.approx(spot.distance)
        assert spot.distance <= within
        assert mesh.locate(spot.point).distance < 1e-6
        assert covered(mesh).intersects(shapely.Point(spot.point))


def test_same_generator_gives_the_same_points_and_bad_arguments_are_named(hall):
    asked = hall()
    assert asked.random_point(np.random.default_rng(3)) == asked.random_point(np.random.default_rng(3))
    with pytest.raises(NavmeshError, match="rng is a int"):
        asked.random_point(3)
    with pytest.raises(NavmeshError, match="give reachable_from too"):
        asked.random_point(np.random.default_rng(), within=2)
    with pytest.raises(NavmeshError, match="snaps only 1 m"):
        asked.slide((-5, 0, 0), (1, 1, 0))


@everywhere
def test_goal_that_snaps_to_the_side_of_a_stair_has_a_route(place):
    """The detail mesh's vertices are a rounding off the wall, and the start is in line with it."""
    stairs = [floor(6 + k / 2, 0, 6.5 + k / 2, 2, (k + 1) / 4) for k in range(8)]
    mesh = Baked([floor(0, 0, 6, 7), *stairs, floor(10, 0, 13, 7, 2)], place).mesh
    for start in place([(1, 5, 0), (12, 5, 2), (1, 1.7, 0)]):
        assert all(mesh.find_path(start, goal) for goal in mesh.surface.vertices)
