"""The naming rules and `--accept` on an OBJ file. The command runs in this process, which is quicker."""

import numpy as np
import pytest
from game_levels import LEAF, tuft
from levels import box, floor, wall

from navmesh_baker.core import load

LEVEL = {
    "o Yard\nusemtl Soil": floor(0, 0, 20, 10),
    "usemtl Water": floor(-20, -20, 40, 30, -1),
    "o Partition\nusemtl Brick": [*wall(14, 0, 14, 4), *wall(14, 5, 14, 10)],
    "o Door": LEAF,
    "o Ref-noimp\ng Head": box(2, 2, 3, 3, 0, 2),
    "o Fern": tuft(8, 5),
}
BAKE = ("bake", "level.obj", "--up", "z", "-o", "out.json")


def write(path, level):
    lines = []
    for heading, triangles in level.items():
        lines.append(heading)
        for triangle in np.reshape(triangles, (-1, 3, 3)).tolist():
            lines += [*("v {} {} {}".format(*corner) for corner in triangle), "f -3 -2 -1"]
    (path / "level.obj").write_text("\n".join(lines))


def test_proposals_are_warnings_until_their_kind_is_accepted(command, tmp_path):
    write(tmp_path, LEVEL)
    said = command(*BAKE).stderr
    assert "warning: Godot's -noimp leaves out 'Head'." in said
    assert "Add --accept water to make the material 'Water' Obstacle Only." in said
    assert "Add --accept door to give 'Door' the role Door." in said
    assert "roofs and other islands" not in said
    assert load(tmp_path / "out.json").locate((-10, 0, -1))

    said = command(*BAKE, "--accept", "water", "--accept", "door", "--no-naming-rules").stderr
    mesh = load(tmp_path / "out.json")
    assert ("noimp" in said, "--accept water" in said, "--accept foliage" in said) == (False, False, True)
    assert (mesh.locate((-10, 0, -1)), mesh.locate((2.5, 2.5, 0)), mesh.doors) == (None, None, ("Door",))


def test_accepting_all_goes_on_to_what_that_reveals(command, tmp_path):
    """With a start point the pond has no mesh, until the door to it is open."""
    pond = {"o Pond": floor(20, 0, 30, 10, -0.1), "o Yard": floor(0, 0, 20, 10), "o Door": LEAF}
    write(tmp_path, pond | {"o Partition": LEVEL["o Partition\nusemtl Brick"]})
    assert "Pond" not in command(*BAKE, "--start", 1, 1, 0).stderr
    assert "--accept" not in command(*BAKE, "--start", 1, 1, 0, "--accept", "all").stderr
    mesh = load(tmp_path / "out.json")
    assert (bool(mesh.locate((17, 5, 0))), bool(mesh.locate((25, 5, 0)))) == (True, False)


def test_chunks_and_explain_accept_too(command, tmp_path):
    write(tmp_path, LEVEL)
    command(*BAKE, "--accept", "all")
    command(*BAKE, "--accept", "all", "--chunk-size", 16)
    chunks = sum(load(path).area for path in tmp_path.glob("out_x*.json"))
    assert chunks == pytest.approx(load(tmp_path / "out.json").area, abs=0.1)
    explain = ("explain", "level.obj", "--up", "z", "--at", 8, 5, 0)
    assert [command(*explain, *more).returncode for more in ((), ("--accept", "foliage"))] == [3, 0]
