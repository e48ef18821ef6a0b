import json
import math

import bpy
import numpy as np
import pytest
from blender_scenes import SAMPLES, add, bake, box, collection, plane, save, world_points

import navmesh_baker
from navmesh_baker.core import Agent, load
from navmesh_baker.navmesh_addon.jobs import last_bake
from navmesh_baker.navmesh_addon.scene.stored import stored_navmesh, stored_report

FLOOR_AREA = 9.4**2  # a 10 m square, less the default radius


def pillar():
    return box("Pillar", (2, 2, 3), at=(4, 4, 0))


@pytest.mark.parametrize("raster", ["AUTO", "GPU", "CPU"])
def test_bake_keeps_the_radius_from_the_edges(scene, raster):
    plane()
    scene.navmesh_baker.raster = raster
    assert bake().area == pytest.approx(FLOOR_AREA, abs=0.02)
    assert stored_report(scene).raster.startswith("GPU" if raster == "GPU" else "CPU")
    assert not stored_report(scene).rendered


def test_agent_reaches_the_result_as_it_was_typed(scene):
    plane()
    assert bake().agent == Agent()
    agent = scene.navmesh_baker.agent
    agent.radius, agent.height, agent.max_step, agent.max_slope = 0.45, 2.1, 0.35, math.radians(85)
    assert bake().agent == Agent(radius=0.45, height=2.1, max_step=0.35, max_slope=85)


def test_cells_and_portals_lie_just_above_a_slope(scene):
    plane().rotation_euler.x = 0.3
    box("Pillar", (2, 2, 9), at=(4, 4, 0))
    scene.navmesh_baker.min_island = 5
    mesh = bake()
    for name in ("Navmesh Cells", "Navmesh Portals"):
        _, y, z = world_points(name).T
        lift = z - y * math.tan(0.3)
        assert 0.005 < lift.min() <= lift.max() < 0.08
        assert bpy.data.objects[name].hide_render
        assert not bpy.data.objects[name].data.validate()
    portals = mesh.vertices[mesh.portals[:, :2]]
    ribbons = world_points("Navmesh Portals").reshape(-1, 4, 3)
    drawn = np.linalg.norm((ribbons[:, 1] - ribbons[:, 0])[:, :2], axis=1).sum()
    assert drawn == pytest.approx(np.linalg.norm((portals[:, 1] - portals[:, 0])[:, :2], axis=1).sum(), 1e-4)


def test_neighbouring_cells_differ_in_colour(scene):
    plane(), pillar()
    scene.navmesh_baker.display.colour = "CELL"
    mesh = bake()
    data = bpy.data.objects["Navmesh Cells"].data
    colour = {data.attributes["cell"].data[face.index].value: face.material_index for face in data.polygons}
    assert len(mesh.portals) >= 4
    assert all(colour[left] != colour[right] for left, right in mesh.portals[:, 2:])


def test_scene_in_centimetres_bakes_in_metres_and_shows_in_its_own_units(scene):
    scene.unit_settings.scale_length = 0.01
    plane(width=1000, depth=1000)
    assert bake().area == pytest.approx(FLOOR_AREA, abs=0.02)
    assert world_points("Navmesh Cells")[:, 0].max() == pytest.approx(970, abs=0.2)


def test_rebake_reuses_its_objects_and_does_not_bake_them():
    floor = plane()
    bake()
    cells = bpy.data.objects["Navmesh Cells"]
    cells.name, cells.location.z = "Renamed", 5
    bpy.data.objects["Navmesh Portals"].hide_set(True)
    blocks = len(bpy.data.user_map())
    floor.location.x = 50
    assert bake().area == pytest.approx(FLOOR_AREA, abs=0.02)
    assert len(bpy.data.user_map()) == blocks
    assert world_points("Renamed").min(axis=0) == pytest.approx([50.3, 0.3, 0], abs=0.05)
    assert bpy.data.objects["Navmesh Portals"].hide_get()


