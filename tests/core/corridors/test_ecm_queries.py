"""Clearance, corridors and bottlenecks, for any radius from one bake."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from plans import baked_plan, random_plan, seeded, seeds

from navmesh_baker.core import NavmeshError

# Three rooms. The first wall has a door of 1 m and one of 2 m, and the second one of 1.4 m.
ROOMS = shapely.box(0, 0, 20, 10) - shapely.union_all(
    [shapely.box(6, y0, 6.5, y1) for y0, y1 in ((0, 1), (2, 7), (9, 10))]
    + [shapely.box(13, y0, 13.5, y1) for y0, y1 in ((0, 4), (5.4, 10))]
)


@pytest.fixture(scope="module")
def rooms():
    return baked_plan(ROOMS, 0.3, builder="ecm")


def plan_of(corridor):
    return shapely.LineString(corridor.route.points[:, :2])


@seeded
@given(seeds)
def test_path_exists_when_the_eroded_plan_is_connected_and_keeps_its_clearance(seed):
    plan, random = random_plan(seed), np.random.default_rng(seed)
    mesh = baked_plan(plan, 0.3, builder="ecm")
    for radius in random.uniform(0.01, 1.1, 6):
        tight, loose = (plan.buffer(-radius + by, quad_segs=64) for by in (-1e-3, 1e-3))
        points = random.uniform(0, 20, (400, 2))
        points = points[shapely.contains_xy(tight, *points.T)][:2]
        joined = {
            any(shapely.contains_xy(part, *points.T).all() for part in shapely.get_parts(shape))
            for shape in (tight, loose)
        }
        start, goal = np.pad(points, [(0, 0), (0, 1)])
        corridor = mesh.find_corridor(start, goal, radius, margin=random.choice([0, 0.5, 5]))
        widest = mesh.widest(start, goal)
        assert (corridor is not None) in joined
        assert (widest is not None and widest.width >= 2 * radius) in joined
        if corridor:
            assert corridor.route.points[[0, -1]] == pytest.approx(np.array([start, goal]), abs=1e-5)
            assert plan_of(corridor).distance(plan.boundary) > radius - 1e-4
            walls = shapely.distance(plan.boundary, shapely.points(corridor.centres[:, :2]))
            assert corridor.clearance == pytest.approx(walls, abs=1e-5)


@seeded
@given(seeds)
def test_clearance_is_the_distance_to_the_nearest_wall(seed):
    plan = random_plan(seed)
    mesh = baked_plan(plan, 0.3, builder="ecm")
    for x, y in np.random.default_rng(seed).uniform(-1, 21, (15, 2)):
        answer = mesh.clearance((x, y, 0.5))
        assert (answer is not None) == plan.contains(shapely.Point(x, y))
        if answer:
            assert answer.distance == pytest.approx(plan.boundary.distance(shapely.Point(x, y)), abs=1e-5)
            assert math.dist(answer.point, answer.obstacle) == pytest.approx(answer.distance, abs=1e-5)


def test_path_round_a_corner_is_two_tangents_and_an_arc():
    mesh = baked_plan(shapely.box(0, 0, 20, 20) - shapely.box(0, 0, 10, 10), builder="ecm")
    assert mesh.find_corridor((2, 11, 0), (11, 2, 0), 1).route.length == pytest.approx(
        16 + math.pi / 2, abs=5e-3
    )


def test_wider_agent_takes_the_wider_door(rooms):
    start, goal = (3, 1.5, 0), (10, 1.5, 0)
    assert rooms.find_corridor(start, goal).route.length == pytest.approx(7)
    assert rooms.find_corridor(start, goal, 0.5).bottleneck.width == pytest.approx(1)
    assert rooms.find_corridor(start, goal, 0.51).bottleneck.width == pytest.approx(2)
    assert rooms.find_corridor(start, goal, 1.01) is None


def test_margin_is_kept_where_there_is_room(rooms):
    path = plan_of(rooms.find_corridor((10, 2, 0), (17, 2, 0), 0.2, margin=1.0))
    assert path.distance(ROOMS.boundary) == pytest.approx(0.7, abs=1e-3)
    assert (path - shapely.Point(13.25, 4.7).buffer(1.4)).distance(ROOMS.boundary) > 1.19


def test_widest_agent_is_stopped_by_the_best_ways_worst_door(rooms):
    bottleneck = rooms.widest((3, 5, 0), (17, 5, 0))
    assert bottleneck.width == pytest.approx(1.4)
    assert sorted(y for _, y, _ in bottleneck.ends) == pytest.approx([4, 5.4])
    assert rooms.widest((3, 5, 0), (10, 5, 0)).width == pytest.approx(2)
    assert rooms.widest((0.25, 5, 0), (10, 5, 0)).width == pytest.approx(0.5)


def test_bottlenecks_are_the_doors_each_once(rooms):
    narrows = [(*place.point[:2], place.width) for place in rooms.bottlenecks(2.5)]
    assert np.array(narrows) == pytest.approx(np.array([(6.25, 1.5, 1), (13.25, 4.7, 1.4), (6.25, 8, 2)]))
    assert len(rooms.bottlenecks(1.4)) == 1
    assert rooms.bottlenecks(0) == ()


def test_dead_end_is_no_bottleneck_but_a_spike_is():
    plan = (shapely.box(0, 0, 10, 6) | shapely.box(10, 2, 14, 3)) - shapely.Polygon(
        [(4, 6), (5, 0.8), (6, 6)]
    )
    (bottleneck,) = baked_plan(plan, builder="ecm").bottlenecks(3)
    assert (*bottleneck.point, bottleneck.width) == pytest.approx((5, 0.4, 0, 0.8))


def test_end_in_a_nook_moves_clear_only_as_far_as_the_snap_distance(rooms):
    route = rooms.find_corridor((0.1, 0.2, 0), (3, 5, 0), 0.6).route
    assert route.points[0] == pytest.approx((0.6, 0.6, 0), abs=1e-4)
    assert rooms.find_corridor((0.1, 0.2, 0), (3, 5, 0), 0.6, snap=0.3) is None


def test_no_agent_passes_where_obstacles_touch():
    plan = shapely.box(0, 0, 4, 4) - shapely.box(0, 0, 2, 2) - shapely.box(2, 2, 4, 4)
    mesh = baked_plan(plan, builder="ecm")
    assert mesh.find_corridor((1, 3, 0), (3, 1, 0), 0) is None
    assert mesh.widest((1, 3, 0), (3, 1, 0)) is None


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda mesh: mesh.find_corridor((1, 1, 0), (2, 2, 0), -1), "radius is -1"),
        (lambda mesh: mesh.find_corridor((1, 1, 0), (2, 2, 0), margin=math.nan), "margin"),
        (lambda mesh: mesh.widest((1, 1, 0), (99, 2, 0)), "goal .* from the mesh"),
        (lambda mesh: mesh.clearance((1, 1)), "three finite numbers"),
        (lambda mesh: mesh.bottlenecks("wide"), "width"),
        (lambda _: baked_plan(ROOMS).bottlenecks(1), '"ecm" builder'),
    ],
)
def test_bad_question_names_its_cause(rooms, ask, cause):
    with pytest.raises(NavmeshError, match=cause):
        ask(rooms)
