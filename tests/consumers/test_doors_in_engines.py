"""A level of 100 doors in Detour and the real Godot. They are shut by the recipes of docs/doors.md."""

import math
import os
import shutil
from functools import cache

import numpy as np
import pytest
from godot_engine import ask_godot, write_world
from levels import box, floor, indexed
from trips import length_in_plan, y_up

from navmesh_baker.core import Link, SceneObject, Settings, bake, bake_chunks
from navmesh_baker.core.formats.writers import detour

needs_godot = pytest.mark.skipif(
    not os.environ.get("GODOT"), reason="set GODOT to a binary of Godot 4.5 or later"
)

# Ten walls, each with ten doorways. Doors 98 and 99 are the narrow leaves of one double door instead.
PLACES = [(4.0 * (number // 10) + 4, 4.0 * (number % 10) + 2) for number in range(100)]
SPANS = [(y - 0.6, y + 0.6) for _, y in PLACES[:98]] + [(33.5, 34), (34, 34.5)]
ENDS = np.array([[(x - 1.5, y, 0), (x + 1.5, y, 0)] for x, y in [*PLACES[:99], PLACES[98]]])
NO_DOOR = -1


def level():
    walls = []
    for first in range(0, 100, 10):
        x, edges = PLACES[first][0], np.r_[0, np.ravel(SPANS[first : first + 10]), 40].reshape(-1, 2)
        walls += [box(x - 0.1, low, x + 0.1, high, 0, 2.5) for low, high in edges if low < high]
    solid = np.concatenate([floor(0, 0, 44, 40), *walls])
    leaves = [
        box(x - 0.02, low, x + 0.02, high, 0, 2) for (x, _), (low, high) in zip(PLACES, SPANS, strict=True)
    ]
    doors = [SceneObject(f"Tür {number}", len(leaf), role="door") for number, leaf in enumerate(leaves)]
    return *indexed([solid, *leaves]), [SceneObject("Level", len(solid)), *doors]


@cache
def meshes(in_chunks):
    """The whole level, or chunks of it whose borders run through a wall of doors."""
    vertices, triangles, objects = level()
    if in_chunks:
        return [chunk.mesh for chunk in bake_chunks(vertices, triangles, 20, objects=objects)]
    return [bake(vertices, triangles, objects=objects)]


def saved(folder, ending, in_chunks):
    files = [folder / f"mesh{number}{ending}" for number in range(len(meshes(in_chunks)))]
    return files, sum((mesh.save(file) for mesh, file in zip(meshes(in_chunks), files, strict=True)), ())


@cache
def way_round(door):
    return meshes(False)[0].find_path(*ENDS[door], costs={f"Tür {door}": math.inf}).length


def trips(doors):
    """For each door: the trip through it while it is shut, and then while none is."""
    return [(y_up(ENDS[door]), shut) for door in doors for shut in (door, NO_DOOR)]


def lengths_of(paths, pairs):
    """The length of each path, or -1 if it does not reach its goal."""
    arrive = (math.dist(path[-1], goal) < 0.1 for path, (_, goal) in zip(paths, pairs, strict=True))
    return np.where(list(arrive), list(map(length_in_plan, paths)), -1)


def assert_doors_work(doors, lengths):
    shut, opened = np.reshape(lengths, (-1, 2)).T
    ours = np.array([way_round(door) for door in doors])
    assert ours.min() > 7
    assert (shut > 0.99 * ours).all()
    assert (shut < 1.5 * ours).all()  # an engine's way round need not be the shortest
    assert opened == pytest.approx(3, abs=0.3)


@pytest.mark.parametrize("layout", ["one tile", "tiles", "chunks"])
def test_detour_passes_an_open_door_and_goes_round_a_shut_one(layout, native_doors, tmp_path):
    if layout == "tiles":
        (files := [tmp_path / "mesh.bin"])[0].write_bytes(
            detour.write(meshes(False)[0], tile_cells=100).content
        )
    else:
        files = saved(tmp_path, ".bin", layout == "chunks")[0]
    questions = [[*pair.ravel(), shut] for pair, shut in trips(range(100))]
    assert_doors_work(range(100), native_doors(files, questions))


def test_web_engines_read_a_file_with_doors_and_recast_navigation_shuts_them(ask, tmp_path):
    (file,), _ = saved(tmp_path, ".bin", False)
    pairs, shut = zip(*trips(range(100)), strict=True)
    paths = ask("doors", file, pairs=pairs, shut=[f"Tür {door}" for door in shut])["paths"]
    assert_doors_work(range(100), lengths_of(paths, pairs))
    for consumer in ("babylon", "navcat"):
        assert length_in_plan(ask(consumer, file, pairs=pairs[:1])["paths"][0]) == pytest.approx(3, abs=0.3)


@needs_godot
@pytest.mark.parametrize("in_chunks", [False, True], ids=["whole", "chunks"])
def test_godot_passes_an_open_door_and_goes_round_a_shut_one(in_chunks, recipes, tmp_path):
    files, notes = saved(tmp_path, ".tscn", in_chunks)
    shutil.copy(recipes / "doors.gd", tmp_path)
    doors = [*range(0, 98, 7), 98, 99]
    pairs, shut = zip(*trips(doors), strict=True)
    answer = ask_godot(write_world(tmp_path, files), pairs, notes, shut=[f"Tür {door}" for door in shut])
    assert_doors_work(doors, lengths_of(answer["paths"], pairs))


@needs_godot
def test_godot_shuts_a_link_that_starts_in_a_doorway(recipes, tmp_path):
    vertices, triangles = indexed([floor(0, 0, 5, 2, 3), floor(6, 0, 10, 2), box(4.4, 0, 4.5, 2, 3, 5)])
    objects = [SceneObject("Level", 4), SceneObject("Hatch", 12, role="door")]
    mesh = bake(vertices, triangles, Settings(links=[Link((4.6, 1, 3), (7, 1, 0))]), objects=objects)
    notes = mesh.save(file := tmp_path / "mesh.tscn")
    shutil.copy(recipes / "doors.gd", tmp_path)
    pair = y_up([(1, 1, 3), (9, 1, 0)])
    assert ask_godot(file, [pair, pair], notes, shut=["Hatch", ""])["kinds"] == [[], ["custom"]]
