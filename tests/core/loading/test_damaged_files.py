"""`load` refuses a file whose parts disagree, names the key, and takes every sound one."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import shapely
from levels import Baked, random_level

from navmesh_baker.core import NavmeshError, load

RELEASED = Path(__file__).parents[2] / "released"
PYTHON_TEXT = r"object|operand|argument|NoneType|sequence|convert|iterable|unpack|attribute|codec|Expecting"


def released():
    return json.loads((RELEASED / "v1-level.json").read_text())


def parent_of(document, path):
    for key in path.split(".")[:-1]:
        document = document[key]
    return document, path.split(".")[-1]


def loaded(document, folder):
    (folder / "a.json").write_text(json.dumps(document))
    return load(folder / "a.json")


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    """A file's text with every key."""
    path = tmp_path_factory.mktemp("full") / "a.json"
    Baked(random_level(1), builder="ecm").mesh.save(path)
    document = json.loads(path.read_text())
    start, end = document["surface"]["vertices"][:2]
    document["links"] = [{"name": "Hop", "start": start, "end": end, "two_way": True, "cost": 1}]
    document["area_types"] = [{"name": "Ground", "cost": 1}, {"name": "Mud", "cost": 2}]
    document["area_type"] = [0] * len(document["cells"])
    document["plan"] = [[[[0, 0], [1, 0], [1, 1]]]]
    assert loaded(document, path.parent).links
    return json.dumps(document)


@pytest.mark.parametrize(
    ("path", "change", "named"),
    [
        ("vertices", lambda rows: np.array(rows)[:, [0, 2, 1]], "vertices"),
        ("vertices", lambda rows: np.array(rows) * (-1, 1, 1), "vertices"),
        ("vertices", lambda rows: np.add(rows, (0, 0, 3)), "vertices"),
        ("surface.vertices", lambda rows: np.add(rows, (0.5, 0, 0)), "surface"),
        ("surface.cell", lambda rows: np.roll(rows, 3), "surface"),
        ("surface.triangles", lambda rows: np.array(rows)[:, ::-1], "surface"),
        ("links", lambda links: np.array([links[0] | {"end": [0, 0, 99]}]), "links"),
        ("links", lambda links: np.array([links[0] | {"kind": 7}]), "links"),
        ("outline.ground.surface.cell", lambda rows: np.roll(rows, 3), "outline.ground.surface"),
    ],
)
def test_parts_that_disagree_are_refused_by_key(full, tmp_path, path, change, named):
    parent, key = parent_of(document := json.loads(full), path)
    parent[key] = change(parent[key]).tolist()
    with pytest.raises(NavmeshError, match=f'damaged: .*"{named}"'):
        loaded(document, tmp_path)


def test_outline_of_another_place_is_refused(full, tmp_path):
    ground = (document := json.loads(full))["outline"]["ground"]
    for part in (ground, ground["surface"]):
        part["vertices"] = np.add(part["vertices"], (20, 0, 0)).tolist()
    with pytest.raises(NavmeshError, match='"outline"'):
        loaded(document, tmp_path)


@pytest.mark.parametrize("value", [None, 7.5, [[1], 2], {"a": 1}, [[10**400] * 3]], ids=lambda v: repr(v)[:9])
def test_value_of_any_wrong_form_names_its_key_in_plain_words(full, tmp_path, value):
    whole = json.loads(full)
    paths = [key for key in whole if key != "format"]
    paths += [f"{key}.{inner}" for key in ("surface", "medial_axis", "outline") for inner in whole[key]]
    for path in paths:
        parent, key = parent_of(document := json.loads(full), path)
        parent[key] = value
        with pytest.raises(NavmeshError, match=f'damaged: "{path}') as raised:
            loaded(document, tmp_path)
        assert not re.search(PYTHON_TEXT, str(raised.value).split("damaged:")[1])


def test_neighbors_written_as_decimals_are_read_as_indices(tmp_path):
    document = released()
    document["neighbors"] = [list(map(float, row)) for row in document["neighbors"]]
    mesh = loaded(document, tmp_path)
    assert {type(other) for row in mesh.neighbors for other in row} == {int}


@pytest.mark.parametrize("builder", ["notch", "asfv", "ecm"])
def test_mesh_loads_after_many_edits(builder, tmp_path):
    editor = (mesh := Baked(random_level(2), builder=builder).mesh).edit()
    for x, y, z in mesh.surface.vertices[:: len(mesh.surface.vertices) // 8]:
        editor.add(shapely.Point(x + 0.3, y + 0.1).buffer(0.4, 2), z=z)
    (edited := editor.navmesh()).save(tmp_path / "a.json")
    assert edited.area < mesh.area
    assert load(tmp_path / "a.json").cells == edited.cells
