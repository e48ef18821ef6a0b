"""Outlines that remove ground, give it an area type, or add it."""

import json
import struct

import bmesh
import bpy
import numpy as np
import pytest
import shapely
from blender_scenes import add, bake, box, collection, instance, mesh, plane, save, world_points
from mathutils import Vector

from navmesh_baker.core import load
from navmesh_baker.navmesh_addon.actions import staleness, why
from navmesh_baker.navmesh_addon.scene.rays import point_beside_level, point_on_level


def square(x0, y0, x1, y1, z=0):
    return [(x0, y0, z), (x1, y0, z), (x1, y1, z), (x0, y1, z)]


def outline(kind, points, **more):
    given = [{"name": "", "co": point} for point in points]
    assert bpy.ops.navmesh.outline_add(kind=kind, points=given, **more) == {"FINISHED"}
    return bpy.context.object


def kind_at(navmesh, point):
    return (spot := navmesh.locate(point)) and navmesh.area_types[navmesh.area_type[spot.cell]].name


def two_decks():
    plane(), plane("Far", at=(14, 0, 0))
    return outline("ADD", square(9.9, 4.9, 14.1, 5.1))


def test_each_kind_holds_when_a_wall_moves_and_in_the_command(navmesh, command, tmp_path):
    two_decks(), outline("REMOVE", square(1, 1, 3, 3)), outline("AREA", square(5, 1, 8, 3))
    wall = box("Wall", (0.2, 3, 3), at=(4, 6, 0))
    for x in (4, 7):
        wall.location.x = x
        result = bake()
        assert result.warnings == ()
        spots = (2, 2), (6, 2), (12, 5), (12, 6), (x + 0.1, 7), (11.1 - x, 7)
        assert [kind_at(result, (*at, 0)) for at in spots] == [None, "Area 1", "Ground", None, None, "Ground"]
        assert result.find_path((5, 5, 0), (20, 5, 0)).length == pytest.approx(15)
    assert navmesh("bake", level := save(tmp_path / "a.blend"), "-o", "a.json").returncode == 0
    assert load(tmp_path / "a.json").area == pytest.approx(result.area)
    assert command("bake", level, "-o", "a.json", "--ignore", "Added*").returncode == 0
    assert load(tmp_path / "a.json").find_path((5, 5, 0), (20, 5, 0)) is None


def test_an_outline_keeps_to_its_floor_in_any_units(scene):
    scene.unit_settings.scale_length = 0.01
    plane(width=1000, depth=1000), plane("Upper", 1000, 1000, at=(0, 0, 250))
    outline("REMOVE", square(400, 400, 600, 600, 250))
    navmesh = bake()
    assert navmesh.area == pytest.approx(2 * 9.4**2 - 2.6**2, abs=0.1)
    assert navmesh.locate((5, 5, 0)).point[2] == 0


def test_any_change_of_an_outline_outdates_the_result_and_a_new_name_does_not():
    plane()
    item = outline("REMOVE", square(1, 1, 3, 3))
    bake()
    item.name = "Pit"
    assert not staleness.has_changed(bpy.context)
    item.location.x += 4
    assert staleness.has_changed(bpy.context)
    assert [kind_at(bake(), (x, 2, 0)) for x in (2, 6)] == ["Ground", None]
    bpy.ops.object.mode_set(mode="EDIT")
    edited = bmesh.from_edit_mesh(item.data)
    bmesh.ops.subdivide_edges(edited, edges=list(edited.edges), cuts=1)
    for vertex in edited.verts:
        vertex.co.y += 4 * (vertex.co.y > 0.5)
    bmesh.update_edit_mesh(item.data)
    assert staleness.has_changed(bpy.context)
    assert kind_at(bake(), (6, 6, 0)) is None
    bpy.ops.object.mode_set(mode="OBJECT")
    item.navmesh_baker.outline = "ADD"
    assert staleness.has_changed(bpy.context)


