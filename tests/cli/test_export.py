"""`navmesh export`, and the engine formats of `navmesh bake`."""

import json

import pytest

FLOOR = "v 0 0 0\nv 10 0 0\nv 10 0 -10\nv 0 0 -10\nf 1 2 3 4\n"
HEADS = {
    ".bin": b"TESM",
    ".glb": b"glTF",
    ".tres": b"[gd_resource",
    ".tscn": b"[gd_scene",
    ".obj": b"# Navmesh",
    ".astar.obj": b"# Navmesh",
    ".svg": b"<svg",
    ".json": b"{",
}


def outputs(stem):
    return [word for ending in HEADS for word in ("-o", stem + ending)]


def test_export_writes_what_bake_writes_and_prints_the_notes(navmesh, tmp_path):
    (tmp_path / "floor.obj").write_text(FLOOR)
    assert navmesh("bake", "floor.obj", *outputs("a")).returncode == 0
    done = navmesh("export", "a.json", *outputs("b"))
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines() == [f"Wrote b{ending}" for ending in HEADS]
    for ending, head in HEADS.items():
        content = (tmp_path / f"b{ending}").read_bytes()
        assert content.startswith(head)
        assert content == (tmp_path / f"a{ending}").read_bytes()

    link = {"start": [1, 1, 0], "end": [5, 5, 0], "two_way": True, "cost": 1, "name": "Jump"}
    (tmp_path / "a.json").write_text(
        json.dumps(json.loads((tmp_path / "a.json").read_text()) | {"links": [link]})
    )
    done = navmesh("export", "a.json", "-o", "c.glb")
    assert done.returncode == 0
    assert done.stderr.startswith("navmesh: note: c.glb: Left out 1 link")


@pytest.mark.parametrize(
    ("content", "cause"),
    [('{"format": "navmesh", "version": 2}', "update Navmesh Baker"), ('{"format": "nav', "not valid JSON")],
)
def test_newer_or_damaged_file_is_refused_in_one_line(navmesh, tmp_path, content, cause):
    (tmp_path / "a.json").write_text(content)
    done = navmesh("export", "a.json", "-o", "a.bin")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert cause in done.stderr
    assert not (tmp_path / "a.bin").exists()


def test_bake_does_not_overwrite_its_level(navmesh, tmp_path):
    (tmp_path / "floor.obj").write_text(FLOOR)
    done = navmesh("bake", "floor.obj", "-o", tmp_path / "floor.obj")
    assert done.returncode == 1
    assert "is the level itself" in done.stderr
    assert (tmp_path / "floor.obj").read_text() == FLOOR


def test_min_passage_is_kept_by_the_bake_and_overridden_by_the_export(navmesh, tmp_path):
    room, post = [[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]], [[4, 0.65], [4, 2], [5, 2], [5, 0.65], [4, 0.65]]
    (tmp_path / "room.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [room, post]}))
    navmesh("bake", "room.geojson", "-o", "shut.obj")
    navmesh("bake", "room.geojson", "-o", "open.obj", "-o", "open.json", "--min-passage", "0")
    navmesh("export", "open.json", "-o", "kept.obj")
    navmesh("export", "open.json", "-o", "overridden.obj", "--min-passage", "0.1")
    shut, opened, kept, overridden = (
        (tmp_path / f"{name}.obj").read_text() for name in ("shut", "open", "kept", "overridden")
    )
    assert shut == overridden != opened == kept
    assert "min passage" in navmesh("export", "open.json", "-o", "a.obj", "--min-passage", "-1").stderr


def test_a_chunks_name_comes_before_a_double_ending(navmesh, tmp_path):
    (tmp_path / "floor.obj").write_text(FLOOR)
    navmesh("bake", "floor.obj", "-o", "world.astar.obj", "--chunk-size", "16")
    assert "vn 0 1 0" in (tmp_path / "world_x0_y0.astar.obj").read_text()
