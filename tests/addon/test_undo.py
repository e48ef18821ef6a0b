"""Datablocks change only in undo steps. The preview's timer runs after the step, as it does in a window."""

import subprocess
import sys

import bpy
import pytest
import random_actions
from blender_scenes import bake, box, drawn_area, open_sample, plane, save
from random_actions import begin_history, datablocks

from navmesh_baker.navmesh_addon.preview import live
from navmesh_baker.navmesh_addon.scene.stored import stored_navmesh


@pytest.fixture
def timer(monkeypatch):
    """Hold the preview's updates back. Calling this runs one, and checks it before an undo could crash."""
    monkeypatch.setattr(live, "_request", lambda: None)

    def run():
        before = datablocks()
        live._catch_up()
        assert datablocks() == before

    return run


def saved():
    return bpy.context.scene.navmesh_baker


def step(timer):
    bpy.ops.ed.undo_push(message="Step")
    timer()


@pytest.mark.parametrize("builder", ["NOTCH", "ECM"])
def test_turning_the_preview_on_is_undone_with_all_that_it_drew(timer, builder):
    open_sample("dynamic")
    saved().live, saved().builder = False, builder
    begin_history()
    area = bake().area
    step(timer)
    portals = len(bpy.data.objects["Navmesh Portals"].data.polygons)
    bpy.ops.navmesh.marker_add(role="START")
    step(timer)
    saved().live = True
    step(timer)
    assert drawn_area() < area - 5
    bpy.ops.ed.undo()
    timer()
    assert drawn_area() == pytest.approx(area, abs=0.01)
    assert len(bpy.data.objects["Navmesh Portals"].data.polygons) == portals
    bpy.ops.ed.redo()
    timer()
    assert drawn_area() < area - 5
    assert bpy.data.objects["Navmesh Path"].visible_get()


def test_remedy_and_its_bake_are_undone_in_one_step(timer):
    scene = open_sample("dynamic")
    for role, place in (("START", (-7, 0, 0)), ("DESTINATION", (6.8, -5.7, 0))):
        scene.cursor.location = place
        bpy.ops.navmesh.marker_add(role=role)
    saved().agent.radius = 1.2
    begin_history()
    bake()
    step(timer)
    bpy.ops.navmesh.remedy("EXEC_DEFAULT", True, source="WARNING", action="RADIUS", in_background=True)
    timer()
    assert 2.2 - 2 * stored_navmesh(scene).agent.radius > 0.2  # the corridor's strip is no hairline
    bpy.ops.ed.undo()
    timer()
    assert (saved().agent.radius, stored_navmesh(bpy.context.scene).agent.radius) == pytest.approx((1.2, 1.2))


def test_operator_that_moves_an_object_and_then_fails_ends_a_step():
    plane()
    bake()
    box("Statue", into=bpy.data.collections["Navmesh"])
    bpy.data.collections["Navmesh"].hide_viewport, saved().agent.radius = True, 50
    begin_history()
    with pytest.raises(RuntimeError, match="Nothing is walkable"):
        bpy.ops.navmesh.bake("EXEC_DEFAULT", True)
    assert "Statue" not in bpy.data.collections["Navmesh"].objects
    bpy.ops.ed.undo()
    assert "Statue" in bpy.data.collections["Navmesh"].objects


def test_choosing_a_preset_is_an_undo_step_of_its_own():
    begin_history()
    saved().agent.radius = 0.5
    bpy.ops.ed.undo_push(message="Radius")
    path = bpy.utils.preset_find("Vehicle", "navmesh_agent")
    bpy.ops.script.execute_preset(filepath=path, menu_idname="NAVMESH_PT_presets")
    bpy.ops.ed.undo()
    assert saved().agent.radius == 0.5
    bpy.ops.ed.redo()
    assert saved().agent.radius == pytest.approx(1.2)


def test_switch_in_edit_mode_ends_a_step_for_the_object_that_it_makes():
    plane()
    bake()
    begin_history()
    bpy.ops.navmesh.edit_cells("EXEC_DEFAULT", True)
    saved().display.graph = True
    bpy.ops.ed.undo()
    assert ("Navmesh Graph" in bpy.data.objects, bpy.context.mode) == (False, "EDIT_MESH")


def test_deleted_object_of_the_preview_comes_back_by_a_button_and_not_by_the_timer(timer):
    scene = open_sample("dynamic")
    bake()
    bpy.data.objects.remove(bpy.data.objects["Navmesh Path"])
    timer()
    assert live.preview_of(scene).lacks_objects
    bpy.ops.navmesh.redraw()
    timer()
    assert not live.preview_of(scene).lacks_objects
    assert bpy.data.objects["Navmesh Path"].visible_get()


def test_file_that_lacks_an_object_of_the_preview_gets_it_as_it_opens(timer, tmp_path):
    open_sample("dynamic")
    bake()
    bpy.data.objects.remove(bpy.data.objects["Navmesh Live Cells"])
    bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "a.blend")))
    timer()
    assert drawn_area() < stored_navmesh(bpy.context.scene).area - 5


def test_path_goes_with_the_preview_in_every_profile():
    open_sample("dynamic")
    bake()
    bpy.ops.navmesh.profile_add()
    saved().live, saved().active_profile = False, 0
    assert not bpy.data.objects["Navmesh Path"].visible_get()


@pytest.mark.parametrize("deleted", [None, "cells", "path"])
def test_removed_profile_leaves_no_datablock_behind(deleted):
    open_sample("dynamic")
    before = datablocks()
    bpy.ops.navmesh.profile_add()
    bake()
    if deleted:  # as the outliner does it, which leaves the result's pointer
        saved().result.collection.objects.unlink(saved().result.objects[deleted].object)
    bpy.ops.navmesh.profile_remove()
    assert datablocks() == before


def test_random_actions_with_every_operator_leave_no_crash_exception_or_orphan():
    command = [sys.executable, random_actions.__file__, "1", "100"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stdout[-2000:] + done.stderr
