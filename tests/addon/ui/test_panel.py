"""What the sidebar offers and says. Only a window draws it, which `random_actions.py` does."""

import json

import bpy
import pytest
from blender_scenes import add, bake, plane

from navmesh_baker.navmesh_addon.scene.stored import stored_report
from navmesh_baker.navmesh_addon.ui import operators
from navmesh_baker.navmesh_addon.ui.panels.main import status
from navmesh_baker.navmesh_addon.ui.panels.warning_list import title


def test_warnings_have_short_rows_and_no_coordinates(scene):
    plane(), plane("East", at=(10.09, 0, 0))
    add("Start", at=(1, 1, 0)).navmesh_baker.role = "START"
    add("Exit", at=(15, -0.001, 0)).navmesh_baker.role = "DESTINATION"
    bake()
    warnings = stored_report(scene).findings()
    assert sorted(map(title, warnings)) == ["'Exit' is out of reach", "Gaps cut ground off"]
    for warning in warnings:
        assert ("(" in warning, "(" in warning.brief) == (True, False)
    assert warnings[0].brief.startswith("'Exit': The destination cannot be reached")


def test_report_of_an_earlier_release_keeps_its_device_and_its_whole_warnings(scene):
    plane(), plane("East", at=(10.09, 0, 0))
    scene.navmesh_baker.raster, scene.navmesh_baker.render_all = "CPU", True
    bake()
    line, result = status(scene, stored_report(scene))[0], scene.navmesh_baker.result
    assert line.endswith(" on the CPU")
    old = json.loads(result.report)
    del old["device"], old["facts"][0]["brief"], old["facts"][0]["destination_name"]
    result.report = json.dumps(old)
    assert status(scene, stored_report(scene))[0] == line
    (warning,) = stored_report(scene).findings()
    assert (warning, warning.brief, title(warning)) == (old["warnings"][0], "", "Gaps cut ground off")


def test_buttons_refuse_during_other_work_and_are_never_greyed_out(monkeypatch):
    """Blender would leave the one under the mouse grey when the work ends."""
    plane()
    monkeypatch.setattr(operators.base, "running", ["a bake"])
    assert bpy.ops.navmesh.bake.poll()
    with pytest.raises(RuntimeError, match="in progress"):
        bpy.ops.navmesh.bake()
