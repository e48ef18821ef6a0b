"""Local updates of the corridor map."""

import numpy as np
import pytest
import shapely
from axes import assert_axis_of, assert_same_axis, on_foot
from hypothesis import given, settings
from levels import Baked, box, floor, random_level, two_storeys
from plans import baked_plan, random_obstacle, random_plan, seeded, seeds
from shapely import affinity

from navmesh_baker.core import Agent, NavmeshError
from navmesh_baker.core.corridors import repair


def ecm(plan):
    return baked_plan(plan, 0.3, builder="ecm")


def edit_at_random(live, random, make, count):
    standing = {}
    for _ in range(count):
        if (choice := random.random()) < 0.55 or not standing:
            thing = make()
            standing[live.add(*thing)] = thing[0]
        else:
            obstacle = list(standing)[-1 if choice > 0.9 else random.integers(len(standing))]
            if choice < 0.75:
                live.remove(obstacle)
                del standing[obstacle]
            else:
                live.move(obstacle, *(thing := make()))
                standing[obstacle] = thing[0]
    return standing


@settings(seeded, max_examples=15)
@given(seeds)
def test_any_run_of_edits_gives_the_map_of_a_fresh_build(seed):
    plan, random = random_plan(seed, 8), np.random.default_rng(seed)
    live = ecm(plan).edit()
    standing = edit_at_random(live, random, lambda: (random_obstacle(random, snap=seed % 3 == 0), 0), 20)
    fresh = ecm(plan - shapely.union_all(list(standing.values())))
    assert_same_axis(live.navmesh().medial_axis, fresh.medial_axis)


@settings(seeded, max_examples=10)
@given(seeds)
def test_points_and_segments_come_and_go(seed):
    plan, random = random_plan(seed, 8), np.random.default_rng(seed)

    def make():
        ends = random.uniform(0, 20, 2) + random.uniform(-3, 3, (3, 2))
        ends = ends.round() if seed % 3 == 0 else ends
        return [shapely.Point(ends[0]), shapely.LineString(ends), random_obstacle(random)][
            random.integers(3)
        ], 0

    live = (mesh := ecm(plan)).edit()
    standing = edit_at_random(live, random, make, 20)
    thick = [part if part.area else part.buffer(4e-6, cap_style="square") for part in standing.values()]
    assert_axis_of(live.navmesh().medial_axis, plan - shapely.union_all(thick), 3e-5)
    for obstacle in standing:
        live.remove(obstacle)
    assert_same_axis(live.navmesh().medial_axis, mesh.medial_axis, 1e-5)


@pytest.mark.parametrize("seed", [4, 12, 17])
def test_edits_across_connections_can_be_undone_in_any_order(seed):
    mesh, random = Baked(random_level(seed), builder="ecm").mesh, np.random.default_rng(seed)
    doors = mesh.portals[mesh.layer[mesh.portals[:, 2]] != mesh.layer[mesh.portals[:, 3]]]
    doors = mesh.vertices[doors[:, :2]].mean(axis=1) if len(doors) else mesh.vertices

    def make():
        x, y, z = doors[random.integers(len(doors))]
        return affinity.translate(affinity.scale(random_obstacle(random, 1e-9), 0.5, 0.5), x - 1, y - 1), z

    standing = edit_at_random(live := mesh.edit(), random, make, 12)
    for obstacle in standing:
        live.remove(obstacle)
    assert_same_axis(live.navmesh().medial_axis, mesh.medial_axis, 1e-5)


