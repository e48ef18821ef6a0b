"""A query's own costs, on a baked mesh and on an editor."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from plans import baked_plan, random_obstacle

from navmesh_baker.core import AreaType, Link, NavmeshError, Volume
from navmesh_baker.core.queries import mesh_router

SHUT = math.inf
SOUTH, NORTH = (17, 3, 0), (17, 7, 0)


def park(*links, water=3.0):
    """A stream from y = 4 to 6, with a bridge from x = 2 to 4."""
    stream = Volume(shapely.box(0, 4, 20, 6), area_type=AreaType("Water", water))
    bridge = Volume(shapely.box(2, 4, 4, 6), area_type=AreaType("Bridge"))
    return baked_plan(shapely.box(0, 0, 20, 10), volumes=[stream, bridge], links=links)


@pytest.fixture(params=["mesh", "editor"])
def asked(request):
    """Gives a mesh itself, or an editor of it that has repaired some cells."""

    def edited(mesh):
        live = mesh.edit()
        live.remove(live.add(shapely.box(1, 3, 18, 4.5)))
        return live

    return edited if request.param == "editor" else lambda mesh: mesh


def test_area_costs_hold_for_one_call(asked):
    mesh = asked(park())
    round_by_the_bridge = 2 * math.hypot(13, 1) + 2
    for costs, cost in [
        ({"Water": 0.5}, 3),
        (None, 8),
        ({"Water": SHUT}, round_by_the_bridge),
        ({"Water": 1e9}, round_by_the_bridge),
        ({"Ground": 3, "Bridge": 3}, 12),
        ({}, 8),
    ]:
        assert mesh.find_path(SOUTH, NORTH, costs=costs).cost == pytest.approx(cost, abs=1e-4)
    assert mesh.find_path(SOUTH, NORTH, costs={"Water": SHUT, "Bridge": SHUT}) is None


def test_door_multiplies_the_cost_of_its_ground(asked):
    mesh = park()
    mesh = asked(replace(mesh, doors=("Gate",), door=np.where(mesh.area_type > 0, 0, -1)))
    assert mesh.find_path(SOUTH, NORTH, costs={"Gate": 2}).cost == pytest.approx(14)
    assert mesh.find_path(SOUTH, NORTH, costs={"Gate": 2, "Water": 2}).cost == pytest.approx(10)
    assert mesh.find_path(SOUTH, NORTH, costs={"Gate": SHUT}) is None


def test_link_is_priced_by_its_name_before_its_kind(asked):
    mesh = asked(park(Link(SOUTH, NORTH, name="Rope", cost=1.5)))
    for costs, cost, links in [
        ({}, 6, 1),
        ({"custom": 0.5}, 2, 1),
        ({"custom": SHUT}, 8, 0),
        ({"custom": SHUT, "Rope": 1}, 4, 1),
        ({"custom": 1, "Rope": 3}, 8, 0),
        ({"jump": SHUT}, 6, 1),
    ]:
        route = mesh.find_path(SOUTH, NORTH, costs=costs)
        assert (route.cost, len(route.links)) == (pytest.approx(cost), links)


def test_link_that_lands_on_shut_ground_is_shut(asked):
    mesh = asked(park(Link(SOUTH, (17, 5, 0)), Link((17, 5, 0), NORTH)))
    assert mesh.find_path(SOUTH, NORTH).cost == pytest.approx(4)
    assert mesh.find_path(SOUTH, NORTH, costs={"Water": SHUT, "Bridge": SHUT}) is None


def test_shut_ground_is_a_wall_to_every_query(asked):
    mesh, costs, rng = asked(park()), {"Water": SHUT, "Bridge": SHUT}, np.random.default_rng(0)
    hit = mesh.raycast(SOUTH, NORTH, costs=costs)
    assert (hit.point, hit.normal) == (pytest.approx((17, 4, 0)), pytest.approx((0, -1)))
    assert mesh.slide(SOUTH, (15, 7, 0), costs=costs).point == pytest.approx((15, 4, 0))
    assert mesh.nearest((9, 5.5, 0), costs=costs).point == pytest.approx((9, 6, 0))
    for goal in (NORTH, (17, 5.9, 0)):
        route = mesh.find_path(SOUTH, goal, costs=costs, partial=True)
        assert route.partial
        assert route.points[-1] == pytest.approx((17, 4, 0))
    anywhere = [mesh.random_point(rng, costs=costs).point[1] for _ in range(40)]
    assert max(anywhere) > 6
    assert not any(4 < y < 6 for y in anywhere)
    for within in (5, math.inf):
        assert max(mesh.random_point(rng, SOUTH, within, costs=costs).point[1] for _ in range(30)) <= 4


def test_start_steps_off_shut_ground_and_a_goal_on_it_has_no_route(asked):
    mesh, costs = asked(park()), {"Water": SHUT}
    assert mesh.find_path((17, 4.4, 0), SOUTH, costs=costs).length == pytest.approx(1)
    assert mesh.find_path((17, 4.4, 0), SOUTH, costs=costs, snap=0.3) is None
    assert mesh.find_path(SOUTH, (17, 4.4, 0), costs=costs) is None
    assert mesh.find_path(SOUTH, (17, 4, 0), costs=costs).length == pytest.approx(1)
    with pytest.raises(NavmeshError, match="on ground that the costs shut"):
        mesh.raycast((17, 5, 0), SOUTH, costs=costs, snap=0.3)
    everything = dict.fromkeys(("Ground", "Water", "Bridge"), SHUT)
    assert mesh.find_path(SOUTH, NORTH, costs=everything, snap=math.inf, partial=True) is None
    with pytest.raises(NavmeshError, match="shut all of the mesh"):
        mesh.random_point(np.random.default_rng(0), costs=everything)


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ({"Lava": 2}, "named 'Lava'.*'Ground', 'Bridge', 'Water'.*'Rope'.*'jump'"),
        ({3: 2}, "named 3"),
        *(({"Water": bad}, "positive number") for bad in (0, -1, -SHUT, math.nan, "2", None, True)),
        ([("Water", 2)], "give a mapping"),
    ],
)
def test_bad_costs_are_refused(costs, message):
    with pytest.raises(NavmeshError, match=message):
        park(Link(SOUTH, NORTH, name="Rope")).find_path(SOUTH, NORTH, costs=costs)


def test_islands_are_found_once_for_the_same_costs_and_a_changed_mapping_is_noticed(monkeypatch):
    mesh, passes, components = park(), [], mesh_router.components
    monkeypatch.setattr(mesh_router, "components", lambda *given: passes.append(1) or components(*given))
    costs = {"Water": SHUT}
    assert all(mesh.find_path(SOUTH, NORTH, costs=dict(costs)) for _ in range(3))
    assert len(passes) == 1
    assert mesh.find_path(SOUTH, NORTH, costs=costs)
    costs["Bridge"] = SHUT
    assert mesh.find_path(SOUTH, NORTH, costs=costs) is None


@pytest.mark.parametrize("seed", range(3))
def test_shut_areas_on_an_edited_mesh_give_the_paths_of_a_plan_with_holes_there(seed):
    rng = np.random.default_rng(seed)
    lakes = shapely.union_all([random_obstacle(rng) for _ in range(14)])
    plan, costs = shapely.box(0, 0, 20, 20), {"Lake": SHUT}
    live = baked_plan(plan, volumes=[Volume(lakes, area_type=AreaType("Lake"))]).edit()
    plan = plan.difference(lakes)
    for _ in range(4):
        fence = shapely.LineString(rng.uniform(-5, 25, (2, 2))).buffer(0.1, cap_style="flat")
        live.add(fence)
        holed = baked_plan(plan := plan.difference(fence))
        for _ in range(8):
            start, goal = (holed.random_point(rng).point for _ in range(2))
            routes = live.find_path(start, goal, costs=costs), holed.find_path(start, goal)
            ours, expected = (route.length if route else math.inf for route in routes)
            assert ours == pytest.approx(expected, abs=0.02)
