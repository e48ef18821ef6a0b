import bpy
import numpy as np
import pytest
from blender_scenes import bake, box, open_sample, plane

from navmesh_baker.core import render_floors
from navmesh_baker.navmesh_addon.actions.baking import settings_of
from navmesh_baker.navmesh_addon.scene import read_scene
from navmesh_baker.navmesh_addon.scene.stored import stored_report


def pixels_of(image):
    values = np.empty(image.size[0] * image.size[1] * 4, np.float32)
    image.pixels.foreach_get(values)
    return np.round(values.reshape(image.size[1], -1, 4)[::-1, :, :3] * 255)


def test_gpu_shows_the_buildings_floors_as_numpy_does_and_they_are_saved(tmp_path):
    open_sample("building").navmesh_baker.raster = "GPU"
    assert bpy.ops.navmesh.show_render() == {"FINISHED"}
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shown.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shown.blend"))

    scene, level = bpy.context.scene, read_scene(bpy.context)
    wanted = render_floors(
        level.vertices, level.triangles, level.marked(settings_of(scene)), objects=level.objects
    )
    assert len(wanted) == 3
    for shown, floor in zip(scene.navmesh_baker.renders.floors, wanted, strict=True):
        for picture in ("height", "walkable", "outline"):
            assert (pixels_of(getattr(shown, picture)) != floor.pixels(picture)).mean() < 0.002


def test_showing_again_replaces_the_images_and_clear_spares_a_copy_of_the_scene(scene):
    plane()
    for _ in range(2):
        bpy.ops.navmesh.show_render()
        assert sorted(bpy.data.images.keys()) == [
            f"Navmesh Floor 1 {n}" for n in ("Height", "Outline", "Walkable")
        ]
    copy = scene.copy()
    bpy.ops.navmesh.render_clear()
    assert not scene.navmesh_baker.renders.floors
    assert copy.navmesh_baker.renders.floors[0].height.size[0] > 1000
    with bpy.context.temp_override(scene=copy):
        bpy.ops.navmesh.render_clear()
    assert not bpy.data.images


def test_render_all_reaches_the_bake_and_the_result_says_so(scene):
    plane()
    box("Pillar", (2, 2, 3), at=(4, 4, 0))
    clipped = bake()
    assert stored_report(scene).rendered_share == 0
    scene.navmesh_baker.render_all = True
    assert bake().area == pytest.approx(clipped.area, rel=0.002)
    assert stored_report(scene).rendered_share == 1
