"""What differs between releases of Blender, so these run on each: overrides and exiting."""

import subprocess
import sys

import bpy
import pytest
from blender_scenes import SAMPLES, bake, box, collection, plane, save

from navmesh_baker.core import load

BAKE_AND_END = """
import sys
import bpy
import navmesh_baker

navmesh_baker.register()
bpy.ops.wm.open_mainfile(filepath=sys.argv[1])
bpy.ops.navmesh.bake()
bpy.ops.navmesh.export(filepath=sys.argv[2])
"""


def test_script_that_never_unregisters_exits_cleanly(tmp_path):
    command = [sys.executable, "-c", BAKE_AND_END, SAMPLES / "yard.blend", tmp_path / "yard.json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    assert load(tmp_path / "yard.json").area > 300


def test_marks_on_a_library_override_are_editable_and_saved(tmp_path):
    props = collection("Props")
    box("Rug", (2, 2, 0.1), at=(4, 4, 0), into=props)
    box("Post", at=(1, 1, 0), into=props)
    library = save(tmp_path / "library.blend")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(str(library), link=True) as (_, linked):
        linked.collections = ["Props"]
    context = bpy.context
    props = linked.collections[0].override_hierarchy_create(
        context.scene, context.view_layer, do_fully_editable=True
    )
    rug = props.objects["Rug"].navmesh_baker
    assert not rug.is_property_readonly("role")
    props.navmesh_baker.role, rug.role = "IGNORE", "OBSTACLE"
    rug.link.end, rug.link.cost, rug.explorer.team = plane(), 3, "Red"
    context.scene.navmesh_baker.agent.radius = 0
    for _ in range(2):  # Blender compares an override with its original again on every load
        bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "level.blend")))
    rug = bpy.data.objects["Rug", None].navmesh_baker
    assert (rug.role, rug.link.end.name, rug.link.cost, rug.explorer.team) == ("OBSTACLE", "Floor", 3, "Red")
    assert bake().area == pytest.approx(96, abs=0.1)
