"""Our files in the real Godot 4. These run when the variable GODOT names its binary."""

import os
from dataclasses import replace

import numpy as np
import pytest
import shapely
from godot_engine import ask_godot, paths_in_godot
from godot_rules import grid_of
from levels import Baked, floor
from plans import baked_plan
from questions import (
    DENSE,
    LINKED,
    MESHES,
    arrives,
    authored,
    linked,
    made,
    pairs_of,
    terraces,
)
from trips import length_in_plan, y_up

from navmesh_baker.core import AreaType, Volume

pytestmark = pytest.mark.skipif(
    not os.environ.get("GODOT"), reason="set GODOT to a binary of Godot 4.5 or later"
)


def reaches(path, goal, mesh, notes):
    """The export may take half a cube of ground along a wall, and makes ramps of stairs."""
    if not path:
        return False
    x, y, z = np.subtract(path[-1], goal)
    return bool(np.hypot(x, z) < 0.13 * grid_of(notes) + 0.1 and abs(y) < mesh.agent.max_step + 0.05)


@pytest.mark.parametrize("ending", [".tscn", ".tres", ".glb"])
@pytest.mark.parametrize("name", [*MESHES, "cottage", "dynamic", "discovery", *DENSE])
def test_godot_reaches_what_we_reach(name, ending, tmp_path):
    mesh = made(name, "notch")
    mesh = mesh if ending == ".tscn" else replace(mesh, links=())
    notes = mesh.save(file := tmp_path / f"mesh{ending}")
    pairs, lengths = (each[:100] for each in pairs_of(mesh))
    paths = paths_in_godot(file, pairs, notes)
    reached = [reaches(path, goal, mesh, notes) for path, (_, goal) in zip(paths, pairs, strict=True)]
    assert reached == [length is not None for length in lengths]


def test_links_are_taken_in_their_direction_only(tmp_path):
    notes = authored().save(file := tmp_path / "mesh.tscn")
    field, roof, ledge = (20, 2, 0), (4, 17, 3), (33, 17, 2)
    pairs = y_up([(field, roof), (roof, field), (ledge, field), (field, ledge)])
    paths = paths_in_godot(file, pairs, notes)
    assert [arrives(path, goal) for path, (_, goal) in zip(paths, pairs, strict=True)] == [True] * 3 + [False]


@pytest.mark.parametrize("name", LINKED)
def test_godot_reaches_what_we_reach_over_generated_links(name, tmp_path):
    mesh = linked(name)
    notes = mesh.save(file := tmp_path / "mesh.tscn")
    pairs, lengths = pairs_of(mesh)
    pairs = np.concatenate([pairs[:100], y_up([(link.start, link.end) for link in mesh.links])])
    paths = paths_in_godot(file, pairs, notes)
    reached = [reaches(path, goal, mesh, notes) for path, (_, goal) in zip(paths, pairs, strict=True)]
    assert reached == [length is not None for length in lengths[:100]] + [True] * len(mesh.links)


def test_a_path_says_the_kind_of_each_link_that_it_takes(tmp_path):
    mesh, places = terraces()
    notes = mesh.save(file := tmp_path / "mesh.tscn")
    pairs = places[[[0, 3], [3, 1], [1, 0]]]
    answer = ask_godot(file, pairs, notes)
    assert list(map(arrives, answer["paths"], pairs[:, 1])) == [True, True, False]
    assert answer["kinds"][:2] == [["drop", "climb", "jump"], ["jump", "climb"]]


def test_costly_area_is_walked_around(tmp_path):
    pond = shapely.box(8, 0, 12, 9)
    pair, lengths = y_up([[(2, 2, 0), (18, 2, 0)]]), {}
    for cost in (1, 50):
        mesh = Baked([floor(0, 0, 20, 12)], volumes=[Volume(pond, area_type=AreaType("Mud", cost))]).mesh
        notes = mesh.save(file := tmp_path / "mesh.tscn")
        (path,) = paths_in_godot(file, pair, notes)
        assert arrives(path, pair[0, 1])
        lengths[cost] = length_in_plan(path)
    assert lengths == pytest.approx({1: 16, 50: 4 + 2 * np.hypot(6, 7)}, abs=0.1)


def test_long_path_ends_short_without_the_noted_setting(tmp_path):
    posts = [shapely.box(x, y, x + 0.5, y + 0.5) for x in range(1, 75) for y in range(1, 75)]
    wall = shapely.box(0, 76, 200, 77)  # its only gap is far from the posts
    mesh = baked_plan(shapely.box(0, 0, 202, 80) - shapely.union_all([*posts, wall]))
    notes = mesh.save(file := tmp_path / "mesh.tscn")
    pair = y_up([[(30.75, 70.75, 0), (30, 79, 0)]])
    assert arrives(paths_in_godot(file, pair, notes)[0], pair[0, 1])
    others = [note for note in notes if "path_search_max_polygons" not in note]
    assert not arrives(paths_in_godot(file, pair, others)[0], pair[0, 1])