def test_a_face_a_curve_and_an_instance_are_outlines_and_no_geometry():
    plane(width=30)
    mesh("Lid", square(1, 1, 3, 3, 0.2), [(0, 1, 2, 3)]).navmesh_baker.role = "OUTLINE"
    bpy.ops.curve.primitive_bezier_circle_add(location=(10, 5, 0))
    bpy.context.object.navmesh_baker.role = "OUTLINE"
    kit = collection("Kit", linked=False)
    mesh("Pit", square(0, 0, 2, 2), [(0, 1, 2, 3)], into=kit).navmesh_baker.role = "OUTLINE"
    instance("Copy", kit, at=(20, 4, 0))
    navmesh = bake()
    assert [kind_at(navmesh, (*at, 0)) for at in ((2, 2), (10, 5), (21, 5), (15, 5))] == [None] * 3 + [
        "Ground"
    ]
    assert (navmesh.vertices[:, 2].max(), navmesh.warnings) == (0, ())


def test_the_smaller_of_two_areas_wins_and_removing_wins_over_both():
    plane()
    for name, points in (("Ice", square(4, 4, 6, 6)), ("Mud", square(2, 2, 8, 8))):
        bpy.ops.navmesh.area_type_add(name=name)
        outline("AREA", points, area_type=name)
    assert [kind_at(bake(), (x, 5, 0)) for x in (1, 3, 5)] == ["Ground", "Mud", "Ice"]
    outline("REMOVE", square(0.5, 0.5, 9, 9))
    assert kind_at(bake(), (5, 5, 0)) is None


@pytest.mark.parametrize(
    ("order", "edges", "message"),
    [
        ((0, 1, 2, 3), [(0, 1), (1, 2), (2, 3)], "is not closed"),
        ((0, 1, 2, 3), [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)], "branches"),
        ((0, 2, 1, 3), [(0, 1), (1, 2), (2, 3), (3, 0)], "crosses itself"),
        ((0, 1, 1, 0), [(0, 1), (1, 2), (2, 3), (3, 0)], "has no area"),
        ((0, 1, 2, 3), [], "has no line"),
    ],
)
def test_a_bad_outline_is_named(order, edges, message):
    plane()
    data = bpy.data.meshes.new("Scribble")
    data.from_pydata([square(1, 1, 3, 3)[at] for at in order], edges, [])
    add("Scribble", data).navmesh_baker.role = "OUTLINE"
    with pytest.raises(RuntimeError, match=f"'Scribble' {message}"):
        bake()


def test_an_outline_leaves_a_selection_that_is_the_source(scene):
    scene.navmesh_baker.source = "SELECTION"
    plane().select_set(True)
    outline("REMOVE", square(4, 4, 6, 6)).select_set(False)
    assert bake().area == pytest.approx(9.4**2 - 2.6**2, abs=0.1)


def test_a_bad_outline_is_not_added():
    for points, more in (([], {}), (square(0, 0, 1, 1)[:2], {}), (square(0, 0, 1, 1), {"area_type": "Lava"})):
        with pytest.raises(RuntimeError, match="no area"):
            outline("AREA", points, **more)
    assert not any([bpy.data.objects, bpy.data.collections, bpy.context.scene.navmesh_baker.area_types])


def test_a_hidden_outline_and_one_with_no_area_type_are_warned_of():
    plane()
    outline("REMOVE", square(1, 1, 3, 3))
    bpy.context.view_layer.layer_collection.children["Navmesh Outlines"].exclude = True
    outline("AREA", square(5, 5, 7, 7))
    bpy.ops.navmesh.area_type_remove(index=0)
    navmesh = bake()
    assert [warning.split(";")[0] for warning in navmesh.warnings] == [
        "'Area Outline' has none of this scene's area types",
        "The outline 'Removed Ground' is hidden and was left out",
    ]
    assert navmesh.area == pytest.approx(9.4**2, abs=0.05)


def test_outlines_stay_out_of_renders_and_gltf(tmp_path):
    assert two_decks().hide_render
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "a.glb"), use_mesh_edges=True)
    data = (tmp_path / "a.glb").read_bytes()
    nodes = json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])["nodes"]
    assert sorted(node["name"] for node in nodes) == ["Far", "Floor"]


