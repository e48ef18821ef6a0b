"""`navmesh path` and `navmesh explore`, and the options of the ASFV builder."""

import json
import os

import pytest
import shapely

from navmesh_baker.core import AreaType, Settings, Volume, bake_polygon, load


@pytest.fixture(autouse=True)
def plan(tmp_path):
    rooms = (shapely.box(0, 0, 8, 6) - shapely.box(3.5, 0, 4.5, 4)) | shapely.box(20, 0, 24, 6)
    (tmp_path / "plan.geojson").write_text(shapely.to_geojson(rooms))


def test_seeds_reach_the_builder(navmesh, tmp_path):
    options = ["--builder", "asfv", "--radius", 0, "--seed-spacing", 3, "--seed", 4, 5, 0]
    assert navmesh("bake", "plan.geojson", "-o", "m.json", *options).returncode == 0
    mesh = load(tmp_path / "m.json")
    cell = mesh.vertices[list(mesh.cells[mesh.locate((4, 5, 0)).cell]), :2]
    assert (mesh.builder, shapely.Polygon(cell).bounds) == ("asfv", (0, 4, 8, 6))


def test_reader_that_leaves_early_gets_no_traceback(navmesh):
    navmesh("bake", "plan.geojson", "-o", "m.json")
    reading, writing = os.pipe()
    os.close(reading)
    done = navmesh("path", "m.json", "--from", 1, 1, 0, "--to", 7, 1, 0, stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")


def test_path_is_printed_or_its_absence_explained(navmesh):
    navmesh("bake", "plan.geojson", "-o", "m.json", "--radius", 0)
    start = ["path", "m.json", "--from", 0.5, 0, 0, "--to"]
    assert navmesh(*start, 7.5, 0, 0).stdout.splitlines()[:3] == [
        "Length 11.000 m",
        "0.500 0.000 0.000",
        "3.500 4.000 0.000",
    ]
    assert json.loads(navmesh(*start, 7.5, -2, 0, "--snap", 2, "--json").stdout)["length"] == pytest.approx(
        11
    )
    for goal, status, cause in [((22, 1, 0), 3, "no route"), ((14, 1, 0), 1, "6 m from the mesh")]:
        result = navmesh(*start, *goal)
        assert (result.returncode, result.stdout, result.stderr.count("\n")) == (status, "", 1)
        assert cause in result.stderr


def test_path_takes_costs_by_name(navmesh, tmp_path):
    strips = [
        Volume(shapely.box(x, 0, x + 1, 4), area_type=AreaType(name)) for x, name in ((3, "Mud"), (6, "a=b"))
    ]
    bake_polygon(shapely.box(0, 0, 10, 4), Settings(volumes=strips)).save(tmp_path / "m.json")
    trip = ["path", "m.json", "--from", 1, 2, 0, "--to", 9, 2, 0, "--cost"]
    assert navmesh(*trip, "Mud=4", "--cost", "a=b=2").stdout.startswith("Length 8.000 m, cost 12.000")
    for cost, status, cause in [
        ("Mud=inf", 3, "the costs shut every way"),
        ("Sand=2", 1, "'Ground', 'Mud', 'a=b'"),
        ("Mud=0", 1, "a positive number"),
        ("Mud", 2, "NAME=COST"),
    ]:
        result = navmesh(*trip, cost)
        assert (result.returncode, result.stdout) == (status, "")
        assert cause in result.stderr


def test_explore_writes_a_curve_for_each_team(navmesh, tmp_path):
    teams = [
        "--explorer",
        "1,1,sight=30,team=Owls",
        "--explorer",
        "1,1,speed=0,sight=1,walk=spiral,team=Moles",
    ]
    result = navmesh("explore", "plan.geojson", "-o", "e.csv", "-o", "e.svg", "--seconds", 3, *teams)
    assert result.stdout.startswith("Owls: error 0% after 1 s")
    lines = (tmp_path / "e.csv").read_text().splitlines()
    assert (lines[0], lines[-1]) == ("seconds,error Owls,error Moles", "3.0,0.0,100.0")


def test_explore_takes_the_floor_of_a_level(navmesh, tmp_path):
    corners = "v 0 0 0\nv 9 0 0\nv 9 0 -4\nv 4 0 -4\nv 4 0 -9\nv 0 0 -9\n"
    (tmp_path / "ell.obj").write_text(corners + "f 1 2 3 4 5 6\n")
    assert "error 0% after" in navmesh("explore", "ell.obj", "-o", "e.json").stdout
    assert json.loads((tmp_path / "e.json").read_text())["format"] == "navmesh-discovery"


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        (["--explorer", "1,1,pace=2"], 2, "is not like"),
        (["--explorer", "-4,1"], 1, "not on the floor"),
        (["-o", "e.txt"], 1, ".csv, .svg or .json"),
    ],
)
def test_bad_exploration_is_refused_and_writes_nothing(navmesh, tmp_path, options, status, cause):
    result = navmesh("explore", "plan.geojson", "-o", "e.csv", *options)
    assert (result.returncode, result.stderr.count("\n")) == (status, 1)
    assert cause in result.stderr
    assert not (tmp_path / "e.csv").exists()
