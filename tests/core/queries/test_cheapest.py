"""Paths over ground that differs in cost, against closed forms and a slow method."""

import math

import numpy as np
import pytest
import shapely
from levels import floor, indexed
from steiner import PricedPlan, SlowPaths, random_priced_plan, random_trips

from navmesh_baker.core import Agent, AreaType, Link, Settings, Volume, bake


def test_stream_is_waded_when_the_bridge_is_far():
    water = shapely.box(0, 4, 20, 6) - shapely.box(2, 4, 4, 6)
    route = PricedPlan(shapely.box(0, 0, 20, 10), [(water, 3)]).baked().find_path((17, 3, 0), (17, 7, 0))
    assert (route.cost, len(route.corners)) == (pytest.approx(8), 2)


@pytest.mark.parametrize("length", [5, 40, 400])
@pytest.mark.parametrize("aside", [0, 1])
def test_cheap_road_beside_the_trip_is_joined_at_the_critical_angle(length, aside):
    mesh = PricedPlan(shapely.box(0, 0, 500, 500), [(shapely.box(0, 250, 500, 250.5), 0.3)]).baked()
    route = mesh.find_path((53, 250 - aside, 0), (53 + length, 250 - aside, 0))
    assert route.cost == pytest.approx(0.3 * length + 2 * aside * math.sqrt(1 - 0.3**2))


def test_path_refracts_by_snells_law():
    mesh = PricedPlan(shapely.box(0, 0, 300, 300), [(shapely.box(0, 100, 300, 300), 4)]).baked()
    first, second = np.diff(mesh.find_path((20, 90, 0), (70, 130, 0)).corners, axis=0)
    assert first[0] / np.linalg.norm(first) == pytest.approx(4 * second[0] / np.linalg.norm(second), abs=1e-5)


@pytest.mark.parametrize("seed", [0, 2, 142, 148])
def test_paths_over_random_areas_are_as_cheap_as_the_slow_methods(seed):
    plan = random_priced_plan(seed)
    mesh, slow = plan.baked(builder="asfv" if seed > 100 else "notch"), SlowPaths(plan, 300)
    for start, goal in random_trips(plan, seed, 12):
        least = slow.cost(start, goal)
        for route in (mesh.find_path(start, goal), mesh.find_path(goal, start)):
            assert route.cost <= 1.002 * least
            assert route.cost == pytest.approx(slow.cost_of(route.points), rel=1e-3)


def test_edited_mesh_gives_the_cheapest_paths_too():
    plan = random_priced_plan(5)
    live, trips = plan.baked().edit(), random_trips(plan, 5, 8)
    live.find_path(*trips[0])
    wall = shapely.box(100, 60, 103, 200)
    live.add(wall)
    slow = SlowPaths(plan._replace(floor=plan.floor - wall), 300)
    for trip in trips:
        assert live.find_path(*trip).cost == pytest.approx(slow.cost(*trip), rel=0.005)


@pytest.mark.parametrize("seed", [1, 4])
def test_links_are_taken_when_they_pay(seed):
    plan = random_priced_plan(seed, areas=5)
    points = [end for trip in random_trips(plan, seed, 5) for end in trip]
    links = [Link(points[n], points[n + 3], two_way=n == 0, cost=(0.1, 0.5, 1)[n]) for n in range(3)]
    bare, linked = plan.baked(), plan.baked(links=links)
    best = np.array([[bare.find_path(a, b).cost for b in points] for a in points])
    for n, link in enumerate(links):
        for ends in [(n, n + 3), (n + 3, n)][: 1 + link.two_way]:
            best[ends] = min(best[ends], link.cost * link.length)
    for k in range(len(points)):
        best = np.minimum(best, best[:, k, None] + best[k])
    costs = [[linked.find_path(a, b).cost for b in points] for a in points]
    assert costs == pytest.approx(best, rel=0.005, abs=1e-4)


def test_road_on_another_floor_is_reached_only_by_the_ramp():
    level = np.concatenate([floor(0, 0, 60, 4), floor(0, 4, 10, 8), floor(10, 4, 20, 8, 0, 3)])
    level = np.concatenate([level, floor(20, 0, 60, 8, 3)])
    road = Volume(shapely.box(20, 0, 60, 8), 2.9, 4, area_type=AreaType("Road", 0.3))
    ladder = Link((58, 2, 3), (58, 2, 0))
    mesh = bake(*indexed(level), Settings(agent=Agent(radius=0.1), volumes=[road], links=[ladder]))
    below = mesh.find_path((25, 2, 0), (57, 2, 0))
    assert (below.cost, below.points[:, 2].max()) == (pytest.approx(32), 0)
    above = mesh.find_path((2, 6, 0), (57, 2, 0))
    assert above.cost == pytest.approx(18 + 0.3 * math.hypot(38, 4) + 3 + 1, rel=0.002)
