"""What the sidebar offers and says. Only a window draws it, which `random_actions.py` does."""

import bpy
import pytest
from blender_scenes import add, bake, plane

from navmesh_baker.navmesh_addon.scene.stored import stored_report
from navmesh_baker.navmesh_addon.ui import operators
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


def test_buttons_refuse_during_other_work_and_are_never_greyed_out(monkeypatch):
    """Blender would leave the one under the mouse grey when the work ends."""
    plane()
    monkeypatch.setattr(operators.base, "running", ["a bake"])
    assert bpy.ops.navmesh.bake.poll()
    with pytest.raises(RuntimeError, match="in progress"):
        bpy.ops.navmesh.bake()