def test_rebake_leaves_the_artists_objects_and_copies_alone():
    artists = plane("Navmesh Cells", into=collection("Navmesh"))
    bake()
    copy = bpy.data.objects["Navmesh Cells.001"].copy()
    copy.location.z = 9
    bpy.context.scene.collection.objects.link(copy)
    kept = copy.data
    assert bake().area == pytest.approx(FLOOR_AREA, abs=0.02)
    assert (len(artists.data.vertices), copy.data, copy.location.z) == (4, kept, 9)


@pytest.mark.parametrize("deleted", ["objects", "collection"])
def test_bake_works_after_its_output_is_deleted(scene, deleted):
    plane()
    bake()
    output = bpy.data.collections["Navmesh"]
    bpy.data.batch_remove(list(output.objects) if deleted == "objects" else [output])
    bake()
    assert len(scene.objects) == 4


@pytest.mark.parametrize("kind", ["EMPTY", "LINK_COPY", "FULL_COPY"])
def test_baking_a_copied_scene_leaves_the_first_scenes_result(scene, kind):
    plane()
    bake()
    before = world_points("Navmesh Cells")
    bpy.ops.scene.new(type=kind)
    copy = next(other for other in bpy.data.scenes if other != scene)
    with bpy.context.temp_override(scene=copy, view_layer=copy.view_layers[0]):
        plane("Annex", at=(30, 0, 0))
        bake()
    assert sum(item.name.startswith("Navmesh") for item in copy.objects) == 3
    assert np.array_equal(world_points("Navmesh Cells"), before)
    assert stored_navmesh(scene).area == pytest.approx(FLOOR_AREA, abs=0.02)


def test_bake_works_in_edit_mode_but_not_on_its_own_output():
    bpy.context.view_layer.objects.active = plane()
    bpy.ops.object.mode_set(mode="EDIT")
    assert bake().area == pytest.approx(FLOOR_AREA, abs=0.02)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.objects.active = bpy.data.objects["Navmesh Cells"]
    bpy.ops.object.mode_set(mode="EDIT")
    with pytest.raises(RuntimeError, match="go to Object Mode"):
        bpy.ops.navmesh.bake()


@pytest.mark.parametrize(
    ("fault", "message"),
    [("hidden", "no visible mesh"), ("steep", "Nothing is walkable"), ("nan", "Floor"), ("step", "max step")],
)
def test_failed_bake_gives_one_line_and_keeps_the_result(scene, fault, message):
    floor = plane()
    area, shown = bake().area, world_points("Navmesh Cells")
    if fault == "hidden":
        floor.hide_set(True)
    elif fault == "steep":
        floor.rotation_euler.x = 1.2
    elif fault == "nan":
        floor.data.vertices.foreach_set("co", [math.nan] * 12)
        floor.data.update()
    else:
        scene.navmesh_baker.agent.max_step = 5
    with pytest.raises(RuntimeError, match=message) as caught:
        bpy.ops.navmesh.bake()
    assert len(str(caught.value).strip().splitlines()) == 1
    assert stored_navmesh(scene).area == area
    assert np.array_equal(world_points("Navmesh Cells"), shown)


def test_floor_that_faces_down_is_named_and_two_sided_accepts_it(scene):
    plane(), plane("Flipped Deck", down=True, at=(20, 0, 0))
    assert bake().area == pytest.approx(FLOOR_AREA, abs=0.02)
    assert any("Flipped Deck" in warning for warning in stored_report(scene).warnings)
    scene.navmesh_baker.two_sided = True
    assert bake().area == pytest.approx(2 * FLOOR_AREA, abs=0.04)


def test_obstacle_blocks_however_low_it_is():
    plane()
    rug = box("Rug", (12, 2, 0.05), at=(-1, 4, 0))
    assert len(set(bake().island)) == 1
    rug.navmesh_baker.role = "OBSTACLE"
    assert bake().area == pytest.approx(2 * 9.4 * 3.4, abs=0.05)


def test_walkable_surface_is_baked_alone_with_no_render(scene):
    plane().navmesh_baker.role = "SURFACE"
    pillar()
    assert bake().area == pytest.approx(FLOOR_AREA, abs=0.02)
    assert stored_report(scene).raster is None


