"""The objects that show a result, edits by hand, profiles, and work in the background."""

import math
import time

import bmesh
import bpy
import numpy as np
import pytest
from blender_scenes import add, bake, box, drawn_area, open_sample, plane, save, world_points
from soundness import assert_sound
from tile_work import wait_for_ever

from navmesh_baker.core import NavmeshError, load
from navmesh_baker.navmesh_addon import display
from navmesh_baker.navmesh_addon.actions import baking, staleness
from navmesh_baker.navmesh_addon.jobs import last_bake
from navmesh_baker.navmesh_addon.jobs.background import Background
from navmesh_baker.navmesh_addon.jobs.tasks import Task
from navmesh_baker.navmesh_addon.scene.stored import stored_json, stored_navmesh, stored_report


def cells():
    return bpy.data.objects["Navmesh Cells"]


def per_face(name):
    return np.array([entry.value for entry in cells().data.attributes[name].data])


def edit(change):
    work = bmesh.new()
    work.from_mesh(cells().data)
    change(work)
    work.to_mesh(cells().data)
    work.free()


def room():
    plane()
    box("Pillar", (2, 2, 3), at=(4, 4, 0)).navmesh_baker.role = "OBSTACLE"
    return bake()


def test_every_kind_is_drawn_on_the_ground_and_has_a_toggle():
    scene = open_sample("building")
    saved = scene.navmesh_baker
    saved.builder, saved.display.graph, saved.display.spokes = "ECM", True, True
    mesh = bake()
    assert drawn_area() == pytest.approx(mesh.area, rel=1e-4)
    for kind in ("cells", "portals", "connections", "graph", "axis", "spokes"):
        item = bpy.data.objects[f"Navmesh {kind.title()}"]
        assert (item.users_collection[0].name, item.hide_render, item.data.validate()) == (
            "Navmesh",
            True,
            False,
        )
        points = world_points(item.name)
        assert (
            np.median(
                [
                    mesh._corridors.ground.mesh.nearest(point).distance
                    for point in points[:: len(points) // 20 + 1]
                ]
            )
            < 0.1
        )
        setattr(saved.display, kind, False)
        assert item.hide_viewport
        setattr(saved.display, kind, True)
        assert not item.hide_viewport
    axis = bpy.data.objects["Navmesh Axis"].data
    for face in list(axis.polygons)[::5]:
        if clearance := mesh.clearance(face.center):
            assert axis.attributes["clearance"].data[face.index].value == pytest.approx(
                clearance.distance, abs=1e-3
            )


def test_floor_can_be_hidden_and_stays_so_through_a_bake():
    scene = open_sample("building")
    mesh = bake()
    for layer in scene.navmesh_baker.result.layers[1:]:
        layer.show = False
    bake()
    corners = mesh.surface.vertices[mesh.surface.triangles[mesh.layer[mesh.surface.cell] == 0]]
    area = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2].sum() / 2
    assert drawn_area() == pytest.approx(area, rel=1e-3)
    assert world_points("Navmesh Portals")[:, 2].max() < corners[..., 2].max() + 0.1
    assert not display.has_edits(scene)


@pytest.mark.parametrize(
    ("mode", "attribute"), [("LAYER", "layer"), ("ISLAND", "island"), ("AREA", "area_type")]
)
def test_colours_follow_the_chosen_attribute(scene, mode, attribute):
    plane(), plane("Upper", at=(0, 0, 3))
    bpy.ops.navmesh.marker_add(role="AREA")
    bake()
    scene.navmesh_baker.display.colour = mode
    pairs = {
        (value, face.material_index)
        for value, face in zip(per_face(attribute), cells().data.polygons, strict=True)
    }
    assert len(pairs) == len({shade for _, shade in pairs}) == 2


