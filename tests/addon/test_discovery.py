"""Discovery in Blender: what it leaves out, and a world that changes."""

import bpy
import pytest
import shapely
from blender_scenes import add, box, plane

from navmesh_baker.navmesh_addon.actions.discovery import discovery_task


def record(scene, seconds=40):
    explorer = add("Explorer")
    explorer.location, mark = (2, 5, 0), explorer.navmesh_baker
    mark.role, mark.explorer.sight = "EXPLORER", 20
    scene.navmesh_baker.discovery.seconds, scene.navmesh_baker.discovery.step = seconds, 1
    return discovery_task(bpy.context).run(lambda *_: None)


def believed(recording, step):
    cells = {}
    for earlier in recording.steps[: step + 1]:
        (team,) = earlier.teams.values()
        cells = {cell: ring for cell, ring in cells.items() if cell not in team.removed} | team.added
    return shapely.union_all([shapely.Polygon(ring) for ring in cells.values()], grid_size=1e-5)


def door(shuts_at, z=0):
    item = box("Door", (0.2, 2, 2), at=(5, 4, z + 30))
    item.navmesh_baker.role = "DYNAMIC"
    item.keyframe_insert("location", frame=shuts_at - 1)
    item.location.z = z
    item.keyframe_insert("location", frame=shuts_at)


@pytest.fixture
def rooms(scene):
    plane(), box("Left", (0.2, 4, 2.5), at=(5, 0, 0)), box("Right", (0.2, 4, 2.5), at=(5, 6, 0))
    scene.navmesh_baker.min_island = 1
    return scene


def test_team_that_knew_it_all_finds_the_door_shut_at_its_frame(rooms):
    door(shuts_at=21)
    rooms.frame_set(7)
    recording = record(rooms)
    assert [believed(recording, step).intersects(shapely.Point(5.1, 5)) for step in (19, 20)] == [True, False]
    assert (len(recording.steps), recording.warnings, rooms.frame_current) == (21, (), 7)
    assert bpy.ops.navmesh.discover() == {"FINISHED"}


def test_other_floors_are_left_out_with_a_word_and_their_doors_count_for_nothing(rooms):
    plane("Upper", at=(0, 0, 3))
    door(shuts_at=5, z=3)
    recording = record(rooms)
    assert believed(recording, len(recording.steps)).intersects(shapely.Point(5.1, 5))
    (warning,) = recording.warnings
    assert "98.4 m2. The other 100.0 m2, 50.4% of the ground, is left out" in warning
