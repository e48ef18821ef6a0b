"""Export files, baking every profile, presets, and area types on objects."""

import json
import math
from pathlib import Path

import bpy
import pytest
from blender_scenes import bake, collection, plane, save

from navmesh_baker.core import Agent, load
from navmesh_baker.navmesh_addon.actions import baking, exports
from navmesh_baker.navmesh_addon.properties import export_files
from navmesh_baker.navmesh_addon.scene.stored import stored_navmesh


@pytest.fixture
def two_profiles(scene, tmp_path):
    plane()
    save(tmp_path / "level.blend")
    bake()
    bpy.ops.navmesh.export(filepath="//man.json"), bpy.ops.navmesh.export(filepath="//man.obj")
    bpy.ops.navmesh.profile_add(name="Ogre")
    scene.navmesh_baker.agent.radius = 1
    bake()
    bpy.ops.navmesh.export(filepath="//draft.json"), bpy.ops.navmesh.export(filepath="//ogre.json")
    bpy.data.objects["Floor"].scale.x = 2


@pytest.mark.parametrize("doubt", ["", "out of date", "not adopted"])
def test_export_says_what_it_did_not_write(tmp_path, capfd, doubt):
    floor = plane()
    bake()
    floor.location.x += doubt == "out of date"
    bpy.data.objects["Navmesh Cells"].data.vertices[0].co.x += doubt == "not adopted"
    bpy.ops.navmesh.export(filepath=str(tmp_path / "a.json"))
    warnings = [line for line in capfd.readouterr().out.splitlines() if line.startswith("Warning")]
    assert [doubt in line for line in warnings] == [True] * bool(doubt)


def test_each_profile_proposes_a_name_of_its_own_and_then_its_last_file(scene, tmp_path):
    plane()
    save(tmp_path / "level.blend")
    names = [Path(exports.proposed_path(scene, None)).name]
    for name in ("Big Ogre", "big/ogre"):
        bpy.ops.navmesh.profile_add(name=name)
        names.append(Path(exports.proposed_path(scene, None)).name)
    assert names == ["level_navmesh", "level_navmesh_big_ogre", "level_navmesh_big_ogre_3"]
    bake()
    bpy.ops.navmesh.export(filepath="//a.json")
    bpy.ops.navmesh.export(filepath="//b.json", remember=False)
    assert exports.proposed_path(scene, "JSON") == str(tmp_path / "a.json")
    scene.navmesh_baker.active_profile = 0
    bake()
    bpy.ops.navmesh.export(filepath="//a.json")
    assert export_files(scene.navmesh_baker.profiles[2]) == []


def test_one_button_and_the_command_bake_and_export_every_profile(two_profiles, tmp_path, navmesh):
    (moved := tmp_path / "moved").mkdir()
    save(tmp_path / "level.blend").rename(moved / "level.blend")
    bpy.ops.wm.open_mainfile(filepath=str(moved / "level.blend"))
    bpy.ops.navmesh.export_all()
    files = {path.name: path.read_bytes() for path in moved.iterdir() if path.suffix != ".blend"}
    assert files.keys() == {"man.json", "man.obj", "ogre.json"}
    areas = [load(moved / name).area for name in ("man.json", "ogre.json")]
    assert areas == pytest.approx([19.4 * 9.4, 18 * 8], abs=0.05)
    assert stored_navmesh(bpy.context.scene).area == areas[1]
    for name in files:
        (moved / name).unlink()
    assert navmesh("bake", "moved/level.blend", "--all-profiles").returncode == 0
    assert {name: (moved / name).read_bytes() for name in files} == files


def test_baking_every_profile_keeps_what_was_edited_by_hand(two_profiles, tmp_path, navmesh, capfd):
    for vertex in bpy.data.objects["Navmesh Cells.001"].data.vertices:
        vertex.co.x = min(vertex.co.x, 5)
    bpy.ops.navmesh.adopt()
    bpy.ops.navmesh.export_all()
    assert "Ogre: It was edited by hand" in capfd.readouterr().out
    done = navmesh("bake", save(tmp_path / "level.blend"), "--all-profiles", "-o", "{profile}_2.json")
    assert "Ogre: It was edited by hand" in done.stderr
    areas = [load(tmp_path / name).area for name in ("ogre.json", "Ogre_2.json", "Default_2.json")]
    assert areas == pytest.approx([32, 32, 19.4 * 9.4], abs=0.05)


