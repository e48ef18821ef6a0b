"""Volumes, materials, links, "why not here?" and discovery, from a scene."""

import json

import bpy
import pytest
from blender_scenes import SAMPLES, add, bake, box, collection, drawn_area, open_sample, plane, world_points
from mathutils import Vector

from navmesh_baker.core import AreaType
from navmesh_baker.navmesh_addon.actions import why as why_action
from navmesh_baker.navmesh_addon.display import playback


def marker(role, at):
    bpy.context.scene.cursor.location = at
    bpy.ops.navmesh.marker_add(role=role)
    return bpy.context.object


def kind_at(mesh, point):
    return mesh.area_types[mesh.area_type[mesh.locate(point).cell]].name


def test_material_gives_its_faces_an_area_type_and_follows_a_new_name(scene):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=2, y_subdivisions=1, size=10)
    floor = bpy.context.object
    floor.modifiers.new("Thick", "SOLIDIFY").thickness = 0.2
    bpy.ops.navmesh.area_type_add(name="Mud")
    for name in ("Stone", "Brown"):
        floor.data.materials.append(bpy.data.materials.new(name))
    floor.data.polygons[1].material_index = 1
    bpy.data.materials["Brown"].navmesh_baker.area_type = "Mud"
    kind = scene.navmesh_baker.area_types[0]
    kind.name, kind.cost = "Swamp", 3.1
    mesh = bake()
    assert (mesh.area_types[1], mesh.warnings) == (AreaType("Swamp", 3.1), ())
    assert mesh.find_path((-4, 0, 0), (4, 0, 0)).cost == pytest.approx(4 + 4 * 3.1, abs=0.01)
    bpy.ops.navmesh.area_type_remove(index=0)
    assert "none of this scene's area types" in bake().warnings[0]


def test_volumes_are_empties_or_meshes_and_the_smaller_one_wins(scene):
    scene.unit_settings.scale_length = 0.01
    plane(width=1000, depth=1000)
    marker("AREA", (500, 500, 0))
    bpy.ops.navmesh.area_type_add(name="Road")
    roads = collection("Roads")
    roads.navmesh_baker.role, roads.navmesh_baker.area_type = "AREA", "Road"
    box("Lane", (50, 50, 50), at=(475, 475, -10), into=roads)
    marker("BLOCKER", (150, 150, 0))
    mesh = bake()
    assert [kind_at(mesh, (x, 5, 0)) for x in (5, 6.7, 6.9)] == ["Road", "Area 1", "Ground"]
    assert [bool(mesh.locate((x, 1.5, 0))) for x in (2.65, 2.75)] == [False, True]


def test_links_reach_the_json_and_one_with_no_end_is_named(scene, tmp_path):
    plane(), plane("Ledge", at=(11, 0, 2))
    link = marker("LINK", (9.9, 5, 0)).navmesh_baker.link
    link.end.location, link.two_way = (11.5, 5, 2), False
    mesh = bake()
    assert mesh.find_path((1, 1, 0), (20, 1, 2)).links
    assert mesh.find_path((20, 1, 2), (1, 1, 0)) is None
    assert world_points("Navmesh Links")[:, 0].max() == pytest.approx(11.5, abs=0.1)
    bpy.ops.navmesh.export(filepath=str(tmp_path / "a.json"))
    (saved,) = json.loads((tmp_path / "a.json").read_text())["links"]
    assert (saved["name"], saved["end"], saved["two_way"]) == ("Link", [11.5, 5, 2], False)
    link.end.users_collection[0].objects.unlink(link.end)
    assert "'Link' leads nowhere" in bake().warnings[0]


def why(x, y, z=20):
    return why_action.explain_spot(
        bpy.context, *why_action.pick(bpy.context, Vector((x, y, z)), Vector((0, 0, -1)))
    )


def test_click_goes_through_the_result_and_names_the_cause():
    scene = open_sample("yard")
    assert why(-5.15, 6.25).reason == "too_near_wall"
    bake()
    assert why(0, -6).reason == "walkable"
    answer = why(6, 0, 1)
    assert (answer.reason, answer.object, answer.value) == (
        "ceiling_too_low",
        "Low Pipe",
        pytest.approx(1.2, abs=1e-3),
    )
    assert why_action.last_answer(scene) == answer.message
    assert world_points("Navmesh Marker")[:, :2].mean(axis=0) == pytest.approx((6, 0), abs=0.02)
    bpy.data.objects["Low Pipe"].location.z = 5
    assert "changed since the bake" in why(6, 0, 1).message
    bpy.data.objects["Dock"].navmesh_baker.role = "IGNORE"
    assert "'Dock' is ignored" in why(8, 6).message


def test_dynamic_obstacle_is_named_too():
    open_sample("dynamic")
    bake()
    answer = why(-5.1, -2)
    assert (answer.object, answer.value) == ("Crate 1", pytest.approx(0.15, abs=2e-3))


def test_overlay_is_drawn_and_goes_with_the_next_bake():
    plane()
    bake()
    bpy.ops.navmesh.show_rejected()
    assert drawn_area("Navmesh Rejected") == pytest.approx(100 - 9.4**2, abs=0.02)
    bake()
    assert "Navmesh Rejected" not in bpy.data.objects
    plane("More", at=(10, 0, 0))
    with pytest.raises(RuntimeError, match="bake again"):
        bpy.ops.navmesh.show_rejected()


def test_command_explains_a_blend(navmesh):
    done = navmesh("explain", SAMPLES / "yard.blend", "--at", 6, 0, 0)
    assert (done.returncode, done.stdout[:28]) == (3, "Ceiling too low: 'Low Pipe' ")


def test_discovery_plays_on_the_timeline(scene):
    plane(width=30, depth=10), box("Block", (3, 3, 3), at=(24, 3, 0))
    with pytest.raises(RuntimeError, match="no explorers"):
        bpy.ops.navmesh.discover()
    for team, at in (("Near", (21, 5, 0)), ("Far", (2, 5, 0))):
        explorer = marker("EXPLORER", at).navmesh_baker.explorer
        explorer.team, explorer.speed, explorer.sight, explorer.walk = team, 4, 6, "SPIRAL"
    scene.navmesh_baker.discovery.team = "Far"
    bpy.ops.navmesh.discover()
    item = playback.teams(scene)["Far"]
    assert playback.teams(scene)["Near"].hide_viewport

    def believed(frame):
        scene.frame_set(frame)
        faces = item.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.polygons
        return sum(face.area for face in faces if face.material_index < 5), playback.state(scene, item)[1]

    assert believed(1) == believed(-5) == pytest.approx((29.4 * 9.4, 100), abs=0.01)
    assert believed(9999) == pytest.approx((29.4 * 9.4 - 3.6**2, 0), abs=0.2)
    assert believed(2)[1] == 100
    bpy.ops.navmesh.discovery_clear()
    assert not playback.teams(scene)


def test_discovery_sample_is_learned():
    scene = open_sample("discovery")
    scene.navmesh_baker.discovery.seconds = 10
    bpy.ops.navmesh.discover()
    assert {team: item["errors"][-1] < 100 for team, item in playback.teams(scene).items()} == {
        "Red": True,
        "Yellow": True,
    }


def test_explorer_in_the_air_is_refused():
    plane()
    add("Lost", at=(5, 5, 9)).navmesh_baker.role = "EXPLORER"
    with pytest.raises(RuntimeError, match="not on a floor"):
        bpy.ops.navmesh.discover()
