"""Levels that come through Blender's importers."""

import json

import bpy
import pytest
from blender_scenes import box, collection, instance, plane, save

from navmesh_baker.core import load
from navmesh_baker.navmesh_addon.cli import blender_command

EXPORTERS = {
    ".usd": "usd",
    ".usda": "usd",
    ".usdc": "usd",
    ".usdz": "usd",
    ".abc": "alembic",
    ".ply": "ply",
    ".stl": "stl",
}


def bake(level, *options):
    """In this process, which spares starting Blender for each file."""
    return blender_command(
        ["bake", str(level), "-o", str(level.with_name("out.json")), "--radius", "0", *options]
    )


def skip_without(kind):
    if not getattr(bpy.app.build_options, kind, True):
        pytest.skip(f"this Blender is built without {kind}")


@pytest.mark.parametrize("ending", EXPORTERS)
def test_level_comes_back_upright_and_in_metres(ending, tmp_path):
    skip_without(kind := EXPORTERS[ending])
    plane(depth=6, at=(0, 0, 2))
    getattr(bpy.ops.wm, f"{kind}_export")(filepath=str(level := tmp_path / f"level{ending}"))
    assert bake(level) == 0
    points = load(tmp_path / "out.json").vertices
    assert [*points.min(axis=0), *points.max(axis=0)] == pytest.approx([0, 0, 2, 10, 6, 2], abs=0.01)


@pytest.mark.parametrize("ending", [".usd", ".abc", ".ply", ".stl", ".glb", ".fbx"])
def test_damaged_level_is_refused_in_plain_words(ending, tmp_path, capsys):
    (level := tmp_path / f"level{ending}").write_bytes(b"glTF\x02 and then no level at all")
    assert bake(level) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("navmesh: error: ")
    assert "Error" not in line
    assert "struct." not in line


def test_compressed_gltf_that_blender_cannot_read_says_so(tmp_path, capsys):
    packing = ["EXT_meshopt_compression"]
    packed = {"buffer": 0, "byteLength": 3, "byteStride": 12, "count": 3, "mode": "ATTRIBUTES"}
    document = {
        "asset": {"version": "2.0"},
        "extensionsUsed": packing,
        "extensionsRequired": packing,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 1, "byteLength": 36, "extensions": {packing[0]: packed}}],
        "buffers": [
            {"byteLength": 3, "uri": "data:application/octet-stream;base64,AAAA"},
            {"byteLength": 36},
        ],
    }
    (level := tmp_path / "level.gltf").write_text(json.dumps(document))
    assert bake(level) == 1
    assert "export it without compression" in capsys.readouterr().err


def test_patterns_reach_instances_and_volumes_of_a_blend(tmp_path):
    plane()
    box("Rug", (2, 2, 0.1), into=(props := collection("Props", linked=False)))
    instance("Corner", props, at=(4, 4, 0))
    box("Fence", (2, 20, 2), at=(7, -1, -1)).navmesh_baker.role = "BLOCKER"
    assert bake(save(tmp_path / "level.blend"), "--obstacle", "Rug", "--ignore", "F?nce") == 0
    assert load(tmp_path / "out.json").area == pytest.approx(96, abs=0.1)


TEXT_MESHES = {
    ".stl": "solid floor\nfacet normal 0 0 1\n outer loop\n  vertex 0 0 0\n  vertex 8 0 0\n  vertex 0 6 0\n"
    " endloop\nendfacet\nendsolid floor\n",
    ".ply": "ply\nformat ascii 1.0\ncomment B\u00fcro\nelement vertex 3\nproperty float x\nproperty float y\n"
    "property float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n"
    "0 0 0\n8 0 0\n0 6 0\n3 0 1 2\n",
}


@pytest.mark.parametrize("ending", TEXT_MESHES)
@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r")],
)
def test_text_mesh_is_read_in_any_encoding(ending, encoding, line_end, tmp_path):
    (level := tmp_path / f"level{ending}").write_bytes(
        TEXT_MESHES[ending].replace("\n", line_end).encode(encoding)
    )
    assert bake(level) == 0
    assert load(tmp_path / "out.json").area == pytest.approx(24, abs=0.1)


def test_gltf_in_utf_16_is_refused_for_that(tmp_path, capsys):
    (level := tmp_path / "level.gltf").write_text('{"asset": {"version": "2.0"}}', encoding="utf-16")
    assert bake(level) == 1
    assert "is saved as UTF-16" in capsys.readouterr().err