@pytest.mark.parametrize(
    ("fault", "message"), [("wide", "Ogre: Nothing is walkable"), ("same", "both write")]
)
def test_profile_that_fails_stops_every_export(two_profiles, scene, tmp_path, fault, message):
    before = (tmp_path / "man.json").read_bytes()
    if fault == "wide":
        scene.navmesh_baker.agent.radius = 9
    else:
        scene.navmesh_baker.exports[0].filepath = "//man.json"
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.navmesh.export_all()
    assert ((tmp_path / "man.json").read_bytes(), scene.navmesh_baker.active_profile) == (before, 1)


@pytest.mark.skipif(bpy.app.version < (4, 3), reason="Blender 4.2 does not search an add-on for presets")
def test_presets_come_with_the_add_on_and_can_be_added(scene, tmp_path, monkeypatch):
    def choose(name):
        path = bpy.utils.preset_find(name, "navmesh_agent")
        bpy.ops.script.execute_preset(filepath=path, menu_idname="NAVMESH_PT_presets")
        return baking.settings_of(scene).agent

    assert choose("Vehicle") == Agent(radius=1.2, height=2, max_step=0.2, max_slope=25, max_stair_slope=25)
    monkeypatch.setenv("BLENDER_USER_SCRIPTS", str(tmp_path))
    scene.navmesh_baker.agent.max_slope = math.radians(33)
    bpy.ops.navmesh.preset_add(name="Buggy")
    assert choose("Human") == Agent()
    assert (choose("Buggy").radius, choose("Buggy").max_slope) == (1.2, 33)
    assert list(tmp_path.rglob("Buggy.py"))


def test_area_type_of_an_object_beats_its_collections_and_its_materials(scene):
    for name in ("Mud", "Road", "Grass"):
        bpy.ops.navmesh.area_type_add(name=name)
    (lawn := bpy.data.materials.new("Lawn")).navmesh_baker.area_type = "Grass"
    (streets := collection("Streets")).navmesh_baker.ground_type = "Road"
    items = [plane(at=(10 * n, 0, 0), into=streets if n < 2 else None) for n in range(3)]
    for item in items:
        item.data.materials.append(lawn)
    items[0].navmesh_baker.ground_type = "Mud"
    scene.navmesh_baker.area_types["Mud"].name = "Bog"
    mesh = bake()
    kinds = [mesh.area_types[mesh.area_type[mesh.locate((x, 5, 0)).cell]].name for x in (5, 15, 25)]
    assert kinds == ["Bog", "Road", "Grass"]


@pytest.mark.parametrize("names", [("Scene", "Scene.001"), ("Zoo", "Attic")])
def test_copied_scene_never_writes_the_originals_files(scene, tmp_path, names):
    plane()
    save(tmp_path / "level.blend")
    bake()
    bpy.ops.navmesh.export(filepath="//level_navmesh.json")
    before = (tmp_path / "level_navmesh.json").read_bytes()
    bpy.ops.scene.new(type="FULL_COPY")
    scene.name, bpy.context.scene.name = names
    bpy.context.scene.navmesh_baker.agent.radius = 1
    bpy.ops.wm.open_mainfile(filepath=str(save(tmp_path / "level.blend")))
    with pytest.raises(RuntimeError, match=f"belong to the scene '{names[0]}'"):
        bpy.ops.navmesh.export_all()
    own_file = exports.proposed_path(bpy.context.scene, "JSON") + ".json"
    bpy.ops.navmesh.export(filepath=own_file)
    bpy.ops.navmesh.export_all()
    assert ((tmp_path / "level_navmesh.json").read_bytes(), load(own_file).agent.radius) == (before, 1)
    assert export_files(bpy.data.scenes[names[0]].navmesh_baker) == [str(tmp_path / "level_navmesh.json")]


@pytest.mark.parametrize("operator", ["export", "export_chunks", "export_all"])
def test_export_says_how_to_match_a_gltf_of_a_level_in_centimetres(scene, tmp_path, capfd, operator):
    scene.unit_settings.scale_length = 0.01
    plane(width=1000, depth=1000)
    bake()
    path = str(tmp_path / "a.json")
    bpy.ops.navmesh.export(filepath=path)
    capfd.readouterr()
    getattr(bpy.ops.navmesh, operator)(**{} if operator == "export_all" else {"filepath": path})
    assert "scale a glTF of the level by 0.01" in capfd.readouterr().out
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "level.gltf"), export_format="GLTF_SEPARATE")
    assert json.loads((tmp_path / "level.gltf").read_text())["accessors"][0]["max"][0] == 1000
