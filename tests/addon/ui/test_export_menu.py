"""File > Export, and Blender's own importers as readers of what it writes."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from blender_scenes import box, plane

import navmesh_baker
from navmesh_baker.core import Link
from navmesh_baker.core.formats.writers import FORMATS
from navmesh_baker.core.formats.writers.json_format import dumps
from navmesh_baker.navmesh_addon.scene.stored import store, stored_navmesh, stored_report


@pytest.fixture
def baked(scene):
    plane(at=(20, 30, 2))
    bpy.ops.navmesh.bake()
    return stored_navmesh(scene)


def test_every_format_is_offered_and_written(baked, tmp_path):
    offered = bpy.ops.navmesh.export.get_rna_type().properties["file_format"].enum_items
    assert [f".{item.identifier.lower()}" for item in offered] == list(FORMATS)
    for ending in FORMATS:
        bpy.ops.navmesh.export(filepath=str(tmp_path / f"a{ending}"))
        baked.save(tmp_path / f"b{ending}")
        assert (tmp_path / f"a{ending}").read_bytes() == (tmp_path / f"b{ending}").read_bytes()


def test_the_menu_names_engines():
    offered = bpy.ops.navmesh.export.get_rna_type().properties["file_format"].enum_items
    for engine in ("Godot", "Unity", "Unreal", "three.js", "Babylon.js", "Detour", "A* Pathfinding"):
        assert any(engine in item.name for item in offered)


def test_the_min_passage_reaches_an_export_with_no_new_bake(scene, tmp_path):
    plane()
    box(size=(1, 1, 2), at=(4, 0.65, 0))
    bpy.ops.navmesh.bake()
    for width in (0.1, 0.0):
        scene.navmesh_baker.min_passage = width
        bpy.ops.navmesh.export(filepath=str(tmp_path / f"{width}.obj"))
        replace(stored_navmesh(scene), min_passage=width).save(tmp_path / "expected.obj")
        assert (tmp_path / f"{width}.obj").read_text() == (tmp_path / "expected.obj").read_text()
    assert (tmp_path / "0.1.obj").read_text() != (tmp_path / "0.0.obj").read_text()


def test_menu_entry_comes_and_goes_with_the_add_on():
    def entries():
        drawn = bpy.types.TOPBAR_MT_file_export._dyn_ui_initialize()
        return sum(function.__module__.startswith("navmesh_baker") for function in drawn)

    assert entries() == 1
    navmesh_baker.unregister()
    try:
        assert entries() == 0
    finally:
        navmesh_baker.register()


def test_notes_are_reported(baked, scene, tmp_path, capfd):
    store(scene, dumps(replace(baked, links=(Link(*baked.vertices[:2]),))), stored_report(scene))
    bpy.ops.navmesh.export(filepath=str(tmp_path / "a.glb"))
    assert "Warning: a.glb: Left out 1 link" in capfd.readouterr().out


@pytest.mark.parametrize("name", ["a.obj", "a.astar.obj", "a.glb"])
def test_blender_imports_it_where_it_was_baked(baked, tmp_path, name):
    bpy.ops.navmesh.export(filepath=str(tmp_path / name))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    (bpy.ops.wm.obj_import if name.endswith(".obj") else bpy.ops.import_scene.gltf)(
        filepath=str(tmp_path / name)
    )
    (thing,) = bpy.context.scene.objects
    thing.data.transform(thing.matrix_world)
    points = np.array([vertex.co for vertex in thing.data.vertices])
    for bound in (np.min, np.max):
        assert bound(points, axis=0) == pytest.approx(bound(baked.vertices, axis=0), abs=1e-4)
    assert all(face.normal.z > 0.99 for face in thing.data.polygons)
