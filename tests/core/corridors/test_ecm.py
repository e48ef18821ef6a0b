"""The medial axis of plans and of levels with layers."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from axes import assert_axis_of, assert_same_axis, on_foot
from hypothesis import given, settings
from levels import Baked, box, everywhere, floor, indexed, random_level, spiral, two_storeys
from plans import baked_plan, random_plan, seeded, seeds, tiled

from navmesh_baker.core import Agent, NavmeshError, SceneObject, Settings, bake, load
from navmesh_baker.core.corridors import construct


def ecm(plan, radius=0.3):
    return baked_plan(plan, radius, builder="ecm")


def test_rectangle_has_a_spine_and_four_ribs():
    axis = ecm(shapely.box(0, 0, 10, 4)).medial_axis
    rows = sorted(np.column_stack([axis.vertices[:, :2], axis.clearance]).tolist())
    assert rows == [[0, 0, 0], [0, 4, 0], [2, 2, 2], [8, 2, 2], [10, 0, 0], [10, 4, 0]]
    assert len(axis.edges) == 5


def test_arc_between_a_corner_and_a_wall_has_them_as_its_sites():
    plan = shapely.box(0, 0, 20, 6) - shapely.Polygon([(8, 6), (10, 2), (12, 6)])
    axis = ecm(plan).medial_axis
    pairs = [sorted(map(sorted, sites)) for sites in axis.sites[axis.edge_sites].tolist()]
    assert pairs.count([[[0, 0], [20, 0]], [[10, 2], [10, 2]]]) == 1


@seeded
@given(seeds)
def test_axis_is_exact_and_cells_tile_the_plan(seed):
    plan = random_plan(seed)
    assert_axis_of(tiled(plan, builder="ecm").medial_axis, plan)


def test_touching_and_collinear_walls_do_not_break_the_diagram():
    diamond = [(5, 0), (6, 1), (5, 2), (4, 1)]  # its tip is on the middle of a wall
    blocks = [shapely.box(x, x, x + 1, x + 1).exterior.coords for x in (6, 7, 8)]
    plan = shapely.Polygon([(0, 0), (2, 0), (10, 0), (10, 5), (10, 10), (0, 10)], [diamond, *blocks])
    assert_axis_of(tiled(plan, builder="ecm").medial_axis, plan)


def test_round_room_has_many_walls_equally_near_its_middle():
    plan = shapely.Point(3, 4).buffer(5, quad_segs=24)
    mesh = ecm(plan)
    assert_axis_of(mesh.medial_axis, plan)
    live = mesh.edit()
    live.remove(live.add(shapely.box(2, 3, 3, 4)))
    crate = live.add(shapely.box(2.5, 3.5, 3.5, 4.5))
    live.add(shapely.Point(7.5, 4))
    live.remove(crate)
    assert_axis_of(live.navmesh().medial_axis, plan - shapely.Point(7.5, 4).buffer(2e-6, 1))


def test_plan_too_wide_for_32_bits_is_still_exact():
    plan = shapely.box(-4000, -3000, 4000, 3000) - shapely.box(10, 10, 12, 13) - shapely.box(3000, 0, 3001, 2)
    assert_axis_of(tiled(plan, builder="ecm").medial_axis, plan, 1e-4)


def test_axis_does_not_depend_on_the_baked_radius():
    plan = random_plan(4)
    assert_same_axis(ecm(plan, 0.1).medial_axis, ecm(plan, 0.8).medial_axis, 1e-9)


def test_portal_between_two_rooms_is_their_doorway():
    plan = shapely.box(0, 0, 11, 6) - shapely.Polygon([(5, 0), (6, 0), (5.5, 2.5)])
    mesh = ecm(plan, 0)
    assert sorted(mesh.vertices[mesh.portals[0, :2], :2].tolist()) == [[5.5, 2.5], [5.5, 6]]
    assert len(mesh.cells) == 2


def _flat_level(parts, floors):
    level = [
        np.pad(
            shapely.get_coordinates(shapely.orient_polygons(cut)).reshape(-1, 4, 2)[:, :3],
            [(0, 0), (0, 0), (0, 1)],
        )
        for cut in shapely.constrained_delaunay_triangles(parts)
    ]
    objects = [
        SceneObject(f"part {n}", len(part), role="surface", floor=floors and f"floor {n}")
        for n, part in enumerate(level)
    ]
    return bake(*indexed(level), Settings(builder="ecm", min_island=0), objects=objects)


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6])
def test_cutting_a_plan_into_layers_leaves_its_axis_unchanged(seed):
    """Strips make long connections side by side, and the small square makes short ones."""
    plan, random = random_plan(seed, 9), np.random.default_rng(seed)
    x, y = random.uniform(4, 15, 2)
    cuts = [
        shapely.box(-1, -1, x, 21),
        shapely.box(x, -1, x + 0.4, 21),
        shapely.box(x + 0.4, y, x + 0.7, y + 0.3),
    ]
    cuts.append(shapely.box(-1, -1, 21, 21) - shapely.union_all(cuts))
    parts = [part for part in shapely.intersection(plan, cuts) if part.area]
    layered, whole = _flat_level(parts, True), _flat_level(parts, None)
    assert len(layered.layer_names) >= 3
    assert len(whole.layer_names) == 1
    assert_same_axis(layered.medial_axis, whole.medial_axis)


def assert_nearest_on_foot(level, count, **options):
    mesh = Baked(level, builder="ecm", **options).mesh
    bare, axis = Baked(level, **options | {"agent": Agent(radius=0)}).mesh, mesh.medial_axis
    chosen = np.flatnonzero(axis.clearance > 0.01)
    for vertex in np.random.default_rng(0).permutation(chosen)[:count]:
        assert on_foot(bare, axis.vertices[vertex], 24) == pytest.approx(axis.clearance[vertex], abs=1e-3)
    return mesh


@everywhere
def test_walls_count_across_a_connection_but_not_overhead(place):
    mesh = assert_nearest_on_foot(two_storeys(), 99, place=place)
    assert len(mesh.layer_names) == 2
    # The loft's west edge is 0.2 m away in plan, and overhead.
    assert mesh.clearance(place((0.8, -1.2, 0))).distance > 1.1
    assert mesh.clearance(place((1.2, -1.2, 2.5))).distance == pytest.approx(0.2, abs=2e-3)


@pytest.mark.parametrize(
    ("inner", "outer", "per_turn"), [(0.05, 2.916991, 12), (0.3, 2.2, 15), (1.0, 3.5, 11)]
)
def test_spiral_stairs(inner, outer, per_turn):
    level = [floor(-5, -5, 5, 5), *spiral(inner, outer, 30, per_turn, 0.25)]
    # Where a winding stair is too steep depends on the agent's radius, so both bakes need the same agent.
    assert_nearest_on_foot(level, 8, agent=Agent(radius=0))
    mesh = Baked(level, builder="ecm").mesh
    top = mesh.surface.vertices[mesh.surface.vertices[:, 2].argmax()]
    route = mesh.find_corridor((4.5, -4.5, 0), top, 0.2).route
    assert route.points[-1] == pytest.approx(top, abs=1e-3)
    assert np.diff(route.points[:, 2]).max() < 0.26


@settings(seeded, max_examples=4)
@given(seeds)
def test_clearance_on_random_levels_is_the_distance_on_foot(seed):
    assert_nearest_on_foot(random_level(seed), 10)


def test_start_point_keeps_the_ground_that_thinner_agents_reach():
    level = [floor(0, 0, 10, 4), box(5, 0.3, 5.2, 4, 0, 3), floor(20, 0, 24, 4)]
    mesh = Baked(level, builder="ecm", starts=[(1, 1, 0)]).mesh
    assert mesh.locate((8, 2, 0)) is None
    assert mesh.widest((2, 2, 0), (8, 2, 0)).width == pytest.approx(0.3, abs=2e-3)
    assert mesh.clearance((22, 2, 0)) is None


def test_map_survives_a_file(tmp_path):
    live = Baked(two_storeys(), builder="ecm").mesh.edit()
    live.add(shapely.LineString([(2, -3), (2, 2)]), z=2.5)
    (mesh := live.navmesh()).save(tmp_path / "a.json")
    (loaded := load(tmp_path / "a.json")).save(tmp_path / "b.json")
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    axis = json.loads((tmp_path / "a.json").read_text())["medial_axis"]
    assert len(axis["vertices"]) == len(axis["clearance"]) == np.max(axis["edges"]) + 1
    for version in (mesh, loaded, loaded.edit().navmesh()):
        assert version.widest((-4, -1, 0), (3.5, 0, 2.5)).width == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    "damage",
    [
        lambda d: d["medial_axis"]["clearance"].pop(),
        lambda d: d["medial_axis"]["edges"][0].__setitem__(0, 999),
        lambda d: d["outline"].pop("ground"),
        lambda d: d["outline"]["obstacles"].append({"layer": 0, "shape": "POLYGON (("}),
        lambda d: d["outline"]["obstacles"].append({"layer": 7, "shape": "LINESTRING (0 0, 5 5)"}),
    ],
)
def test_damaged_map_is_refused(tmp_path, damage):
    ecm(shapely.box(0, 0, 4, 4)).save(path := tmp_path / "a.json")
    damage(document := json.loads(path.read_text()))
    path.write_text(json.dumps(document))
    with pytest.raises(NavmeshError, match="damaged"):
        load(path)


def test_diagram_that_boost_gets_wrong_in_one_direction_is_made_in_another(monkeypatch):
    level, real = [floor(0, 0, 10, 4), box(3, 1, 4, 2, 0, 3)], construct.voronoi
    right = Baked(level, builder="ecm").mesh.medial_axis

    def faulty(walls):
        diagram = real(walls)
        is_upright = np.ptp(walls.real) > np.ptp(walls.imag)
        return replace(diagram, vertices=diagram.vertices + 50_000 * is_upright)

    monkeypatch.setattr(construct, "voronoi", faulty)
    turned = Baked(level, builder="ecm").mesh.medial_axis
    assert np.sort(turned.clearance) == pytest.approx(np.sort(right.clearance), abs=1e-5)
