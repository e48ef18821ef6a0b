"""The add-on's objects keep out of the artist's exports, clicks, bakes and collections."""

import json

import bmesh
import bpy
import numpy as np
import pytest
from blender_scenes import add, bake, box, collection, drawn_area, open_sample, plane, save, world_points
from mathutils import Vector

from navmesh_baker.navmesh_addon import display
from navmesh_baker.navmesh_addon.display import volumes
from navmesh_baker.navmesh_addon.preview import live
from navmesh_baker.navmesh_addon.scene.stored import stored_navmesh, stored_report
from navmesh_baker.navmesh_addon.ui.panels.marking import effective_role

FLOOR = 9.4**2


def cells():
    return bpy.data.objects["Navmesh Cells"]


def ours():
    return sorted(item.name for item in bpy.data.objects if item.name.startswith("Navmesh"))


def colours():
    """The material of each face of the cells, by the face's height."""
    data = cells().data
    return {(round(face.center.z), data.materials[face.material_index].name) for face in data.polygons}


@pytest.mark.parametrize("options", [{}, {"export_hierarchy_full_collections": True}, {"export_apply": True}])
def test_gltf_export_of_the_level_has_none_of_our_objects(tmp_path, options):
    open_sample("dynamic").navmesh_baker.builder = "ECM"
    bake()
    bpy.ops.navmesh.profile_add()
    bake()
    assert {"Navmesh Cells", "Navmesh Portals", "Navmesh Axis", "Navmesh Path"} < set(ours())
    options = options | {"export_animations": False}
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "a.gltf"), export_format="GLTF_SEPARATE", **options)
    written = json.loads((tmp_path / "a.gltf").read_text())
    names = [entry["name"] for kind in ("nodes", "meshes", "materials") for entry in written[kind]]
    assert "Ground" in names
    assert not [name for name in names if "Navmesh" in name]


@pytest.mark.parametrize("name", ["a.obj", "a.fbx"])
def test_one_toggle_keeps_every_profiles_objects_out_of_other_exports(scene, tmp_path, name):
    def exported():
        (bpy.ops.wm.obj_export if name == "a.obj" else bpy.ops.export_scene.fbx)(
            filepath=str(tmp_path / name)
        )
        return (tmp_path / name).read_bytes()

    plane()
    bake()
    bpy.ops.navmesh.profile_add()
    bake()
    collection("Mine").objects.link(bpy.data.objects["Navmesh Cells.001"])
    box("Statue", into=bpy.data.collections["Navmesh Agent 2"])
    assert b"Navmesh" in exported()
    scene.navmesh_baker.display.in_scene = False
    bpy.ops.navmesh.profile_add()
    bake()
    assert (b"Navmesh" in exported(), b"Statue" in exported()) == (False, True)
    scene.navmesh_baker.display.in_scene = True
    assert bpy.data.objects["Navmesh Cells.002"].visible_get()


@pytest.mark.parametrize("role", ["OBSTACLE", "SURFACE", "BLOCKER", "START"])
def test_output_takes_no_clicks_and_is_no_input_whatever_its_role(scene, role):
    floor = plane()
    bake()
    bpy.ops.object.select_all(action="SELECT")
    assert bpy.context.selected_objects == [floor]
    cells().navmesh_baker.role = role
    assert bake().area == pytest.approx(FLOOR, abs=0.02)
    assert ours() == ["Navmesh Border", "Navmesh Cells", "Navmesh Portals"]


def move_west_edge(to):
    """In Edit Mode."""
    work = bmesh.from_edit_mesh(cells().data)
    for vertex in work.verts:
        vertex.co.x = to if vertex.co.x < 0.4 else vertex.co.x
    bmesh.update_edit_mesh(cells().data)


def test_adopting_in_edit_mode_is_undone_in_one_step(scene):
    floor = plane()
    floor.select_set(True)
    bake()
    bpy.ops.ed.undo_push(message="baked")
    bpy.ops.navmesh.edit_cells()
    assert bpy.context.objects_in_mode == [cells()]
    move_west_edge(-0.7)
    bpy.ops.ed.undo_push(message="moved")
    bpy.ops.navmesh.adopt(leave_edit_mode=True)
    bpy.ops.ed.undo_push(message="adopted")
    assert stored_navmesh(bpy.context.scene).area == pytest.approx(FLOOR + 9.4, abs=0.02)
    assert cells().hide_select
    bpy.ops.ed.undo()
    assert stored_navmesh(bpy.context.scene).area == pytest.approx(FLOOR, abs=0.02)
    assert not stored_report(bpy.context.scene).adopted


@pytest.mark.parametrize("moved", [0, 1])
def test_adopting_with_the_preview_on_takes_no_obstacle_along(moved):
    scene = open_sample("dynamic")
    area = bake().area
    cut = live.shown_navmesh(scene).area
    assert (drawn_area(), cut < area - 5) == (pytest.approx(cut, abs=0.01), True)
    for vertex in cells().data.vertices:
        vertex.co.z += moved * 0.01
    cells().data.update()
    bpy.ops.navmesh.adopt()
    assert stored_navmesh(scene).area == pytest.approx(area, abs=0.01)
    assert stored_navmesh(scene).vertices[:, 2].min() == pytest.approx(moved * 0.01, abs=1e-3)
    assert drawn_area() == pytest.approx(cut, abs=0.1)
    scene.navmesh_baker.live = False
    assert (len(cells().modifiers), len(bpy.data.node_groups)) == (0, 0)
    assert "Navmesh Live Cells" not in ours()