@pytest.mark.parametrize("sample", ["building", "dynamic"])
def test_adopting_untouched_cells_gives_the_same_mesh(sample):
    scene = open_sample(sample)
    scene.navmesh_baker.live = False
    baked = bake()
    bpy.ops.navmesh.adopt()
    assert_sound(mesh := stored_navmesh(scene))
    assert (len(mesh.cells), mesh.layer_names, mesh.links) == (
        len(baked.cells),
        baked.layer_names,
        baked.links,
    )
    assert mesh.area == pytest.approx(baked.area, abs=1e-4)
    ends = (-10, 6, 0), (10, -5, 0)
    assert mesh.find_path(*ends, snap=9).cost == pytest.approx(baked.find_path(*ends, snap=9).cost, abs=0.01)


def test_edits_are_noticed_kept_by_the_display_and_adopted(scene):
    area = room().area

    def widen(work):
        for vertex in work.verts:
            vertex.co.x = -1 if vertex.co.x < 0.4 else vertex.co.x

    edit(widen)
    assert display.has_edits(scene)
    scene.navmesh_baker.display.colour, scene.navmesh_baker.live = "ISLAND", True
    assert drawn_area() == pytest.approx(area + 1.3 * 9.4, abs=1e-3)
    bpy.ops.navmesh.adopt()
    assert stored_navmesh(scene).area == pytest.approx(area + 1.3 * 9.4, abs=1e-3)
    assert stored_navmesh(scene).find_path((-0.5, 5, 0), (9, 5, 0), snap=0)
    assert stored_report(scene).adopted
    assert not display.has_edits(scene)


FAULTS = {
    "concave face": ([(0, 0), (4, 0), (4, 4), (2, 1), (0, 4)], [(0, 1, 2, 3, 4)], [0], None),
    "flipped": ([(0, 0), (4, 0), (4, 4), (9, 0), (9, 4)], [(0, 1, 2), (1, 4, 3)], [1], None),
    "overlapping": ([(0, 0), (4, 0), (4, 4), (1, -1), (5, 1), (3, 2)], [(0, 1, 2), (3, 4, 5)], [0, 1], None),
    "1 T-junction": ([(0, 0), (4, 0), (4, 4), (4, 2), (8, 2)], [(0, 1, 2), (1, 4, 3), (3, 4, 2)], [], [3]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_check_selects_the_faults_and_adopt_refuses_them(scene, fault):
    area, (points, faces, bad_faces, bad_vertices) = room().area, FAULTS[fault]
    cells().data.clear_geometry()
    cells().data.from_pydata([(x, y, 0) for x, y in points], [], faces)
    bpy.ops.navmesh.check()
    assert [face.index for face in cells().data.polygons if face.select] == bad_faces
    assert bad_vertices in (None, [vertex.index for vertex in cells().data.vertices if vertex.select])
    with pytest.raises(RuntimeError, match=fault):
        bpy.ops.navmesh.adopt()
    assert stored_navmesh(scene).area == area


def test_adopt_works_from_edit_mode_and_finds_a_layer_for_a_new_floor(scene):
    area = room().area
    bpy.context.view_layer.objects.active = cells()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.primitive_plane_add(size=2, location=(2, 2, 3))
    bpy.ops.navmesh.adopt()
    assert cells().mode == "EDIT"
    assert_sound(mesh := stored_navmesh(scene))
    assert (mesh.area, len(mesh.layer_names)) == (pytest.approx(area + 4), 2)


def test_scene_has_changed_only_when_the_bake_would(scene):
    room()
    pillar, saved = bpy.data.objects["Pillar"], scene.navmesh_baker
    pillar.name = "A Post"
    add("Lamp")
    box("Crate").navmesh_baker.role = "DYNAMIC"
    saved.display.graph = True
    assert not staleness.has_changed(bpy.context)
    for thing, name, value in (
        (pillar.location, "x", 5),
        (saved.agent, "height", 2),
        (pillar.data.vertices[0].co, "y", -1),
        (pillar.navmesh_baker, "role", "AUTO"),
    ):
        before = getattr(thing, name)
        setattr(thing, name, value)
        assert staleness.has_changed(bpy.context), name
        setattr(thing, name, before)
        assert not staleness.has_changed(bpy.context), name


def test_each_profile_keeps_its_agent_its_result_and_its_objects(scene, tmp_path, navmesh):
    plane()
    bake()
    bpy.ops.navmesh.profile_add(name="Ogre")
    assert stored_report(scene) is None
    scene.navmesh_baker.agent.radius = 1
    bake()
    bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "a.blend")))
    scene, saved = bpy.context.scene, bpy.context.scene.navmesh_baker
    for number, radius, collection in ((0, 0.3, "Navmesh"), (1, 1, "Navmesh Ogre"), (9, 1, "Navmesh Ogre")):
        saved.active_profile = number
        assert (saved.agent.radius, stored_navmesh(scene).agent.radius) == pytest.approx((radius, radius))
        assert [shown.name for shown in bpy.data.collections if not shown.hide_viewport] == [collection]
    assert "88.4 m2" in navmesh("bake", "a.blend", "-o", "a.json", "--profile", "Default").stdout
    bpy.ops.navmesh.profile_remove()
    assert (stored_navmesh(scene).agent.radius, len(scene.objects)) == (0.3, 4)
    with pytest.raises(RuntimeError, match="only profile"):
        bpy.ops.navmesh.profile_remove()