@pytest.mark.parametrize("is_baked", [False, True])
def test_why_not_here_knows_outlines(is_baked):
    two_decks(), outline("REMOVE", square(1, 1, 3, 3))
    outline("ADD", square(0, 14, 2, 16)).name = "Raft"
    outline("ADD", square(5, 9.9, 6, 14)), outline("REMOVE", square(4, 11, 7, 12))
    if is_baked:
        bake()
    for at, reason, words in (
        ((12, 5), "walkable", "on the added ground 'Added Ground'"),
        ((9.95, 5), "walkable", "can walk here"),
        ((2, 2), "blocked", "The outline 'Removed Ground' removes this ground."),
        ((3.1, 2), "blocked", "The outline 'Removed Ground' is 0.10 m away"),
        ((5.5, 11.5), "blocked", "The outline 'Removed Ground.001' removes this ground."),
        ((1, 15), "not_connected", "fits on 'Raft', but cannot get there"),
        ((12, 7), "no_ground", "no ground"),
    ):
        answer = why.explain_spot(bpy.context, (*at, 0))
        assert (answer.reason, words in answer.message) == (reason, True), answer.message


def test_rejected_ground_is_not_painted_under_added_ground():
    plane(), box("Curtain", (0.05, 10, 3), at=(5, 0, 0))
    outline("ADD", square(4, 4, 6, 6))
    bake()
    bpy.ops.navmesh.show_rejected()
    painted = shapely.union_all(shapely.polygons(world_points("Navmesh Rejected").reshape(-1, 3, 3)[..., :2]))
    assert [painted.intersects(shapely.Point(4.85, y)) for y in (2, 5)] == [True, False]


def test_a_click_lands_on_the_level_and_in_x_ray_on_the_floor_behind_a_wall(scene):
    plane(), box("Wall", (0.2, 10, 4), at=(8, 0, 0))
    bake()
    for at, role in enumerate(("START", "BLOCKER", "NO_LINKS", "BOUNDS", "OUTLINE", "IGNORE", "DYNAMIC")):
        plane(role, at=(0, 0, 1 + at)).navmesh_baker.role = role
    plane("Hidden", at=(0, 0, 9)).hide_set(True)
    for xray in (False, True):
        scene.navmesh_baker.display.xray = xray
        hit = point_on_level(bpy.context, Vector((5, 5, 20)), Vector((0, 0, -1)), xray)
        assert np.array(hit) == pytest.approx([5, 5, 0], abs=1e-5)
        hit = point_on_level(bpy.context, Vector((9, 5, 3)), Vector((-1, 0, -1)).normalized(), xray)
        assert np.array(hit) == pytest.approx([6, 5, 0] if xray else [8.2, 5, 2.2], abs=1e-4)
    assert point_on_level(bpy.context, Vector((50, 5, 20)), Vector((0, 0, -1)), False) is None


@pytest.mark.parametrize("floor_first", [False, True])
def test_a_click_finds_a_floor_that_a_mark_is_flush_with(floor_first):
    items = [plane("One"), plane("Other")]
    items[floor_first].navmesh_baker.role = "BLOCKER"
    plane("Cellar", at=(0, 0, -3))
    outline("REMOVE", square(1, 1, 3, 3))
    hit = point_on_level(bpy.context, Vector((5, 4, 20)), Vector((0, 0, -1)), True)
    assert np.array(hit) == pytest.approx([5, 4, 0], abs=1e-5)


def test_in_x_ray_a_click_passes_a_roof_that_has_no_mesh():
    plane(), box("Roof", (10, 10, 0.2), at=(0, 0, 2.2))
    add("Start", at=(1, 1, 0)).navmesh_baker.role = "START"
    bake()
    ray = Vector((5, 4, 20)), Vector((0, 0, -1))
    heights = [point_on_level(bpy.context, *ray, xray).z for xray in (False, True)]
    assert heights == pytest.approx([2.4, 0], abs=1e-5)


def test_click_beyond_the_levels_edge_lands_level_with_the_last_point_or_the_nearest_ground():
    plane(at=(0, 0, 2)), plane("Far", at=(-40, 0, 7))
    bake()
    origin, direction = Vector((8, 5, 12)), Vector((1, 0, -1)).normalized()
    assert point_on_level(bpy.context, origin, direction, False) is None
    for last, wanted in ((None, (18, 5, 2)), (Vector((9, 5, 4)), (16, 5, 4))):
        assert point_beside_level(bpy.context, origin, direction, last)[:] == pytest.approx(wanted, abs=1e-4)
    assert point_beside_level(bpy.context, origin, -direction, None) is None
