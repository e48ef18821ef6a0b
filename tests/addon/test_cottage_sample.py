"""The dense sample: bumpy terrain, plants, cobbles and a furnished room."""

import bpy
import numpy as np
import pytest
from blender_scenes import bake, open_sample, world_points
from soundness import assert_sound

from navmesh_baker.navmesh_addon.scene import read_scene
from navmesh_baker.navmesh_addon.scene.stored import stored_report

FLOOR = 0.1
DOORWAY = (7.4, 8.6)  # along X, in the wall at y = 1


def on_terrain(x, y):
    points = world_points("Terrain")
    return tuple(points[np.hypot(*(points[:, :2] - (x, y)).T).argmin()])


def test_sample_is_dense_once_its_instances_are_counted():
    open_sample("cottage")
    assert 50_000 < len(read_scene(bpy.context).triangles) < 100_000


@pytest.mark.parametrize(
    ("builder", "raster"), [("NOTCH", "CPU"), ("NOTCH", "GPU"), ("ASFV", "CPU"), ("ECM", "GPU")]
)
def test_agent_walks_from_the_meadow_into_the_room_and_keeps_off_the_bank_and_the_table(builder, raster):
    saved = open_sample("cottage").navmesh_baker
    saved.builder, saved.raster = builder, raster
    mesh, meadow = bake(), on_terrain(-3, -3)
    assert_sound(mesh)
    assert stored_report(bpy.context.scene).rendered

    x, y, _ = np.array(mesh.find_path(meadow, (10.5, 3, FLOOR)).points).T
    (entry,) = np.flatnonzero((y[:-1] < 1.1) & (y[1:] >= 1.1))
    through = np.interp(1.1, y[entry : entry + 2], x[entry : entry + 2])
    assert DOORWAY[0] + 0.29 < through < DOORWAY[1] - 0.29

    table = bpy.data.objects["Table"].location
    for along in (-0.5, 0, 0.5):
        assert mesh.nearest((table.x + along, table.y, FLOOR), 0.5) is None

    low, high = (mesh.nearest(point, 0.2) for point in (meadow, on_terrain(-12.5, 0)))
    assert mesh.island[low.cell] != mesh.island[high.cell]
    assert len(set(mesh.island)) <= 4  # those two, and at most a table top and a nook