def test_copy_of_the_cells_marked_as_the_surface_is_input_at_its_true_height(scene):
    plane()
    bake()
    scene.collection.objects.link(edited := bpy.data.objects["Navmesh Cells"].copy())
    edited.navmesh_baker.role, scene.navmesh_baker.agent.radius = "SURFACE", 0
    data = edited.data
    mesh = bake()
    assert mesh.area == pytest.approx(FLOOR_AREA, abs=0.02)
    assert np.abs(mesh.vertices[:, 2]).max() < 1e-3
    assert edited.data == data


def test_start_point_keeps_only_what_it_reaches():
    plane(), plane("Far", at=(20, 0, 0))
    add("Start", at=(25, 5, 0)).navmesh_baker.role = "START"
    assert bake().vertices[:, 0].min() == pytest.approx(20.3, abs=0.01)


def test_floor_collections_become_named_layers_that_connect(scene):
    for name, x in (("West", 0), ("東", 10)):
        plane(into=collection(name), at=(x, 0, 0))
        bpy.ops.navmesh.floor_add()
        scene.navmesh_baker.floors[-1].collection = bpy.data.collections[name]
    mesh = bake()
    assert (sorted(mesh.layer_names), len(set(mesh.island))) == (["West", "東"], 1)
    bpy.ops.navmesh.floor_remove(index=0)
    assert "West" not in bake().layer_names


def test_export_after_reopening_writes_the_same_bytes(tmp_path):
    plane(), pillar()
    bake()
    bpy.ops.navmesh.export(filepath=str(tmp_path / "before.json"))
    bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "level.blend")))
    bpy.data.objects.remove(bpy.data.objects["Floor"])
    bpy.ops.navmesh.export(filepath="//after.json")
    bpy.ops.navmesh.export(filepath="//map.svg")
    assert (tmp_path / "after.json").read_bytes() == (tmp_path / "before.json").read_bytes()
    assert json.loads((tmp_path / "after.json").read_bytes())["format"] == "navmesh"
    assert "<svg" in (tmp_path / "map.svg").read_text()
    assert stored_report(bpy.context.scene).cells == len(load(tmp_path / "after.json").cells)


@pytest.mark.parametrize(
    ("stored", "name", "message"),
    [
        ({"version": 0}, "a.json", "bake it first"),
        ({"version": 2}, "a.json", "newer Navmesh Baker"),
        ({"data": "AAAA"}, "a.json", "damaged"),
        ({}, "a.txt", r"\.json"),
        ({}, "absent/a.json", "absent"),
    ],
)
def test_export_says_why_it_cannot(scene, tmp_path, stored, name, message):
    plane()
    bake()
    for key, value in stored.items():
        setattr(scene.navmesh_baker.result, key, value)
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.navmesh.export(filepath=str(tmp_path / name))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("sample", ["yard", "building"])
def test_rasterisers_agree_on_the_samples(sample):
    bpy.ops.wm.open_mainfile(filepath=str(SAMPLES / f"{sample}.blend"))
    meshes = []
    for raster in ("GPU", "CPU"):
        bpy.context.scene.navmesh_baker.raster = raster
        meshes.append(bake())
    gpu, cpu = meshes
    assert gpu.area == pytest.approx(cpu.area, rel=1e-3)
    assert gpu.island.max() == cpu.island.max()
    assert cpu.warnings == ()


def test_every_storey_of_the_building_is_reached_from_the_street():
    bpy.ops.wm.open_mainfile(filepath=str(SAMPLES / "building.blend"))
    add("Start", at=(0, -8, 0)).navmesh_baker.role = "START"
    mesh = bake()
    assert {0, 3, 6} <= set(mesh.vertices[:, 2].round(3))
    assert len(mesh.layer_names) >= 3


def test_disabling_leaves_nothing_and_enabling_finds_the_result(scene):
    plane()
    area, kept = bake().area, last_bake.place()
    assert kept.exists()
    navmesh_baker.unregister()
    try:
        assert not kept.parent.exists()
        assert not [name for name in dir(bpy.types) if name.startswith("NAVMESH_")]
        for owner in (bpy.types.Scene, bpy.types.Object, bpy.types.Collection, bpy.types.Material):
            assert "navmesh_baker" not in owner.bl_rna.properties
    finally:
        navmesh_baker.register()
    assert stored_navmesh(scene).area == area
