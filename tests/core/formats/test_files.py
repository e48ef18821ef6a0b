"""Saving and loading."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from levels import Baked, box, floor
from soundness import assert_sound

from navmesh_baker.core import Agent, NavmeshError, SceneObject, load

RELEASED = Path(__file__).parents[2] / "released"
RELEASED_AGENT = {"radius": 0.25, "height": 1.6, "max_step": 0.3, "max_slope": 40}
NAME = 'Étage <1> & "二"'


@pytest.fixture(scope="module")
def mesh():
    level = [
        floor(-5, -3, 5, 3),
        box(-4, -2, -3, -1, 0, 3),
        floor(-3, 0, 1, 2, 0, 2.5),
        floor(1, -3, 5, 3, 2.5),
    ]
    objects = [SceneObject("rest", 16), SceneObject("loft", 2, floor=NAME)]
    return Baked(level, objects=objects, agent=Agent(radius=0.25)).mesh


def test_saved_mesh_loads_whole(mesh, tmp_path):
    mesh.save(tmp_path / "a.JSON")
    again = load(tmp_path / "a.JSON")
    assert (again.cells, again.agent, again.layer_names) == (mesh.cells, mesh.agent, mesh.layer_names)
    assert np.array_equal(again.surface.vertices, mesh.surface.vertices)
    again.save(tmp_path / "b.json")
    assert (tmp_path / "b.json").read_bytes() == (tmp_path / "a.JSON").read_bytes()


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.json")), ids=lambda path: path.name)
def test_file_of_a_released_version_opens_whole(path, tmp_path):
    mesh = load(path)
    assert_sound(mesh)
    mesh.save(tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_text())
    assert all(again[key] == value for key, value in json.loads(path.read_text()).items())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "version 2 .* update"),
        ({"format": "gltf"}, "does not have"),
        ({"cells": [[0, 1, 10**6]]}, "out of range"),
        ({"cells": [[0, 1]]}, "fewer than three"),
        ({"neighbors": []}, "neighbors disagree"),
        ({"vertices": [[0, 0]]}, "three finite numbers"),
        ({"layer": [0]}, "wrong length"),
        ({"surface": {}}, "has no 'vertices'"),
        ({"agent": None}, "damaged"),
    ],
)
def test_damaged_or_newer_file_is_refused(mesh, tmp_path, change, cause):
    path = tmp_path / "a.json"
    mesh.save(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(NavmeshError, match=cause):
        load(path)


def test_cut_off_or_missing_file_is_refused(mesh, tmp_path):
    path = tmp_path / "a.json"
    with pytest.raises(NavmeshError, match="Cannot read"):
        load(path)
    mesh.save(path)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(NavmeshError, match="not valid JSON"):
        load(path)


def test_picture_shows_every_cell_under_its_layer_name(mesh, tmp_path):
    mesh.save(tmp_path / "a.svg")
    panels = ElementTree.parse(tmp_path / "a.svg").findall("{*}g")
    assert [len(panel.findall("{*}polygon")) for panel in panels] == np.bincount(mesh.layer).tolist()
    assert any(panel.find("{*}text").text.startswith(NAME) for panel in panels)


@pytest.mark.parametrize(
    "bad", ["a.txt", "missing/a.svg", "x" * 300 + ".svg"], ids=["ending", "folder", "name"]
)
def test_one_bad_path_leaves_every_file_as_it_was(mesh, tmp_path, bad):
    (tmp_path / "a.json").write_text("earlier")
    with pytest.raises(NavmeshError):
        mesh.save(tmp_path / "a.json", tmp_path / bad)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("builder", ["notch", "ecm"])
@pytest.mark.parametrize("slope", [0, 60, 72.5])
def test_stair_slope_is_saved_and_only_adds_to_the_released_agent(builder, slope, tmp_path):
    agent, path = Agent(**RELEASED_AGENT, max_stair_slope=slope), tmp_path / "a.json"
    Baked([floor(0, 0, 4, 4)], agent=agent, builder=builder).mesh.save(path)
    assert load(path).agent == agent
    written, released = (json.loads(each.read_text()) for each in (path, RELEASED / "v1-level.json"))
    assert written["version"] == released["version"]
    assert written["agent"] == released["agent"] | ({} if slope == 60 else {"max_stair_slope": slope})


def test_file_with_no_stair_slope_has_one_of_60_degrees():
    assert load(RELEASED / "v1-level.json").agent == Agent(**RELEASED_AGENT, max_stair_slope=60)


@pytest.mark.parametrize("slope", [91, None, "steep"])
def test_file_with_an_impossible_stair_slope_is_refused(mesh, tmp_path, slope):
    mesh.save(path := tmp_path / "a.json")
    document = json.loads(path.read_text())
    document["agent"]["max_stair_slope"] = slope
    path.write_text(json.dumps(document))
    with pytest.raises(NavmeshError, match="max stair slope"):
        load(path)
