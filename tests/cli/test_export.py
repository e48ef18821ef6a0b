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