def test_obstacle_on_a_connection_is_like_one_that_was_baked():
    mesh = Baked(two_storeys(), builder="ecm").mesh
    ground = mesh._corridors.ground.mesh
    door = next(row for row in ground.portals if ground.layer[row[2]] != ground.layer[row[3]])
    x, y, z = ground.vertices[door[:2]].mean(axis=0)
    live = mesh.edit()
    live.add(shapely.box(x - 0.2, y - 0.15, x + 0.2, y + 0.15), z)
    axis = live.navmesh().medial_axis
    pillar = box(x - 0.2, y - 0.15, x + 0.2, y + 0.15, z - 0.2, z + 1)
    bare = Baked([*two_storeys(), pillar], agent=Agent(radius=0)).mesh
    for vertex, clearance in zip(axis.vertices, axis.clearance, strict=True):
        if clearance > 0.01 and vertex[2] > 0.01:
            assert on_foot(bare, vertex, 24) == pytest.approx(clearance, abs=3e-3)


def test_obstacle_leaves_the_floor_below_alone():
    live = (mesh := Baked(two_storeys(), builder="ecm").mesh).edit()
    live.add(shapely.box(3, -1, 4, 0), z=2.5)
    edited = live.navmesh()
    assert edited.clearance((3.5, -0.5, 2.5)) is None
    assert edited.clearance((2.5, -0.5, 2.5)).distance == pytest.approx(0.5)
    assert edited.clearance((3.5, -0.5, 0)) == mesh.clearance((3.5, -0.5, 0))
    with pytest.raises(NavmeshError, match="inside an obstacle"):
        edited.find_corridor((3.5, -0.5, 2.5), (0, -2, 0), snap=0.2)


def test_work_does_not_grow_with_the_level_and_a_drag_traces_once(monkeypatch):
    traces, trace = [], repair.trace
    monkeypatch.setattr(repair, "trace", lambda *given: traces.append(trace(*given)) or traces[-1])
    for side in (4, 14):
        pillars = [
            shapely.box(x, y, x + 1, y + 1) for x in range(2, 5 * side, 5) for y in range(2, 5 * side, 5)
        ]
        live = ecm(shapely.box(0, 0, 5 * side, 5 * side) - shapely.union_all(pillars)).edit()
        live.move(live.add(shapely.box(9, 9, 10, 10.5)), shapely.box(9.2, 9, 10.2, 10.5))
    assert len(traces) == 4
    assert [len(arcs) for arcs in traces[:2]] == [len(arcs) for arcs in traces[2:]]


def test_baked_obstacle_leaves_a_plan():
    kept, gone = shapely.box(2, 2, 3, 3), affinity.rotate(shapely.box(6, 2, 8, 5), 20)
    live = ecm(shapely.box(0, 0, 12, 8) - kept - gone).edit()
    live.add(crate := shapely.box(6.5, 3, 7, 4))
    live.move(live.baked_obstacle(gone.centroid), moved := affinity.translate(gone, 3, 1))
    assert_axis_of(live.navmesh().medial_axis, shapely.box(0, 0, 12, 8) - kept - moved - crate)


def test_baked_obstacle_leaves_a_level_and_a_saved_edit():
    live = Baked([floor(0, 0, 12, 8), box(5, 3, 6, 4, 0, 1)], builder="ecm").mesh.edit()
    live.add(shapely.box(9, 3, 10, 4))
    live = live.navmesh().edit()
    for x in (5.5, 9.5):
        live.remove(live.baked_obstacle(shapely.Point(x, 3.5)))
    assert_axis_of(live.navmesh().medial_axis, shapely.box(0, 0, 12, 8), 1e-3)


def test_refused_edit_leaves_the_map_as_it_was(monkeypatch):
    live = ecm(shapely.box(0, 0, 12, 8)).edit()
    crate = live.add(shapely.box(2, 2, 3, 3))

    def refuse(*_):
        raise NavmeshError("no")

    with monkeypatch.context() as patch:
        patch.setattr(live._scene, "change", refuse)
        with pytest.raises(NavmeshError):
            live.move(crate, shapely.box(6, 2, 7, 3))
    live.add(shapely.box(9, 5, 10, 6))
    live.move(crate, shapely.box(1, 1, 2, 2))
    plan = shapely.box(0, 0, 12, 8) - shapely.box(9, 5, 10, 6) - shapely.box(1, 1, 2, 2)
    assert_axis_of(live.navmesh().medial_axis, plan)
