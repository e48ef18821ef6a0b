"""What the command leaves out of a text level and says so, and roles by name."""

import json

import pytest
import shapely

from navmesh_baker.core import load

FLOOR = "o Floor\nv 0 0 0\nv 10 0 0\nv 10 0 -10\nv 0 0 -10\nf 1 2 3 4\n"
RUG = "o Rug.001\nv 4 .1 -4\nv 6 .1 -4\nv 6 .1 -6\nv 4 .1 -6\nf -4 -3 -2 -1\n"
SKY = "o Sky [far]\nv 20 0 0\nv 30 0 0\nv 30 0 -10\nf -3 -2 -1\n"
ROOM = shapely.box(0, 0, 10, 10)


def plan(*features):
    rows = [
        {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": properties}
        for shape, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": rows})


@pytest.fixture
def baked(navmesh, tmp_path):
    def bake(name, text, *options):
        (tmp_path / name).write_text(text)
        done = navmesh("bake", name, "-o", "out.json", "--radius", 0, *options)
        assert done.returncode == 0, done.stderr
        return load(tmp_path / "out.json").area, done.stderr.splitlines()

    return bake


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        (
            "a.obj",
            FLOOR + "cstype bspline\nsurf 0 1 0 1 1 2 3 4\nend\n",
            "Free-form surfaces were left out (1, from line 8)",
        ),
        ("a.obj", FLOOR + "f 1 2\n", "fewer than three corners were left out (1, from line 7)"),
        ("a.obj", FLOOR + "v nan 0 0\nv 0 -1.#IND00 0\n", "not finite were left out (2, from line 7)"),
        ("a.json", plan((ROOM, {"Level": 0}), (ROOM, {"Level": 1})), '2 values of the property "level"'),
        ("a.geojson", plan(*((shapely.force_3d(ROOM, z), None) for z in (0, 3))), "heights from 0 to 3"),
        (
            "a.geojson",
            '{"type": "MultiPolygon", "coordinates": [[[[0,0],[10,0],[10,10],[0,10]]], [[[1,1],[2,2]]]]}',
            "fewer than three points were left out (1)",
        ),
    ],
    ids=["free-form", "face", "vertex", "storeys", "heights", "ring"],
)
def test_what_is_dropped_gets_one_warning(baked, name, text, warning):
    area, (line,) = baked(name, text)
    assert area == pytest.approx(100, abs=0.1)
    assert warning in line


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.obj", FLOOR + RUG + SKY),
        (
            "a.geojson",
            plan(
                (ROOM, {"name": "Floor"}),
                (shapely.box(4, 4, 6, 6), {"name": "Rug.001"}),
                (shapely.box(20, 0, 25, 10), {"name": "Sky [far]"}),
            ),
        ),
    ],
    ids=["obj", "geojson"],
)
def test_patterns_give_roles_and_one_that_matches_nothing_warns(baked, name, text):
    assert baked(name, text, "--ignore", "Sky [far]", "--obstacle", "Rug*") == (
        pytest.approx(96, abs=0.1),
        [],
    )
    area, (line,) = baked(name, text, "--ignore", "Tree*")
    assert area == pytest.approx(150, abs=0.1)
    assert "No object's name matches 'Tree*'" in line


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.obj", FLOOR, "Every object of the level is ignored"),
        ("a.json", '{"format": "navmesh"}', "is a baked navmesh"),
    ],
    ids=["ignored", "navmesh"],
)
def test_file_with_no_level_left_is_refused(navmesh, tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    done = navmesh("bake", name, "-o", "out.json", "--ignore", "*")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert cause in done.stderr