def test_stair_slope_belongs_to_a_profile_and_height_error_to_the_scene(scene, tmp_path, navmesh):
    plane()
    saved = scene.navmesh_baker
    saved.agent.max_stair_slope, saved.height_error = math.radians(50), 0.001
    bpy.ops.navmesh.profile_add(name="Goat")
    assert baking.settings_of(scene).agent.max_stair_slope == 50
    saved.agent.max_stair_slope = math.radians(90)
    for number, slope in ((1, 90), (0, 50)):
        saved.active_profile = number
        assert bake().agent.max_stair_slope == slope
        assert baking.settings_of(scene).height_error == 0.001
    navmesh("bake", save(tmp_path / "a.blend"), "-o", "a.json", "--profile", "Goat")
    assert load(tmp_path / "a.json").agent.max_stair_slope == 90


def test_panel_lengths_are_in_the_scenes_units(scene):
    scene.unit_settings.scale_length, agent = 0.01, scene.navmesh_baker.agent
    assert agent.shown_radius == pytest.approx(30)
    agent.shown_height = 250
    assert agent.height == pytest.approx(2.5)
    scene.navmesh_baker.shown_height_error = 20
    assert scene.navmesh_baker.height_error == pytest.approx(0.2)


def finished(task):
    work = Background(task)
    try:
        while not work.poll():
            time.sleep(0.02)
        return work.result
    finally:
        work.close()


def test_child_process_gives_the_same_mesh_with_renders_from_our_gpu():
    scene = open_sample("cottage")
    scene.navmesh_baker.raster = "GPU"
    bake()
    last_bake.forget()
    task, renders = baking.bake_task(bpy.context), []
    render = task.choice.rasteriser.passes
    task.choice.rasteriser.passes = lambda *given: renders.append(1) or render(*given)
    assert finished(task)[0] == stored_json(scene)
    assert renders


def test_next_bake_takes_up_what_a_child_process_did_and_gives_the_same_mesh():
    def stages_and_mesh():
        stages = set()
        return stages, baking.bake_task(bpy.context).run(lambda stage, _: stages.add(stage))[0]

    open_sample("building")
    last_bake.forget()
    first = finished(baking.bake_task(bpy.context))[0]
    stages, mesh = stages_and_mesh()
    assert mesh == first
    assert "Cutting" not in stages

    bpy.data.objects["Crate 1"].location.x += 0.5
    moved = stages_and_mesh()[1]
    assert moved != first
    last_bake.place().write_bytes(b"damaged")
    stages, mesh = stages_and_mesh()
    assert mesh == moved
    assert "Cutting" in stages


def test_child_process_passes_on_errors_and_can_be_stopped(scene):
    plane().rotation_euler.x = 1.2
    with pytest.raises(NavmeshError, match="Nothing is walkable"):
        finished(baking.bake_task(bpy.context))
    work = Background(Task(wait_for_ever, ()))
    while not work._next:  # one that dies before its first word leaves the work to Blender
        work.poll()
    work._child.kill(), work._child.wait()
    with pytest.raises(NavmeshError, match="stopped unexpectedly"):
        work.poll()
    work.close()
    assert not work._folder.exists()
