import re

import bpy
import numpy as np
import pytest
from blender_scenes import ROOT, add, collection, open_sample, plane, save

from navmesh_baker.core import Agent, load
from navmesh_baker.navmesh_addon.cli import blender_command

NO_GL = {"__EGL_VENDOR_LIBRARY_FILENAMES": "/nonexistent", "DISPLAY": "", "WAYLAND_DISPLAY": ""}


@pytest.fixture
def baked(navmesh, tmp_path):
    def bake(*arguments):
        done = navmesh("bake", *arguments, "-o", "out.json")
        assert (done.returncode, done.stderr) == (0, "")
        assert len(done.stdout.splitlines()) == 3, done.stdout
        return load(tmp_path / "out.json")

    return bake


@pytest.fixture
def floor_obj(tmp_path):
    (tmp_path / "floor.obj").write_text("v 0 0 0\nv 9 0 0\nv 9 0 -9\nv 0 0 -9\nf 1 2 3 4\n")
    return "floor.obj"


def extent(mesh):
    return np.r_[mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)]


def test_saved_settings_apply_unless_an_option_overrides_them(scene, baked, tmp_path):
    plane(), plane("Flipped", down=True, at=(20, 0, 0))
    plane("Backdrop", at=(40, 0, 0)).navmesh_baker.role = "IGNORE"
    saved = scene.navmesh_baker
    saved.agent.radius, saved.agent.height, saved.two_sided = 1, 2.2, True
    level = save(tmp_path / "LEVEL.blend")
    before = level.read_bytes()
    mesh = baked(level)
    assert (mesh.agent, mesh.area) == (Agent(radius=1, height=2.2), pytest.approx(128, abs=0.05))
    assert baked(level, "--radius", "0").agent == Agent(radius=0, height=2.2)
    assert level.read_bytes() == before


def test_command_and_button_write_the_same_bytes(baked, tmp_path):
    plane().rotation_euler = (0.1, 0.2, 0.3)
    bpy.ops.navmesh.bake()
    bpy.ops.navmesh.export(filepath=str(tmp_path / "button.json"))
    baked(save(tmp_path / "level.blend"))
    assert (tmp_path / "out.json").read_bytes() == (tmp_path / "button.json").read_bytes()


def test_collection_option_chooses_the_source(navmesh, baked, tmp_path):
    plane(), plane("Deck", into=collection("Ship"), at=(20, 0, 0))
    level = save(tmp_path / "level.blend")
    assert extent(baked(level, "--collection", "Ship"))[0] == pytest.approx(20.3, abs=0.01)
    (line,) = navmesh("bake", level, "-o", "out.json", "--collection", "Boat").stderr.splitlines()
    assert "'Boat'; use one of 'Ship'" in line


def test_scene_and_view_layer_that_were_open_are_baked(baked, tmp_path):
    plane("Other Scene", at=(50, 0, 0))
    window = bpy.context.window_manager.windows[0]
    scene = window.scene = bpy.data.scenes.new("Second")
    props = collection("Props", into=scene.collection)
    plane(into=scene.collection), plane("Excluded", into=props, at=(20, 0, 0))
    window.view_layer = scene.view_layers.new("Bare")
    window.view_layer.layer_collection.children["Props"].exclude = True
    assert extent(baked(save(tmp_path / "level.blend")))[3] == pytest.approx(9.7, abs=0.01)


def test_saved_start_points_scale_with_the_level_and_yield_to_the_option(baked, tmp_path):
    plane(), plane("Far", at=(20, 0, 0))
    add("Start", at=(25, 5, 0)).navmesh_baker.role = "START"
    level = save(tmp_path / "level.blend")
    assert extent(baked(level, "--scale", "2"))[0] == pytest.approx(40.3, abs=0.01)
    assert extent(baked(level, "--start", "5", "5", "0"))[3] == pytest.approx(9.7, abs=0.01)


