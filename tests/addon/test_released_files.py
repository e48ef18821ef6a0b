"""What a released version stored in a .blend opens whole. The files in tests/released never change."""

import json
import math
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
import pytest

from navmesh_baker.core import Agent, AreaType, Link, SceneObject, Settings
from navmesh_baker.core.addon_api.files import InputLevel
from navmesh_baker.navmesh_addon.actions.staleness import has_changed
from navmesh_baker.navmesh_addon.display import has_edits
from navmesh_baker.navmesh_addon.jobs.fingerprints import fingerprint

RELEASED = Path(__file__).parents[1] / "released"
# What a release with no stair slope and no height error stores on baking v1-level.blend.
RELEASED_FINGERPRINT = 701091829


def test_version_1_keeps_its_settings_and_its_result(tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(RELEASED / "v1-level.blend"))
    saved = bpy.context.scene.navmesh_baker
    agent = saved.agent
    assert (agent.radius, agent.height, agent.max_step) == pytest.approx((0.25, 1.6, 0.3))
    assert math.degrees(agent.max_slope) == pytest.approx(40)
    assert (math.degrees(agent.max_stair_slope), saved.height_error) == pytest.approx((60, 0.05))
    assert (saved.seed_spacing, saved.max_gap, saved.min_island) == pytest.approx((2, 0.08, 1.5))
    assert (saved.builder, saved.raster, saved.two_sided) == ("ASFV", "CPU", True)
    assert [floor.collection.name for floor in saved.floors] == ["Loft"]
    assert bpy.data.objects["Rug"].navmesh_baker.role == "OBSTACLE"

    bpy.ops.navmesh.export(filepath=str(tmp_path / "stored.json"))
    stored, released = (
        json.loads(path.read_text()) for path in (tmp_path / "stored.json", RELEASED / "v1-level.json")
    )
    assert stored.items() >= released.items()


@pytest.mark.parametrize("moved", [0, 0.5])
def test_version_1_is_shown_anew_unless_its_cells_were_edited(moved):
    bpy.ops.wm.open_mainfile(filepath=str(RELEASED / "v1-level.blend"))
    scene, data = bpy.context.scene, bpy.data.objects["Navmesh Cells"].data
    data.vertices[0].co.x += moved
    assert has_edits(scene) == bool(moved)
    scene.navmesh_baker.live = scene.navmesh_baker.display.graph = True
    assert ("island" in data.attributes) == (not moved)
    assert bpy.data.objects["Navmesh Graph"].data.polygons


@pytest.mark.parametrize("name", ["max_stair_slope", "height_error", "max_gap"])
def test_released_result_is_outdated_only_once_a_setting_changes(name):
    bpy.ops.wm.open_mainfile(filepath=str(RELEASED / "v1-level.blend"))
    saved = bpy.context.scene.navmesh_baker
    saved.result.report = json.dumps(json.loads(saved.result.report) | {"fingerprint": RELEASED_FINGERPRINT})
    assert not has_changed(bpy.context)
    setattr(saved.agent if name == "max_stair_slope" else saved, name, 0.2)
    assert has_changed(bpy.context)


def test_fields_added_since_a_release_enter_a_fingerprint_only_once_they_are_set():
    part = SceneObject("A", 1, floor="F", area_type=AreaType("Mud", 2.0))
    marks = {"links": (Link((0, 0, 0), (1, 0, 0)),), "starts": ((1.0, 2.0, 3.0),)}
    level = InputLevel(vertices=np.eye(3), triangles=np.array([(0, 1, 2)]), objects=(part,), **marks)
    settings = Settings(agent=Agent(max_stair_slope=50.0), height_error=0.1, seeds=[(1, 1, 1)])
    released = 502893694
    assert fingerprint(level, settings) == released
    assert fingerprint(replace(level, objects=(replace(part, links=False),)), settings) != released
    assert fingerprint(level, replace(settings, agent=replace(settings.agent, drop_height=2))) != released


def test_released_cells_take_no_clicks_once_opened():
    bpy.ops.wm.open_mainfile(filepath=str(RELEASED / "v1-level.blend"))
    assert bpy.data.objects["Navmesh Cells"].hide_select