@pytest.mark.parametrize("hidden_by", ["a profile", "the artist", "an earlier profile"])
def test_artists_object_in_our_collection_stays_visible_and_is_baked(scene, hidden_by):
    plane()
    bake()
    if hidden_by == "an earlier profile":
        bpy.ops.navmesh.profile_add()
    results = bpy.data.collections["Navmesh"]
    items = (
        plane("Annex", at=(20, 0, 0), into=results),
        plane("Shed", at=(40, 0, 0), into=collection("Sheds", results)),
    )
    if hidden_by == "a profile":
        bpy.ops.navmesh.profile_add()
        assert all(item.visible_get() for item in items)
    elif hidden_by == "the artist":
        bpy.context.view_layer.layer_collection.children["Navmesh"].hide_viewport = True
    assert bake().area == pytest.approx(3 * FLOOR, abs=0.06)
    assert all(item.visible_get() for item in items)


@pytest.mark.parametrize("how", ["outliner", "removed", "unlinked", "object"])
def test_deleted_output_leaves_no_orphans_and_no_second_set(scene, how):
    plane()
    bake()
    results = bpy.data.collections["Navmesh"]
    for item in results.objects if how == "outliner" else ():  # its Delete hands the objects to the parent
        scene.collection.objects.link(item)
    if how == "unlinked":
        scene.collection.children.unlink(results)
    elif how == "object":
        results.objects.unlink(cells())
    else:
        bpy.data.collections.remove(results)
    bake()
    assert ours() == ["Navmesh Border", "Navmesh Cells", "Navmesh Portals"]
    assert [collection.name for collection in bpy.data.collections] == ["Navmesh"]
    assert (len(bpy.data.collections[0].objects), len(scene.collection.objects), len(bpy.data.meshes)) == (
        3,
        1,
        4,
    )


def test_floor_that_lies_over_itself_is_shown_as_one():
    scene = open_sample("building")
    saved = scene.navmesh_baker
    for number in (1, 2, 3):
        saved.floors.add().collection = bpy.data.collections[f"Storey {number}"]
    saved.display.colour = "LAYER"
    assert len(bake().layer_names) == 5
    assert len(set(display.floors_of(scene))) == len({name for _, name in colours()}) == 3
    saved.result.layers["Storey 1"].show = saved.result.layers["Storey 2"].show = False
    # The top storey is at 6 m, and its rim reaches down to the treads that are a step away.
    assert world_points("Navmesh Cells")[:, 2].min() > 6 - saved.agent.max_step


def test_inherited_role_is_named_with_its_collection(scene):
    props = collection("Props")
    crate, props.navmesh_baker.role = box(into=collection("Crates", props)), "OBSTACLE"
    assert effective_role(scene, crate) == ("OBSTACLE", "Obstacle Only, from the collection 'Props'")
    crate.navmesh_baker.role = "IGNORE"
    assert effective_role(scene, crate) == ("IGNORE", "")


def test_blockers_and_areas_look_different(scene):
    bpy.ops.navmesh.marker_add(role="BLOCKER"), bpy.ops.navmesh.marker_add(role="AREA"), add("Plain")
    scene.navmesh_baker.area_types[0].colour = (0, 1, 0)
    assert volumes.looks(scene) == {"Blocker": ((1.0, 0.08, 0.05), True), "Area": ((0, 1, 0), False)}


def test_main_ground_is_told_from_larger_roofs_and_can_be_seen_through_them(scene, tmp_path):
    plane()
    for number in range(9):
        plane(f"Roof {number}", 11, 1.5 if number else 11, at=(0, 0, 3 + 3 * number))
    bake()
    assert {name for z, name in colours() if z} == {"Navmesh Out of Reach"}
    assert {name for z, name in colours() if not z} == {"Navmesh Cell 1"}
    assert all(0 < material.diffuse_color[3] < 1 for material in cells().data.materials)
    settings = scene.navmesh_baker.display
    settings.colour, settings.xray, settings.opacity = "ISLAND", True, 1
    assert [z for z, name in colours() if name == "Navmesh Group 1"] == [0]
    assert (cells().show_in_front, cells().data.materials[0].diffuse_color[3]) == (True, 1)
    settings.colour = "CELL"
    for z in (0, 3):
        add("Start", at=(5, 5, z)).navmesh_baker.role = "START"
    bake()
    bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "a.blend")))
    assert "Navmesh Out of Reach" not in {name for _, name in colours()}


def test_stairs_are_drawn_with_no_gap_from_the_front(scene):
    plane()
    for step in range(6):
        box(f"Step {step}", (5 - 0.3 * step, 4, 0.2), at=(5 + 0.3 * step, 3, 0.2 * step))
    bake()
    depsgraph = bpy.context.evaluated_depsgraph_get()
    for z in np.linspace(0.06, 1.19, 40):
        assert scene.ray_cast(depsgraph, Vector((2, 5, z)), Vector((1, 0, 0)))[4].name.startswith("Navmesh")