@pytest.mark.parametrize(
    ("name", "export", "options"),
    [
        ("a.glb", {}, []),
        ("a.gltf", {"export_format": "GLTF_SEPARATE"}, []),
        ("a.glb", {"export_yup": False}, ["--up", "z"]),
        ("a.fbx", {}, []),
        ("a.obj", {}, []),
    ],
)
def test_exported_level_bakes_where_it_stood(baked, tmp_path, name, export, options):
    plane(at=(1, 2, 3))
    exporters = {"fbx": bpy.ops.export_scene.fbx, "obj": bpy.ops.wm.obj_export}
    exporters.get(name[2:], bpy.ops.export_scene.gltf)(filepath=str(tmp_path / name), **export)
    assert extent(baked(name, *options)) == pytest.approx([1.3, 2.3, 3, 10.7, 11.7, 3], abs=0.01)


@pytest.mark.parametrize("name", ["bad.blend", "bad.glb", "bad.fbx", "empty.blend"])
def test_unusable_file_gets_one_line_without_blenders_chatter(navmesh, tmp_path, name):
    (tmp_path / name).write_text("not a level")
    if name == "empty.blend":
        save(tmp_path / name)
    done = navmesh("bake", name, "-o", "out.json")
    (line,) = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (1, "")
    assert ("no visible mesh" if name == "empty.blend" else f"cannot read {name}") in line


def test_scripts_in_a_blend_never_run(navmesh, tmp_path):
    marks = tmp_path / "marks"
    marks.mkdir()
    text = bpy.data.texts.new("startup.py")
    text.write(f"open({str(marks / 'text')!r}, 'w').close()")
    text.use_module = True
    plane().driver_add("location", 2).driver.expression = f"open({str(marks / 'driver')!r}, 'w').close() or 0"
    level = save(tmp_path / "level.blend")
    # Trusted, the file does leave its marks; so their absence below means something.
    bpy.ops.wm.open_mainfile(filepath=str(level), use_scripts=True)
    bpy.context.evaluated_depsgraph_get()
    assert sorted(mark.name for mark in marks.iterdir()) == ["driver", "text"]
    bpy.ops.wm.open_mainfile(filepath=str(level), use_scripts=False)
    for mark in marks.iterdir():
        mark.unlink()

    done = navmesh("bake", level, "-o", "out.json")
    assert done.returncode == 0
    assert "were not run" in done.stderr
    assert not list(marks.iterdir())


def test_gpu_bakes_an_obj(navmesh, floor_obj):
    done = navmesh("bake", floor_obj, "-o", "out.json", "--raster", "gpu")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines()[1:] == ["Rasteriser: GPU", "Wrote out.json"]


def test_machine_with_no_gl_gets_a_bake_or_one_line_but_no_crash(navmesh, tmp_path):
    plane()
    level = save(tmp_path / "level.blend")
    done = navmesh("bake", level, "-o", "out.json", "--raster", "gpu", **NO_GL)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert "no GPU context" in line
    assert not (tmp_path / "out.json").exists()
    done = navmesh("bake", level, "-o", "out.json", **NO_GL)
    assert done.returncode == 0
    assert "Rasteriser: CPU" in done.stdout


def test_blender_command_bakes_the_open_file(scene, tmp_path, capfd):
    arguments = ["bake", "-o", str(tmp_path / "out.json")]
    plane(), plane("Flipped", down=True, at=(20, 0, 0))
    assert blender_command(arguments) == 1
    assert "No level is open" in capfd.readouterr().err
    scene.navmesh_baker.two_sided = True
    save(tmp_path / "level.blend")
    assert blender_command([*arguments, "--no-two-sided"]) == 0
    assert load(tmp_path / "out.json").area == pytest.approx(9.4**2, abs=0.02)
    assert blender_command(["bake"]) == 2


def test_the_walkthroughs_script_bakes_for_two_agents(tmp_path):
    open_sample("yard")
    save(tmp_path / "level.blend")
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/walkthrough.md").read_text(), re.DOTALL)[1], {})
    assert load(tmp_path / "tank.json").area < load(tmp_path / "soldier.json").area
